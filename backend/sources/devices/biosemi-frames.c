#include "sources/devices/biosemi-frames.h"

#define SYNC 0xFFFFFF00U
#define HEADER_BYTES 8
#define N_SENSORS 16
#define N_PROOFS 5 /* headers in a row that take sync */
#define HUNT_BYTES (N_PROOFS * EP_BIOSEMI_MAX_FRAME_BYTES + HEADER_BYTES)
#define PACKET_BYTES 512
#define MAX_LOST_PACKETS 8

const EpBiosemiMode *
ep_biosemi_mode (gint mode)
{
  static const EpBiosemiMode modes[32] = {
    { 2048, 256 },        { 4096, 128 },
    { 8192, 64 },         { 16384, 32 },
    { 2048, 232, 8 },     { 4096, 104, 8 },
    { 8192, 40, 8 },      { 16384, 8, 8 },
    { 2048, 256, 0, 32 }, [EP_BIOSEMI_MK2 + 4] = { 2048, 256, 8 },
    { 4096, 128, 8 },     { 8192, 64, 8 },
    { 16384, 32, 8 },     { 2048, 256, 8, 32 },
  };
  return mode >= 0 && mode < 32 && modes[mode].rate_hz > 0 ? &modes[mode] : NULL;
}

static gsize
frame_bytes (gint mode)
{
  const EpBiosemiMode *own = ep_biosemi_mode (mode);
  const guint n_words
      = own->n_electrodes + own->n_external + (own->n_external > 0 ? N_SENSORS : 0) + own->n_analog;
  return HEADER_BYTES + 4 * (gsize) n_words;
}

static guint32
word_at (const guint8 *bytes)
{
  guint32 word;
  memcpy (&word, bytes, sizeof word);
  return GUINT32_FROM_LE (word);
}

guint32
ep_biosemi_decode (const guint8 *frame, gint mode, EpSample *row)
{
  const EpBiosemiMode *own = ep_biosemi_mode (mode);
  const guint8 *analog = frame + frame_bytes (mode) - 4 * (gsize) own->n_analog;
  for (gsize i = 0; i < own->n_electrodes + own->n_external; i++)
    (row++)->count = (gint32) word_at (frame + HEADER_BYTES + 4 * i) >> 8;
  for (gsize i = 0; i < own->n_analog; i++)
    (row++)->count = (gint32) word_at (analog + 4 * i) >> 8;
  row->count = (gint32) (word_at (frame + 4) >> 8);
  return (guint32) row->count;
}

/* The mode that a header at @bytes states, or -1 where there is none. */
static gint
mode_at (const guint8 *bytes)
{
  if (word_at (bytes) != SYNC || bytes[4] != 0)
    return -1;
  return (bytes[7] >> 1 & 7) | (bytes[7] >> 2 & 8) | (bytes[7] >> 3 & EP_BIOSEMI_MK2);
}

/* How well frames starting at @bytes explain the stream; 0 for not at all. A sample of -1 step is
 * the sync word, and a small one after it reads as the status of a Mk1 in mode 0. */
static guint
score_at (const guint8 *bytes)
{
  const gint mode = mode_at (bytes);
  gboolean steady = TRUE;
  if (ep_biosemi_mode (mode) == NULL)
    return 0;
  for (gsize i = 1; i < N_PROOFS; i++) {
    const guint8 *later = bytes + i * frame_bytes (mode);
    if (mode_at (later) != mode)
      return 0;
    steady &= word_at (later + 4) == word_at (bytes + 4);
  }
  return 1U + (word_at (bytes + 4) != 0) + (steady ? 2U : 0) + (mode >= EP_BIOSEMI_MK2 ? 4U : 0);
}

/* Returns how many of @bytes to skip, and locks if a frame starts after them. */
static gsize
hunt (EpBiosemiParser *self, const guint8 *bytes)
{
  const gint mode = mode_at (bytes);
  guint best_score = score_at (bytes);
  gsize best = 0;
  if (best_score == 0) {
    if (mode >= 0 && ep_biosemi_mode (mode) == NULL) {
      self->repeats[mode]
          += word_at (bytes + 4) == self->last_status[mode] && word_at (bytes + 4) != SYNC;
      self->last_status[mode] = word_at (bytes + 4);
    }
    return 1;
  }
  for (gsize at = 4; at < EP_BIOSEMI_MAX_FRAME_BYTES; at += 4)
    if (score_at (bytes + at) > best_score) {
      best_score = score_at (bytes + at);
      best = at;
    }
  self->locked = TRUE;
  self->mode = mode_at (bytes + best);
  const gsize size = frame_bytes (self->mode);
  while (best >= size && mode_at (bytes + best - size) == self->mode)
    best -= size;
  return best;
}

/* USB loses whole packets, so the skipped bytes and a few packets add up to whole frames. */
static gint64
count_lost (const EpBiosemiParser *self)
{
  const gint64 size = (gint64) frame_bytes (self->mode);
  for (gint64 n_packets = 0; n_packets <= MAX_LOST_PACKETS; n_packets++)
    if ((self->skipped_bytes + n_packets * PACKET_BYTES) % size == 0)
      return (self->skipped_bytes + n_packets * PACKET_BYTES) / size;
  return self->skipped_bytes / size + 1;
}

static void
pass_frame (EpBiosemiParser *self, const guint8 *frame)
{
  self->take (frame, self->mode, count_lost (self), self->data);
  if (self->skipped_bytes > 0)
    memset (self->repeats, 0, sizeof self->repeats);
  self->skipped_bytes = 0;
}

static void
drain (EpBiosemiParser *self)
{
  gsize at = 0;
  while (self->size - at >= (self->locked ? frame_bytes (self->mode) + HEADER_BYTES : HUNT_BYTES)) {
    const guint8 *bytes = self->buffer + at;
    if (self->locked && mode_at (bytes + frame_bytes (self->mode)) == self->mode) {
      pass_frame (self, bytes);
      at += frame_bytes (self->mode);
      continue;
    }
    const gboolean was_locked = self->locked;
    self->locked = FALSE;
    const gsize skipped = was_locked ? 1 : hunt (self, bytes);
    self->skipped_bytes += (gint64) skipped;
    at += skipped;
  }
  self->size -= at;
  memmove (self->buffer, self->buffer + at, self->size);
}

void
ep_biosemi_push (EpBiosemiParser *self, const guint8 *bytes, gsize size)
{
  for (gsize done = 0, piece = 0; done < size; done += piece) {
    piece = MIN (size - done, sizeof self->buffer - self->size);
    memcpy (self->buffer + self->size, bytes + done, piece);
    self->size += piece;
    drain (self);
  }
}

void
ep_biosemi_finish (EpBiosemiParser *self)
{
  if (self->locked && self->size == frame_bytes (self->mode))
    pass_frame (self, self->buffer);
  *self = (EpBiosemiParser){ self->take, self->data };
}

gint
ep_biosemi_foreign_mode (const EpBiosemiParser *self)
{
  gint best = 0;
  for (gint mode = 1; mode < 32; mode++)
    best = self->repeats[mode] > self->repeats[best] ? mode : best;
  return self->repeats[best] >= N_PROOFS ? best : -1;
}
