#include "core/ring.h"

#include <stdatomic.h>

/* Rows have free-running 64-bit positions. The writer raises `claimed`, stores the rows and then
 * raises `written`. A reader copies, and then checks against `claimed` that nothing it copied was
 * being overwritten. Every word is stored with release and loaded with acquire, so that a reader
 * who saw a new word also sees the claim; on x86 those are plain moves. */
struct EpRing {
  guint n_channels;
  gint64 capacity;
  _Atomic gint32 *words;
  _Atomic gint64 *samples; /* the sample index of each row */
  _Atomic gint64 claimed;
  _Atomic gint64 written;
};

EpRing *
ep_ring_new (guint n_channels, gint64 capacity_samples)
{
  EpRing *ring = g_atomic_rc_box_new0 (EpRing);
  ring->n_channels = n_channels;
  ring->capacity = capacity_samples;
  ring->words = ep_new_large ((gsize) capacity_samples, n_channels * sizeof *ring->words);
  ring->samples = g_malloc0_n ((gsize) capacity_samples, sizeof *ring->samples);
  return ring;
}

EpRing *
ep_ring_ref (EpRing *ring)
{
  return g_atomic_rc_box_acquire (ring);
}

static void
clear_ring (gpointer data)
{
  EpRing *ring = data;
  g_free ((gpointer) ring->words);
  g_free ((gpointer) ring->samples);
}

void
ep_ring_unref (EpRing *ring)
{
  g_atomic_rc_box_release_full (ring, clear_ring);
}

gint64
ep_ring_capacity (const EpRing *ring)
{
  return ring->capacity;
}

static _Atomic gint32 *
row_at (const EpRing *ring, gint64 position)
{
  return ring->words + (gsize) (position % ring->capacity) * ring->n_channels;
}

static gint64
sample_at (const EpRing *ring, gint64 position)
{
  return atomic_load_explicit (&ring->samples[position % ring->capacity], memory_order_acquire);
}

static gint64
oldest_position (const EpRing *ring)
{
  const gint64 claimed = atomic_load (&ring->claimed);
  return MAX (claimed - ring->capacity, 0);
}

void
ep_ring_write (EpRing *ring, const EpBlock *block)
{
  const guint width = ring->n_channels;
  const gint64 piece = MAX (ring->capacity / 8, 1);
  gint64 position = atomic_load (&ring->written);
  for (gint64 done = 0; done < block->n_samples;) {
    const gint64 end = position + MIN (piece, block->n_samples - done);
    atomic_store (&ring->claimed, end);
    for (; position < end; position++, done++) {
      _Atomic gint32 *row = row_at (ring, position);
      const EpSample *in = block->rows + (gsize) done * width;
      atomic_store_explicit (&ring->samples[position % ring->capacity], block->start + done,
                             memory_order_release);
#pragma GCC unroll 8
      for (gsize c = 0; c < width; c++)
        atomic_store_explicit (&row[c], in[c].count, memory_order_release);
    }
    atomic_store (&ring->written, end);
  }
}

/* The positions whose samples are @from or later. The caller must check afterwards that the start
 * has not been overwritten: an overwritten row looks late, and draws the search down to itself. */
static EpSpan
positions_from (const EpRing *ring, gint64 from)
{
  const gint64 end = atomic_load (&ring->written);
  const gint64 oldest = oldest_position (ring);
  gint64 low = MIN (oldest, end);
  for (gint64 high = end; low < high;) {
    const gint64 middle = low + (high - low) / 2;
    if (sample_at (ring, middle) < from)
      low = middle + 1;
    else
      high = middle;
  }
  return (EpSpan){ low, end };
}

EpSpan
ep_ring_span (const EpRing *ring)
{
  for (;;) {
    const gint64 end = atomic_load (&ring->written);
    if (end == 0)
      return (EpSpan){ 0, 0 };
    const gint64 oldest = oldest_position (ring);
    const EpSpan span = { sample_at (ring, oldest), sample_at (ring, end - 1) + 1 };
    if (oldest < end && oldest >= oldest_position (ring))
      return span;
  }
}

gint64
ep_ring_rows_from (const EpRing *ring, gint64 from)
{
  return ep_span_length (positions_from (ring, from));
}

static void
copy_row (const EpRing *ring, gint64 position, const guint *channels, guint n_channels,
          EpSample *out)
{
  const _Atomic gint32 *row = row_at (ring, position);
  if (channels == NULL) {
#pragma GCC unroll 8
    for (gsize c = 0; c < n_channels; c++)
      out[c].count = atomic_load_explicit (&row[c], memory_order_acquire);
  } else {
    for (gsize i = 0; i < n_channels; i++)
      out[channels[i]].count = atomic_load_explicit (&row[channels[i]], memory_order_acquire);
  }
}

EpBlock
ep_ring_read_channels (const EpRing *ring, EpSpan wanted, guint max_samples, const guint *channels,
                       guint n_channels, EpSample *rows)
{
  for (;;) {
    const EpSpan held = positions_from (ring, wanted.start);
    EpBlock block = { wanted.start, 0, rows };
    if (held.start == held.end)
      return block;
    block.start = sample_at (ring, held.start);
    const gint64 most = MIN (MIN (ep_span_length (held), max_samples), wanted.end - block.start);
    for (; block.n_samples < most; block.n_samples++) {
      const gint64 position = held.start + block.n_samples;
      if (sample_at (ring, position) != block.start + block.n_samples)
        break;
      copy_row (ring, position, channels, n_channels,
                rows + (gsize) block.n_samples * ring->n_channels);
    }
    if (held.start >= oldest_position (ring))
      return block;
  }
}

EpBlock
ep_ring_read (const EpRing *ring, EpSpan wanted, guint max_samples, EpSample *rows)
{
  return ep_ring_read_channels (ring, wanted, max_samples, NULL, ring->n_channels, rows);
}
