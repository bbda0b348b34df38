#include "sources/remote/protocol.h"

#include "core/event.h"

#include <gio/gio.h>
#include <zmq.h>

#define QUEUED_MESSAGES 8

gboolean
ep_address_resolve (const char *text, EpAddress *address, GError **error)
{
  const gboolean all = text[0] == '*';
  const char *host = all ? "0.0.0.0" : text[0] == ':' || text[0] == '\0' ? "127.0.0.1" : "";
  g_autofree char *whole = g_strconcat (host, text + all, NULL);
  g_autoptr (GSocketConnectable) parsed = g_network_address_parse (whole, EP_SERVER_PORT, NULL);
  if (parsed == NULL)
    return ep_fail (error, EP_ERROR_USAGE, "\"%s\" is not HOST:PORT", text);
  g_autoptr (GResolver) resolver = g_resolver_get_default ();
  g_autoptr (GError) cause = NULL;
  g_autolist (GInetAddress) found = g_resolver_lookup_by_name (
      resolver, g_network_address_get_hostname (G_NETWORK_ADDRESS (parsed)), NULL, &cause);
  if (found == NULL)
    return ep_fail (error, EP_ERROR_NO_DEVICE, "%s", cause->message);
  GInetAddress *chosen = found->data;
  for (const GList *each = g_list_last (found); each != NULL; each = each->prev)
    chosen = g_inet_address_get_family (each->data) == G_SOCKET_FAMILY_IPV4 ? each->data : chosen;
  g_autofree char *number = g_inet_address_to_string (chosen);
  g_snprintf (address->endpoint, sizeof address->endpoint,
              strchr (number, ':') != NULL ? "tcp://[%s]:%u" : "tcp://%s:%u", number,
              g_network_address_get_port (G_NETWORK_ADDRESS (parsed)));
  address->loopback = g_inet_address_get_is_loopback (chosen);
  return TRUE;
}

void *
ep_socket_new (void *context, int type, gint64 max_bytes, const EpAddress *address)
{
  const int options[][2] = {
    { ZMQ_LINGER, 0 },
    { ZMQ_SNDHWM, QUEUED_MESSAGES },
    { ZMQ_RCVHWM, QUEUED_MESSAGES },
    { ZMQ_IPV6, strchr (address->endpoint, '[') != NULL },
    { ZMQ_TCP_KEEPALIVE, 1 },
    { ZMQ_TCP_KEEPALIVE_IDLE, 30 },
  };
  void *socket = zmq_socket (context, type);
  for (gsize i = 0; i < G_N_ELEMENTS (options); i++)
    zmq_setsockopt (socket, options[i][0], &options[i][1], sizeof (int));
  zmq_setsockopt (socket, ZMQ_MAXMSGSIZE, &max_bytes, sizeof max_bytes);
  return socket;
}

GPtrArray *
ep_socket_receive (void *socket, guint most)
{
  g_autoptr (GPtrArray) frames = g_ptr_array_new_with_free_func ((GDestroyNotify) g_bytes_unref);
  for (gboolean more = TRUE; more;) {
    zmq_msg_t frame;
    zmq_msg_init (&frame);
    const gboolean came = zmq_msg_recv (&frame, socket, ZMQ_DONTWAIT) >= 0;
    more = came && zmq_msg_more (&frame);
    if (came && frames->len <= most)
      g_ptr_array_add (frames, g_bytes_new (zmq_msg_data (&frame), zmq_msg_size (&frame)));
    zmq_msg_close (&frame);
  }
  return frames->len > 0 ? g_steal_pointer (&frames) : NULL;
}

void
ep_socket_send (void *socket, gconstpointer bytes, gsize size, gboolean more)
{
  /* Asking makes the socket learn that its queue has drained. Otherwise one that is kept busy may
   * take the queue for full, and drop the message. */
  zmq_getsockopt (socket, ZMQ_EVENTS, &(int){ 0 }, &(size_t){ sizeof (int) });
  while (zmq_send (socket, bytes, size, ZMQ_DONTWAIT | (more ? ZMQ_SNDMORE : 0)) < 0
         && errno == EINTR)
    continue;
}

GBytes *
ep_frame_print (JsonObject *object)
{
  json_object_set_int_member (object, "version", EP_PROTOCOL_VERSION);
  char *text = ep_json_print (object, FALSE);
  return g_bytes_new_take (text, strlen (text));
}

JsonObject *
ep_frame_parse (GBytes *frame, GError **error)
{
  gsize size = 0;
  const char *bytes = g_bytes_get_data (frame, &size);
  if (size == 0 || !g_utf8_validate_len (bytes, size, NULL)) {
    ep_fail (error, EP_ERROR_DAMAGED, "a message must be JSON in UTF-8");
    return NULL;
  }
  g_autofree char *text = g_strndup (bytes, size);
  g_autoptr (JsonObject) message = ep_json_parse (text, error);
  if (message != NULL && ep_message_count (message, "version") != EP_PROTOCOL_VERSION) {
    ep_fail (error, EP_ERROR_UNSUPPORTED, "the message is not in version %d of the protocol",
             EP_PROTOCOL_VERSION);
    return NULL;
  }
  return g_steal_pointer (&message);
}

static JsonNode *
member_of_type (JsonObject *message, const char *key, GType type)
{
  JsonNode *node = json_object_get_member (message, key);
  return node != NULL && json_node_get_value_type (node) == type ? node : NULL;
}

gboolean
ep_message_flag (JsonObject *message, const char *key)
{
  JsonNode *node = member_of_type (message, key, G_TYPE_BOOLEAN);
  return node != NULL && json_node_get_boolean (node);
}

gdouble
ep_message_number (JsonObject *message, const char *key)
{
  return ep_json_number (json_object_get_member (message, key));
}

gint64
ep_message_count (JsonObject *message, const char *key)
{
  const gdouble number = ep_message_number (message, key);
  return number >= 0 && number < 0x1p53 && number == floor (number) ? (gint64) number : -1;
}

void
ep_samples_swap (EpSample *samples, gsize n_samples)
{
  for (gsize i = 0; G_BYTE_ORDER == G_BIG_ENDIAN && i < n_samples; i++)
    samples[i].count = GINT32_FROM_LE (samples[i].count);
}

gboolean
ep_is_note_kind (const char *kind)
{
  static const char *const kinds[] = { EP_EVENT_BOOKMARK, EP_EVENT_NOTE, EP_EVENT_DRUG, NULL };
  return g_strv_contains (kinds, kind);
}
