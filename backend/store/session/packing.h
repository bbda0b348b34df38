/* Chunks of samples as HDF5's built-in shuffle and deflate filters store them. Shuffling puts the
 * lowest bytes of all samples first, as a plane, and so on up to the highest. */
#pragma once

#include "store/session/journal.h"
#include "store/session/session.h"

/* One thread at a time. */
typedef struct EpPacker EpPacker;

/* For chunks of @shape. */
EpPacker *ep_packer_new (const EpTableShape *shape);
void ep_packer_free (EpPacker *self);

/* The record to store for the plain @chunk: the packer's own, until the next call, or @chunk itself
 * where packing gains nothing. */
EpRecordHead *ep_packer_pack (EpPacker *self, EpRecordHead *chunk, EpPacking packing);

/* The chunk that was read last, ready to be copied from. One thread at a time. */
typedef struct EpUnpacker EpUnpacker;

EpUnpacker *ep_unpacker_new (const EpTableShape *shape);
void ep_unpacker_free (EpUnpacker *self);

/* Takes in the chunk whose payload lies at @offset of @journal, unless it has that already. Fails
 * with EP_ERROR_DAMAGED where it is not sound, and then has none. */
gboolean ep_unpacker_load (EpUnpacker *self, const EpJournal *journal, gint64 offset,
                           GError **error);

/* The chunk that it has; a `first_row` of -1 for none. */
EpChunk ep_unpacker_chunk (const EpUnpacker *self);

/* Fills @rows with @span, which lies within that chunk. @channels is as for EpRecordingOps. */
void ep_unpacker_copy (const EpUnpacker *self, EpSpan span, const guint *channels, guint n_channels,
                       EpSample *rows);
