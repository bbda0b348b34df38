#include "sources/devices/rhx-blocks.h"

#define MAGIC 0x2EF07A08U
#define N_FRAMES 128

struct EpRhxParser {
  EpRhxFrameFunc take;
  gpointer data;
  gsize frame_bytes;
  gsize block_bytes;
  gboolean started;
  gboolean failed;
  guint32 stamp; /* of the last frame */
  gsize size;
  gsize wanted; /* a block, or also the magic after it */
  guint8 buffer[];
};

EpRhxParser *
ep_rhx_parser_new (guint n_words, EpRhxFrameFunc take, gpointer data)
{
  const gsize frame_bytes = 4 + 2 * (gsize) n_words;
  const gsize block_bytes = 4 + N_FRAMES * frame_bytes;
  EpRhxParser *self = g_malloc (sizeof *self + block_bytes + 4);
  *self = (EpRhxParser){ take, data, frame_bytes, block_bytes, .wanted = block_bytes };
  return self;
}

void
ep_rhx_parser_free (EpRhxParser *self)
{
  g_free (self);
}

static guint32
number_at (const EpRhxParser *self, gsize at)
{
  const guint8 *bytes = self->buffer + at;
  return bytes[0] | (guint32) bytes[1] << 8 | (guint32) bytes[2] << 16 | (guint32) bytes[3] << 24;
}

static guint
count_jumps (const EpRhxParser *self)
{
  guint n_jumps = 0;
  for (gsize at = 4 + self->frame_bytes; at < self->block_bytes; at += self->frame_bytes)
    n_jumps += number_at (self, at) - number_at (self, at - self->frame_bytes) != 1;
  return n_jumps;
}

static void
pass_block (EpRhxParser *self)
{
  for (gsize at = 4; at < self->block_bytes; at += self->frame_bytes) {
    const guint32 n_lost = self->started ? number_at (self, at) - self->stamp - 1 : 0;
    self->started = TRUE;
    self->stamp = number_at (self, at);
    self->take (self->buffer + at + 4, n_lost <= G_MAXINT32 ? (gint64) n_lost : -1, self->data);
  }
  self->size -= self->block_bytes;
  memmove (self->buffer, self->buffer + self->block_bytes, self->size);
  self->wanted = self->block_bytes;
}

/* A block does not state its width. Stamps that rise by 1 prove it at once; where they jump, the
 * next block must start in its place. */
static void
judge_block (EpRhxParser *self)
{
  const gboolean sees_next = self->size > self->block_bytes;
  const guint n_jumps = count_jumps (self);
  if (number_at (self, 0) != MAGIC || n_jumps > N_FRAMES / 4
      || (sees_next && number_at (self, self->block_bytes) != MAGIC))
    self->failed = TRUE;
  else if (n_jumps == 0 || sees_next)
    pass_block (self);
  else
    self->wanted = self->block_bytes + 4;
}

gboolean
ep_rhx_parser_push (EpRhxParser *self, const guint8 *bytes, gsize size)
{
  for (gsize left = size; left > 0 && !self->failed;) {
    const gsize piece = MIN (left, self->wanted - self->size);
    memcpy (self->buffer + self->size, bytes + (size - left), piece);
    self->size += piece;
    left -= piece;
    if (self->size == self->wanted)
      judge_block (self);
  }
  return !self->failed;
}
