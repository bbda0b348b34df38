#include "sources/devices/dataq-scans.h"

#define STOP_TEXT "stop 0" /* and a digit, perhaps CR, and perhaps NULs */
#define STOP_BYTES sizeof STOP_TEXT
#define MAX_TAIL_BYTES 520

/* Whether @size bytes are the stop message, or its beginning. */
static gboolean
may_be_stop (const guint8 *bytes, gsize size)
{
  if (bytes[0] != STOP_TEXT[0] || memcmp (bytes, STOP_TEXT, MIN (size, STOP_BYTES - 1)) != 0
      || (size >= STOP_BYTES && !g_ascii_isdigit (bytes[STOP_BYTES - 1])))
    return FALSE;
  for (gsize i = STOP_BYTES; i < size; i++)
    if (bytes[i] != 0 && !(i == STOP_BYTES && bytes[i] == '\r'))
      return FALSE;
  return TRUE;
}

static void
pass_scans (EpDataqParser *self)
{
  gsize end = self->size - MIN (self->size, MAX_TAIL_BYTES);
  while (end < self->size && !may_be_stop (self->buffer + end, self->size - end))
    end++;
  self->stopped = self->size - end >= STOP_BYTES;
  gsize at = 0;
  while (end - at >= 2 * (gsize) self->n_entries) {
    gint16 words[EP_DATAQ_MAX_ENTRIES];
    for (guint i = 0; i < self->n_entries; i++, at += 2)
      words[i] = (gint16) (self->buffer[at] | self->buffer[at + 1] << 8);
    self->take (words, self->data);
  }
  self->size -= at;
  memmove (self->buffer, self->buffer + at, self->size);
}

void
ep_dataq_push (EpDataqParser *self, const guint8 *bytes, gsize size)
{
  for (const guint8 *end = size > 0 ? bytes + size : bytes; bytes != end;) {
    self->buffer[self->size++] = *bytes++;
    if (bytes == end || self->size == sizeof self->buffer)
      pass_scans (self);
  }
}

EpDataqDivider
ep_dataq_divider (gdouble dividend_hz, gdouble rate_hz, guint n_entries)
{
  EpDataqDivider best = { 0 };
  gdouble least_hz = INFINITY;
  for (guint dec = 512; dec >= 1; dec--) {
    const gdouble srate = CLAMP (round (dividend_hz / rate_hz / dec), 375.0 * n_entries, 65535.0);
    const gdouble miss_hz = fabs (dividend_hz / (srate * dec) - rate_hz);
    if (miss_hz < least_hz) {
      least_hz = miss_hz;
      best = (EpDataqDivider){ (guint) srate, dec };
    }
  }
  return best;
}
