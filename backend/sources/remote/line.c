#include "sources/remote/line.h"

#include <zmq.h>

#define MAX_REPLY_BYTES (64 << 20)
#define GIVE_UP_US (4 * G_USEC_PER_SEC)
#define MAX_LINES 4

JsonObject *
ep_request_new (const char *op)
{
  JsonObject *request = json_object_new ();
  json_object_set_string_member (request, "op", op);
  return request;
}

void
ep_line_close (EpLine *self)
{
  g_clear_pointer (&self->socket, zmq_close);
  self->sent_us = 0;
}

void
ep_line_send (EpLine *self, JsonObject *request)
{
  const EpPeer *peer = self->peer;
  if (self->socket == NULL) {
    self->socket = ep_socket_new (peer->context, ZMQ_DEALER, MAX_REPLY_BYTES, &peer->address);
    if (peer->keyed) {
      zmq_setsockopt (self->socket, ZMQ_CURVE_SERVERKEY, peer->keys.server_key,
                      EP_KEY_CHARACTERS + 1);
      zmq_setsockopt (self->socket, ZMQ_CURVE_PUBLICKEY, peer->keys.public_key,
                      EP_KEY_CHARACTERS + 1);
      zmq_setsockopt (self->socket, ZMQ_CURVE_SECRETKEY, peer->keys.secret_key,
                      EP_KEY_CHARACTERS + 1);
    }
    zmq_connect (self->socket, peer->address.endpoint);
  }
  json_object_set_string_member (request, "client", peer->token);
  ep_socket_send (self->socket, "", 0, TRUE);
  g_autoptr (GBytes) frame = ep_frame_print (request);
  ep_socket_send (self->socket, g_bytes_get_data (frame, NULL), g_bytes_get_size (frame), FALSE);
  json_object_unref (request);
  self->sent_us = g_get_monotonic_time ();
}

JsonObject *
ep_line_receive (EpLine *self, GBytes **payload)
{
  g_autoptr (GPtrArray) frames
      = self->sent_us != 0 ? ep_socket_receive (self->socket, EP_MAX_FRAMES) : NULL;
  if (frames == NULL || frames->len < 2) {
    if (self->sent_us != 0 && g_get_monotonic_time () - self->sent_us > GIVE_UP_US)
      ep_line_close (self);
    return NULL;
  }
  self->sent_us = 0;
  g_autoptr (GError) cause = NULL;
  JsonObject *reply = ep_frame_parse (frames->pdata[1], &cause);
  if (reply == NULL) {
    reply = json_object_new ();
    json_object_set_string_member (reply, "error", ep_text (cause->message));
  } else if (payload != NULL && frames->len > 2) {
    *payload = g_bytes_ref (frames->pdata[2]);
  }
  return reply;
}

void
ep_lines_wait (const EpLine *lines, guint n_lines, glong timeout_ms)
{
  zmq_pollitem_t items[MAX_LINES];
  int n_items = 0;
  for (guint i = 0; i < MIN (n_lines, MAX_LINES); i++)
    if (lines[i].sent_us != 0)
      items[n_items++] = (zmq_pollitem_t){ lines[i].socket, .events = ZMQ_POLLIN };
  zmq_poll (items, n_items, timeout_ms);
}

JsonObject *
ep_line_ask (EpLine *self, JsonObject *request, GBytes **payload, GError **error)
{
  const EpPeer *peer = self->peer;
  g_autoptr (JsonObject) reply = NULL;
  ep_line_send (self, request);
  while (self->sent_us != 0) {
    ep_lines_wait (self, 1, 100);
    reply = ep_line_receive (self, payload);
  }
  if (reply == NULL)
    ep_fail (error, EP_ERROR_NO_DEVICE, "no answer from %s: %s", peer->address.endpoint,
             peer->keyed ? _ ("the server refuses this key, or is not running")
                         : _ ("no server is running there, or it wants a key (add ,key=FILE)"));
  else if (json_object_has_member (reply, "error"))
    ep_fail (error, EP_ERROR_DEVICE, "the server refuses: %.200s", ep_json_text (reply, "error"));
  else
    return g_steal_pointer (&reply);
  return NULL;
}

JsonObject *
ep_peer_ask (const EpPeer *peer, JsonObject *request, GError **error)
{
  EpLine line = { peer };
  JsonObject *reply = ep_line_ask (&line, request, NULL, error);
  ep_line_close (&line);
  return reply;
}
