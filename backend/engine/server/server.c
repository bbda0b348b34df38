#include "engine/server/server.h"

#include "core/debug-log.h"
#include "engine/server/backlog.h"
#include "engine/server/requests.h"
#include "sources/remote/keys.h"
#include "sources/remote/protocol.h"

#include <zmq.h>

#define STEP_MS 50
#define BURST 64
/* A client that takes none of its replies for this long loses its connection, and they are freed.
 */
#define DEAD_AFTER_MS 20000
#define LINGER_US (2 * G_USEC_PER_SEC)

/* The frames of a request in ZeroMQ's authentication protocol, ZAP. */
enum { ZAP_VERSION, ZAP_ID, ZAP_KEY = 6, N_ZAP_FRAMES };

struct EpServer {
  void *context;
  void *clients;
  void *key_checker; /* NULL without keys */
  char *keys_path;
  char endpoint[128];
  guint n_refusals;
  EpBacklog *backlog;
  EpDispatcher dispatcher;
};

static gboolean
require_keys (EpServer *self, const EpAddress *address, GError **error)
{
  EpKeys keys;
  if (!ep_keys_load (self->keys_path, TRUE, &keys, error))
    return FALSE;
  self->key_checker = ep_socket_new (self->context, ZMQ_REP, -1, address);
  return (zmq_bind (self->key_checker, "inproc://zeromq.zap.01") == 0
          && zmq_setsockopt (self->clients, ZMQ_CURVE_SERVER, &(int){ 1 }, sizeof (int)) == 0
          && zmq_setsockopt (self->clients, ZMQ_CURVE_SECRETKEY, keys.secret_key,
                             sizeof keys.secret_key)
                 == 0)
         || ep_fail (error, EP_ERROR_UNSUPPORTED, "ZeroMQ cannot use CURVE keys: %s",
                     zmq_strerror (errno));
}

EpServer *
ep_server_new (const char *address, const char *keys_path, GError **error)
{
  EpAddress resolved;
  const gboolean any_port = g_str_has_suffix (address, ":0");
  g_autofree char *named = g_strndup (address, strlen (address) - (any_port ? 2 : 0));
  if (!ep_address_resolve (named, &resolved, error))
    return NULL;
  if (!resolved.loopback && keys_path == NULL) {
    ep_fail (error, EP_ERROR_USAGE,
             "%s can be reached from other machines, so it needs keys: make them with `epicard "
             "keys FOLDER`, and add --keys FOLDER",
             address);
    return NULL;
  }
  if (any_port)
    g_strlcpy (strrchr (resolved.endpoint, ':'), ":*", sizeof ":*");
  g_autoptr (EpServer) self = g_new0 (EpServer, 1);
  self->context = zmq_ctx_new ();
  self->clients = ep_socket_new (self->context, ZMQ_ROUTER, EP_MAX_REQUEST_BYTES, &resolved);
  zmq_setsockopt (self->clients, ZMQ_TCP_MAXRT, &(int){ DEAD_AFTER_MS }, sizeof (int));
  self->backlog = ep_backlog_new ();
  self->dispatcher.server = ep_text_new_id ();
  self->keys_path = keys_path != NULL && g_file_test (keys_path, G_FILE_TEST_IS_DIR)
                        ? g_build_filename (keys_path, EP_SERVER_KEY_FILE, NULL)
                        : g_strdup (keys_path);
  if (keys_path != NULL && !require_keys (self, &resolved, error))
    return NULL;
  if (zmq_bind (self->clients, resolved.endpoint) != 0) {
    ep_fail (error, EP_ERROR_IO, "cannot listen on %s: %s", address, zmq_strerror (errno));
    return NULL;
  }
  zmq_getsockopt (self->clients, ZMQ_LAST_ENDPOINT, self->endpoint,
                  &(size_t){ sizeof self->endpoint });
  ep_debug (EP_DEBUG_SERVER, "listening on %s, %s keys", self->endpoint,
            keys_path != NULL ? "with" : "without");
  return g_steal_pointer (&self);
}

void
ep_server_free (EpServer *self)
{
  /* Long enough for the reply to `quit`. */
  zmq_setsockopt (self->clients, ZMQ_LINGER, &(int){ 200 }, sizeof (int));
  g_clear_pointer (&self->clients, zmq_close);
  g_clear_pointer (&self->key_checker, zmq_close);
  while (zmq_ctx_term (self->context) != 0 && errno == EINTR)
    continue;
  ep_backlog_free (self->backlog);
  g_clear_pointer (&self->dispatcher.change, g_byte_array_unref);
  g_free (self->keys_path);
  g_free (self);
}

const char *
ep_server_address (const EpServer *self)
{
  return self->endpoint + strlen ("tcp://");
}

guint
ep_server_refusals (const EpServer *self)
{
  return self->n_refusals;
}

static void
send_frame (void *socket, GBytes *frame, gboolean more)
{
  ep_socket_send (socket, g_bytes_get_data (frame, NULL), g_bytes_get_size (frame), more);
}

static void
check_key (EpServer *self)
{
  g_autoptr (GPtrArray) frames = ep_socket_receive (self->key_checker, N_ZAP_FRAMES);
  if (frames == NULL)
    return;
  const gboolean allowed
      = frames->len == N_ZAP_FRAMES && ep_keys_allow (self->keys_path, frames->pdata[ZAP_KEY]);
  ep_debug (EP_DEBUG_SERVER, "a client's key is %s", allowed ? "allowed" : "refused");
  self->n_refusals += !allowed;
  send_frame (self->key_checker, frames->pdata[ZAP_VERSION], TRUE);
  send_frame (self->key_checker, frames->pdata[ZAP_ID], TRUE);
  ep_socket_send (self->key_checker, allowed ? "200" : "400", 3, TRUE);
  /* No text, user or metadata. */
  for (guint left = 3; left-- > 0;)
    ep_socket_send (self->key_checker, "", 0, left > 0);
}

/* The frames before the request say where the reply goes. Returns whether there was a message. */
static gboolean
answer_client (EpServer *self)
{
  g_autoptr (GPtrArray) frames = ep_socket_receive (self->clients, EP_MAX_FRAMES);
  if (frames == NULL || frames->len < 2 || frames->len > EP_MAX_FRAMES)
    return frames != NULL;
  GBytes *identity = frames->pdata[0];
  const gssize allowance = ep_backlog_allowance (self->backlog, identity);
  if (allowance < 0)
    return TRUE;
  g_autoptr (GBytes) payload = NULL;
  g_autoptr (JsonObject) reply = ep_dispatcher_answer (
      &self->dispatcher, frames->pdata[frames->len - 1], (gsize) allowance, &payload);
  g_autoptr (GBytes) text = ep_frame_print (reply);
  send_frame (self->clients, identity, TRUE);
  for (guint i = 1; i + 1 < frames->len; i++)
    ep_backlog_send (self->backlog, self->clients, identity, frames->pdata[i], TRUE);
  ep_backlog_send (self->backlog, self->clients, identity, text, payload != NULL);
  if (payload != NULL)
    ep_backlog_send (self->backlog, self->clients, identity, payload, FALSE);
  return TRUE;
}

gboolean
ep_server_step (EpServer *self, EpServedSource *served_source)
{
  EpDispatcher *dispatcher = &self->dispatcher;
  zmq_pollitem_t items[]
      = { { self->clients, .events = ZMQ_POLLIN }, { self->key_checker, .events = ZMQ_POLLIN } };
  zmq_poll (items, self->key_checker != NULL ? 2 : 1, STEP_MS);
  dispatcher->served_source = served_source;
  ep_served_source_poll (served_source);
  if (self->key_checker != NULL)
    check_key (self);
  for (guint i = 0; i < BURST && !dispatcher->quitting && answer_client (self); i++)
    continue;
  if (!ep_served_source_has_ended (served_source) || dispatcher->served_us == 0)
    dispatcher->served_us = g_get_monotonic_time ();
  return !dispatcher->quitting && g_get_monotonic_time () - dispatcher->served_us < LINGER_US;
}
