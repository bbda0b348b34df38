#include "formats/mux/mux-blocks.h"

#define COUNTER_MASK 0xffffff
#define BUFFER_BYTES 16384
#define HEADER_SLOTS 3

struct EpMuxParser {
  gsize block_bytes;
  EpMuxBlockFunc take;
  gpointer data;
  gboolean locked; /* a block starts at the front of the buffer */
  gint64 sample;   /* of the last block, or -1 */
  guint32 counter;
  gint64 offset; /* of the front of the buffer */
  gsize size;
  guint8 buffer[BUFFER_BYTES];
};

EpStream *
ep_mux_stream_new (guint n_boards, gdouble rate_hz, GError **error)
{
  EpStream *stream = ep_stream_new (EP_MUX_INPUTS * n_boards, rate_hz, error);
  for (guint c = 0; stream != NULL && c < stream->n_channels; c++) {
    EpChannel *channel = &stream->channels[c];
    /* A sample is taken a round before it is sent, and the header's slots lie between the last
     * round and the first. Times count from the first channel's. */
    const guint input = c % EP_MUX_INPUTS;
    const guint slot = input * n_boards + c / EP_MUX_INPUTS + (input > 0 ? HEADER_SLOTS : 0);
    channel->delay_s = slot / (rate_hz * (stream->n_channels + HEADER_SLOTS));
    channel->scale = EP_MUX_COUNT_MV;
    channel->rail_low = G_MININT16;
    channel->rail_high = G_MAXINT16;
  }
  if (stream != NULL)
    stream->origin = ep_text (_ ("Multiplexed front end"));
  return stream;
}

void
ep_mux_decode (const guint8 *block, guint n_boards, EpSample *row)
{
  const guint8 *word = block + EP_MUX_HEADER_BYTES;
  for (guint input = 0; input < EP_MUX_INPUTS; input++)
    for (guint board = 0; board < n_boards; board++, word += 2)
      row[board * EP_MUX_INPUTS + input].count = (gint16) (word[0] | word[1] << 8);
}

EpMuxParser *
ep_mux_parser_new (guint n_boards, EpMuxBlockFunc take, gpointer data)
{
  EpMuxParser *self = g_new0 (EpMuxParser, 1);
  self->block_bytes = EP_MUX_BLOCK_BYTES (CLAMP (n_boards, 1, EP_MUX_BOARDS));
  self->take = take;
  self->data = data;
  self->sample = -1;
  return self;
}

void
ep_mux_parser_free (EpMuxParser *self)
{
  g_free (self);
}

static gboolean
has_flag (const guint8 *block)
{
  return block[3] == 0x0a && block[4] == 0x0b && block[5] == 0x0c;
}

static guint32
counter_of (const guint8 *block)
{
  return (guint32) (block[0] | block[1] << 8 | block[2] << 16);
}

/* How far the counter moves to the next block, or 0 where none follows. */
static guint32
step_after (const EpMuxParser *self, const guint8 *block)
{
  const guint8 *next = block + self->block_bytes;
  return has_flag (next) ? (counter_of (next) - counter_of (block)) & COUNTER_MASK : 0;
}

/* Whether a block starts here. @n_ahead is how many headers after it are in sight, up to 2. */
static gboolean
starts_block (const EpMuxParser *self, const guint8 *block, gsize n_ahead)
{
  const guint32 since = (counter_of (block) - self->counter) & COUNTER_MASK;
  const guint32 first = n_ahead > 0 ? step_after (self, block) : 0;
  const guint32 second = n_ahead > 1 ? step_after (self, block + self->block_bytes) : 0;
  if (!has_flag (block))
    return FALSE;
  if (self->locked && since == 1)
    return n_ahead == 0 || first != 0;
  if (n_ahead == 0)
    return self->locked && since > 0 && since < COUNTER_MASK / 2;
  /* A damaged counter jumps and falls back, which lost blocks do not. */
  if (self->locked)
    return first == 1 || (first != 0 && since != 0 && since + first < COUNTER_MASK / 2);
  return first == 1 && (n_ahead == 1 || (second != 0 && second < 256));
}

static void
pass_block (EpMuxParser *self, gsize at)
{
  const guint32 counter = counter_of (self->buffer + at);
  const guint32 since = (counter - self->counter) & COUNTER_MASK;
  /* A counter that falls has started again: how much was lost is unknown, but something was. */
  self->sample += self->sample < 0 ? 1 : since > 0 && since < COUNTER_MASK / 2 ? since : 2;
  self->counter = counter;
  self->take (self->buffer + at, self->sample, self->offset + (gint64) at, self->data);
}

static void
drain (EpMuxParser *self, gboolean ending)
{
  const gsize size = self->block_bytes;
  gsize at = 0;
  while (self->size - at >= size) {
    const gsize n_ahead = (self->size - at - EP_MUX_HEADER_BYTES) / size;
    if (!ending && n_ahead < (self->locked ? 1U : 2U))
      break;
    const gboolean found = starts_block (self, self->buffer + at, MIN (n_ahead, 2));
    if (found)
      pass_block (self, at);
    self->locked = found;
    at += found ? size : 1;
  }
  memmove (self->buffer, self->buffer + at, self->size - at);
  self->size -= at;
  self->offset += (gint64) at;
}

void
ep_mux_parser_push (EpMuxParser *self, const guint8 *bytes, gsize size)
{
  while (size > 0) {
    const gsize taken = MIN (size, BUFFER_BYTES - self->size);
    memcpy (self->buffer + self->size, bytes, taken);
    self->size += taken;
    bytes += taken;
    size -= taken;
    drain (self, FALSE);
  }
}

void
ep_mux_parser_finish (EpMuxParser *self)
{
  drain (self, TRUE);
  self->offset += (gint64) self->size;
  self->size = 0;
  self->locked = FALSE;
}
