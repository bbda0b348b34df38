/* One connection of a client to a server, with one request under way at most. */
#pragma once

#include "sources/remote/keys.h"
#include "sources/remote/protocol.h"

/* What a client's lines share. */
typedef struct {
  void *context;
  EpAddress address;
  gboolean keyed;
  EpKeys keys;
  char token[40]; /* by which the server knows who holds control */
} EpPeer;

/* Start from zeros, with `peer` set. */
typedef struct {
  const EpPeer *peer;
  void *socket;
  gint64 sent_us; /* of the request that is under way, or 0 */
} EpLine;

/* A request for the operation @op, for ep_line_send(). */
JsonObject *ep_request_new (const char *op);

/* Takes @request. */
void ep_line_send (EpLine *self, JsonObject *request);

/* The reply, or NULL while there is none. Its second frame goes to @payload, unless that is NULL.
 * A request that waits too long is given up, with its connection. */
JsonObject *ep_line_receive (EpLine *self, GBytes **payload);

/* Sleeps until one of @lines has a reply, or for @timeout_ms. */
void ep_lines_wait (const EpLine *lines, guint n_lines, glong timeout_ms);

/* Takes @request, and waits for the reply. Fails on a refusal too. */
JsonObject *ep_line_ask (EpLine *self, JsonObject *request, GBytes **payload, GError **error);

/* The same, on a connection of its own. */
JsonObject *ep_peer_ask (const EpPeer *peer, JsonObject *request, GError **error);

void ep_line_close (EpLine *self);
