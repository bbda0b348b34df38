/* The CURVE keys of a server and its clients, in files that only their owner can read. */
#pragma once

#include "core/fields.h"

#define EP_KEY_CHARACTERS 40 /* in Z85 */
#define EP_SERVER_KEY_FILE "server.key"

typedef struct {
  char public_key[EP_KEY_CHARACTERS + 1];
  char secret_key[EP_KEY_CHARACTERS + 1];
  char server_key[EP_KEY_CHARACTERS + 1]; /* a client's: the server's public key */
} EpKeys;

gboolean ep_keys_load (const char *path, gboolean of_server, EpKeys *keys, GError **error);

/* Whether the server's file @path lists the client with this key of 32 bytes. It is read afresh. */
gboolean ep_keys_allow (const char *path, GBytes *client_key);

/* Makes the server's file in @folder unless it is there, and NAME.key for each of @added. The
 * server allows those, and no longer the ones @revoked. Either list may be NULL. */
gboolean ep_keys_make (const char *folder, const char *const *added, const char *const *revoked,
                       GError **error);
