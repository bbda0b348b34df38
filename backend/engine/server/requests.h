/* The server's answers, apart from any socket. See docs/server.md. */
#pragma once

#include "engine/server/served-source.h"

/* Start from zeros, with `served_source` and `server` set. */
typedef struct {
  EpServedSource *served_source;
  EpText server;      /* tells this process from one that is started in its place */
  GByteArray *change; /* the pieces of an edit so far, or NULL */
  char token[64];     /* of the client that holds control, or "" */
  char name[64];
  gint64 held_us;   /* when that client was last heard */
  gint64 served_us; /* when samples were last sent */
  gboolean quitting;
} EpDispatcher;

/* The reply to @request, whatever that holds. Samples go to @payload: as many whole rows as fit
 * in @most_bytes. */
JsonObject *ep_dispatcher_answer (EpDispatcher *self, GBytes *request, gsize most_bytes,
                                  GBytes **payload);
