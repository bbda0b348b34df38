/* The server's socket. It only ever reads the ring, and never waits for a client, so none can cost
 * the acquisition or the recorder a sample. One thread uses it. */
#pragma once

#include "engine/server/served-source.h"

typedef struct EpServer EpServer;

/* Listens on HOST:PORT @address; port 0 takes a free one. Any host but loopback needs @keys_path.
 */
EpServer *ep_server_new (const char *address, const char *keys_path, GError **error);
void ep_server_free (EpServer *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpServer, ep_server_free)

/* HOST:PORT, as it was bound. */
const char *ep_server_address (const EpServer *self);

/* Answers what comes within 50 ms. Returns FALSE once a client has shut it down, or
 * @served_source's source has ended and no client is still reading. */
gboolean ep_server_step (EpServer *self, EpServedSource *served_source);

/* How many connections have shown a key that is not allowed. */
guint ep_server_refusals (const EpServer *self);
