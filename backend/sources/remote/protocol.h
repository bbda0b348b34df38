/* What server and client share of the protocol in docs/server.md. */
#pragma once

#include "sources/common/source.h"

#define EP_PROTOCOL_VERSION 1
#define EP_SERVER_PORT 7455
#define EP_MAX_REQUEST_BYTES 262144
#define EP_MAX_READ_BYTES 1048576
#define EP_MAX_FRAMES 4

typedef struct {
  char endpoint[80]; /* for ZeroMQ, with the address in numbers */
  gboolean loopback;
} EpAddress;

/* Looks up HOST[:PORT], which may wait for a name server. An empty host is this machine, and `*`
 * all of its addresses. */
gboolean ep_address_resolve (const char *text, EpAddress *address, GError **error);

/* A socket of ZeroMQ's @type that queues little, takes no message over @max_bytes, and closes at
 * once. */
void *ep_socket_new (void *context, int type, gint64 max_bytes, const EpAddress *address);

/* The GBytes frames of the next message, or NULL where none waits. Of one with more than @most, one
 * more than that is kept. */
GPtrArray *ep_socket_receive (void *socket, guint most);

/* Never waits: what a peer has no room for is dropped. */
void ep_socket_send (void *socket, gconstpointer bytes, gsize size, gboolean more);

/* Adds the version to @object. */
GBytes *ep_frame_print (JsonObject *object);
JsonObject *ep_frame_parse (GBytes *frame, GError **error);

/* Members of a message: FALSE, NaN or -1 where one is absent or of another type. */
gboolean ep_message_flag (JsonObject *message, const char *key);
gdouble ep_message_number (JsonObject *message, const char *key);
gint64 ep_message_count (JsonObject *message, const char *key);

/* Samples travel little-endian: this turns them, either way. */
void ep_samples_swap (EpSample *samples, gsize n_samples);

/* These are in description.c. */

/* Adds to @message the @stream, its @setup, and the controls and gain steps of @source. */
void ep_description_write (JsonObject *message, const EpStream *stream, const EpSetup *setup,
                           const EpSource *source);
EpStream *ep_description_read_stream (JsonObject *message, GError **error);

/* Gives @source, which has its stream, the rest. */
gboolean ep_description_read_settings (JsonObject *message, EpSource *source, GError **error);

JsonArray *ep_numbers_write (const gdouble *numbers, guint n_numbers);

/* The list @key as an array of gdouble; empty unless all of it is positive numbers. */
GArray *ep_numbers_read (JsonObject *message, const char *key);

/* Whether a client may add an event of @kind to the server's log. */
gboolean ep_is_note_kind (const char *kind);
