/* The blocks of the multiplexed front end, from a stream of bytes that may be cut anywhere: for
 * captures and for the device alike. Only ep_mux_stream_new() and ep_mux_parser_new() allocate. */
#pragma once

#include "core/stream.h"

#define EP_MUX_BOARDS 20
#define EP_MUX_INPUTS 16
#define EP_MUX_HEADER_BYTES 6
#define EP_MUX_BLOCK_BYTES(n_boards) (EP_MUX_HEADER_BYTES + 2 * EP_MUX_INPUTS * (n_boards))
#define EP_MUX_COUNT_MV (10.0 / 32768 / 100 * 1000) /* at gain 1 */

/* The channels of @n_boards at gain 1, with the delay that polling gives each. */
EpStream *ep_mux_stream_new (guint n_boards, gdouble rate_hz, GError **error);

/* Puts the samples of @block in @row, in the order of the channels. */
void ep_mux_decode (const guint8 *block, guint n_boards, EpSample *row);

/* Gets a block that starts at byte @offset of the stream. @sample counts from the first block,
 * through the counter's wraps; lost blocks make it jump. */
typedef void (*EpMuxBlockFunc) (const guint8 *block, gint64 sample, gint64 offset, gpointer data);

typedef struct EpMuxParser EpMuxParser;

EpMuxParser *ep_mux_parser_new (guint n_boards, EpMuxBlockFunc take, gpointer data);
void ep_mux_parser_free (EpMuxParser *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpMuxParser, ep_mux_parser_free)

/* A block is passed on once the header after it has shown it whole. Sync is taken only from three
 * headers in a row whose counters rise, which a flag among the samples does not give. */
void ep_mux_parser_push (EpMuxParser *self, const guint8 *bytes, gsize size);

/* The stream has ended: passes on the whole blocks that still wait. */
void ep_mux_parser_finish (EpMuxParser *self);
