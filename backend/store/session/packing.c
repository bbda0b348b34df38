#include "store/session/packing.h"

#include "store/session/quick-deflate.h"

#include <libdeflate.h>

#define N_PLANES sizeof (EpSample)
#define TIGHT_LEVEL 6
/* A search for all repeats takes thirty times as long, and gains little on a chunk that is already
 * down to this share. */
#define SMALL_ENOUGH 0.3

struct EpPacker {
  EpTableShape shape;
  struct libdeflate_compressor *compressor;
  guint8 *planes;
  EpRecordHead *best;
  EpRecordHead *trial;
};

struct EpUnpacker {
  EpTableShape shape;
  struct libdeflate_decompressor *decompressor;
  EpRecordHead *record;
  guint8 *inflated;
  EpChunk chunk;
};

EP_VECTORISED static void
shuffle (const EpSample *restrict samples, gsize n_samples, guint8 *restrict planes)
{
  for (gsize plane = 0; plane < N_PLANES; plane++, planes += n_samples)
    for (gsize i = 0; i < n_samples; i++)
      planes[i] = (guint8) ((guint32) samples[i].count >> 8 * plane);
}

static inline gint32
gather (const guint8 *bytes, gsize plane_bytes)
{
  return (gint32) (bytes[0] | (guint32) bytes[plane_bytes] << 8
                   | (guint32) bytes[2 * plane_bytes] << 16
                   | (guint32) bytes[3 * plane_bytes] << 24);
}

EP_VECTORISED static void
unshuffle (const guint8 *restrict bytes, gsize plane_bytes, gsize n_samples,
           EpSample *restrict samples)
{
  for (gsize i = 0; i < n_samples; i++)
    samples[i].count = gather (bytes + i, plane_bytes);
}

EpPacker *
ep_packer_new (const EpTableShape *shape)
{
  const gsize size = ep_table_chunk_bytes (shape);
  EpPacker *self = g_new (EpPacker, 1);
  *self = (EpPacker){ *shape, libdeflate_alloc_compressor (TIGHT_LEVEL),
                      g_malloc0 (size + EP_DEFLATE_SLACK_BYTES),
                      ep_record_new (ep_quick_deflate_bound (size)),
                      ep_record_new (ep_quick_deflate_bound (size)) };
  return self;
}

void
ep_packer_free (EpPacker *self)
{
  libdeflate_free_compressor (self->compressor);
  g_free (self->planes);
  g_free (self->best);
  g_free (self->trial);
  g_free (self);
}

/* Deflates @bytes, which have passed all but deflate of @filters, and keeps that if it is smaller.
 */
static void
try_tightly (EpPacker *self, gconstpointer bytes, EpFilters filters)
{
  EpRecordHead *trial = self->trial;
  trial->filters = (guint16) filters;
  trial->payload_bytes = (guint32) libdeflate_zlib_compress (
      self->compressor, bytes, ep_table_chunk_bytes (&self->shape), ep_record_payload (trial),
      self->best->payload_bytes - 1);
  if (trial->payload_bytes == 0)
    return;
  self->trial = self->best;
  self->best = trial;
}

EpRecordHead *
ep_packer_pack (EpPacker *self, EpRecordHead *chunk, EpPacking packing)
{
  const gsize size = ep_table_chunk_bytes (&self->shape);
  shuffle (ep_record_payload (chunk), size / N_PLANES, self->planes);
  self->best->filters = EP_FILTERS_PACKED;
  self->best->payload_bytes = (guint32) ep_quick_deflate (self->planes, N_PLANES, size / N_PLANES,
                                                          self->shape.row_bytes / N_PLANES,
                                                          ep_record_payload (self->best));
  const gboolean searches = self->compressor != NULL && packing == EP_PACK_TIGHT;
  if (searches && self->best->payload_bytes > SMALL_ENOUGH * (gdouble) size)
    try_tightly (self, self->planes, EP_FILTERS_PACKED);
  /* Floats that were counts once repeat whole, while their planes look like noise. */
  if (searches && self->best->payload_bytes > size / 2)
    try_tightly (self, ep_record_payload (chunk), EP_FILTER_DEFLATE);
  return self->best->payload_bytes < size ? self->best : chunk;
}

EpUnpacker *
ep_unpacker_new (const EpTableShape *shape)
{
  EpUnpacker *self = g_new (EpUnpacker, 1);
  *self = (EpUnpacker){ *shape, .record = ep_record_new (ep_table_chunk_bytes (shape)),
                        .chunk = { -1, -1 } };
  return self;
}

void
ep_unpacker_free (EpUnpacker *self)
{
  libdeflate_free_decompressor (self->decompressor);
  g_free (self->record);
  g_free (self->inflated);
  g_free (self);
}

static gboolean
inflate_record (EpUnpacker *self)
{
  const gsize size = ep_table_chunk_bytes (&self->shape);
  if (self->decompressor == NULL)
    self->decompressor = libdeflate_alloc_decompressor ();
  if (self->inflated == NULL)
    self->inflated = g_malloc (size);
  return self->decompressor != NULL
         && libdeflate_zlib_decompress (self->decompressor, ep_record_payload (self->record),
                                        self->record->payload_bytes, self->inflated, size, NULL)
                == LIBDEFLATE_SUCCESS;
}

gboolean
ep_unpacker_load (EpUnpacker *self, const EpJournal *journal, gint64 offset, GError **error)
{
  if (offset == self->chunk.offset)
    return TRUE;
  self->chunk = (EpChunk){ -1, -1 };
  if (!ep_journal_get_chunk (journal, offset - (gint64) sizeof (EpRecordHead), self->record, error))
    return FALSE;
  if (self->record->filters != 0 && !inflate_record (self))
    return ep_fail (error, EP_ERROR_DAMAGED, "%s: the chunk at byte %lld cannot be unpacked",
                    journal->file->path, (long long) offset);
  self->chunk = ep_chunk_of (self->record);
  return TRUE;
}

EpChunk
ep_unpacker_chunk (const EpUnpacker *self)
{
  return self->chunk;
}

void
ep_unpacker_copy (const EpUnpacker *self, EpSpan span, const guint *channels, guint n_channels,
                  EpSample *rows)
{
  const gsize width = self->shape.row_bytes / sizeof *rows;
  const gsize plane_bytes = width * self->shape.chunk_rows;
  const gsize first = (gsize) (span.start - self->chunk.first_row) * width;
  const gsize n_samples = (gsize) ep_span_length (span) * width;
  const gboolean shuffled = (self->record->filters & EP_FILTER_SHUFFLE) != 0;
  const EpSample *stored
      = self->record->filters != 0 ? (gpointer) self->inflated : ep_record_payload (self->record);
  if (channels != NULL && n_channels <= width / 8)
    for (gsize row = 0; row < n_samples; row += width)
      for (guint i = 0; i < n_channels; i++) {
        const gsize at = row + channels[i];
        rows[at].count = shuffled ? gather (self->inflated + first + at, plane_bytes)
                                  : stored[first + at].count;
      }
  else if (shuffled)
    unshuffle (self->inflated + first, plane_bytes, n_samples, rows);
  else
    memcpy (rows, stored + first, n_samples * sizeof *rows);
}
