#include "sources/devices/rhx-commands.h"

#define PREFIX "Return: "
#define CONNECT_S 2
#define ANSWER_MS 5000
#define AFTER_ERROR_MS 300
#define AFTER_VALUE_MS 60
#define MAX_REPLY_BYTES 65536

GSocketConnection *
ep_rhx_connect (const char *host, guint16 port, GError **error)
{
  g_autoptr (GSocketClient) client
      = g_object_new (G_TYPE_SOCKET_CLIENT, "timeout", CONNECT_S, "enable-proxy", FALSE, NULL);
  g_autoptr (GError) cause = NULL;
  GSocketConnection *connection
      = g_socket_client_connect_to_host (client, host, port, NULL, &cause);
  if (connection == NULL)
    ep_fail (error, EP_ERROR_NO_DEVICE,
             "RHX not found (%s): in RHX, open Network > Remote TCP Control and press Connect",
             cause->message);
  else
    g_socket_set_timeout (g_socket_connection_get_socket (connection), 0);
  return connection;
}

gssize
ep_rhx_receive (GSocketConnection *connection, gpointer buffer, gsize size, guint timeout_ms)
{
  GSocket *socket = g_socket_connection_get_socket (connection);
  GPollFD wait = { g_socket_get_fd (socket), G_IO_IN };
  if (g_poll (&wait, 1, (gint) timeout_ms) <= 0)
    return 0;
  const gssize received = g_socket_receive (socket, buffer, size, NULL, NULL);
  return received > 0 ? received : -1;
}

gboolean
ep_rhx_send (GSocketConnection *connection, const char *commands, GError **error)
{
  return g_output_stream_write_all (g_io_stream_get_output_stream (G_IO_STREAM (connection)),
                                    commands, strlen (commands), NULL, NULL, NULL)
         || ep_fail (error, EP_ERROR_NO_DEVICE, "RHX has closed its command port");
}

const char *
ep_rhx_value_in (const char *reply)
{
  const char *answer = g_strrstr (reply, PREFIX);
  const char *space = answer != NULL ? strchr (answer + strlen (PREFIX), ' ') : NULL;
  return space != NULL && space[1] != '\0' ? space + 1 : NULL;
}

/* Sends @commands and a `get` of @name. The reply ends with a silence, or with the value @usual. */
static char *
exchange (GSocketConnection *connection, const char *commands, const char *name, const char *usual,
          GError **error)
{
  g_autofree char *batch = g_strdup_printf ("%sget %s;", commands, name);
  g_autoptr (GString) reply = g_string_new (NULL);
  char bytes[1024];
  gssize size = ep_rhx_send (connection, batch, NULL) ? 1 : -1;
  while (size > 0 && reply->len < MAX_REPLY_BYTES) {
    const char *value = ep_rhx_value_in (reply->str);
    if (value != NULL && g_strcmp0 (value, usual) == 0)
      break;
    const gboolean awaited
        = reply->len == 0 || commands[0] != '\0' || strstr (reply->str, PREFIX) != NULL;
    size = ep_rhx_receive (connection, bytes, sizeof bytes,
                           value != NULL ? AFTER_VALUE_MS
                           : awaited     ? ANSWER_MS
                                         : AFTER_ERROR_MS);
    g_string_append_len (reply, bytes, MAX (size, 0));
  }
  if (size >= 0 && reply->len > 0)
    return g_utf8_make_valid (reply->str, -1);
  ep_fail (error, EP_ERROR_NO_DEVICE, "RHX does not answer \"get %s\" on its command port", name);
  return NULL;
}

EpText
ep_rhx_get (GSocketConnection *connection, const char *name, GError **error)
{
  g_autofree char *reply = exchange (connection, "", name, NULL, error);
  if (reply != NULL && ep_rhx_value_in (reply) != NULL)
    return ep_text (ep_rhx_value_in (g_strchomp (reply)));
  if (reply != NULL)
    ep_fail (error, EP_ERROR_NOT_FOUND, "RHX answers \"get %s\" with \"%.100s\"", name, reply);
  return NULL;
}

gboolean
ep_rhx_order (GSocketConnection *connection, const char *commands, GError **error)
{
  g_autofree char *reply = exchange (connection, commands, "runmode", "Stop", error);
  if (reply == NULL || g_str_has_prefix (reply, PREFIX))
    return reply != NULL;
  char *answer = strstr (reply, PREFIX);
  if (answer != NULL)
    *answer = '\0';
  return ep_fail (error, EP_ERROR_DEVICE, "RHX refuses \"%.60s\": %.100s", commands, reply);
}
