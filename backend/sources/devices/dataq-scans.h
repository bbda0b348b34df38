/* The scans of a DATAQ instrument, from a stream of bytes that may be cut anywhere, and the sums
 * that set its rate. Nothing here allocates. */
#pragma once

#include "core/base.h"

#define EP_DATAQ_MAX_ENTRIES 11

typedef void (*EpDataqScanFunc) (const gint16 *words, gpointer data);

/* Start from zeros, with the first three members set. */
typedef struct {
  guint n_entries;
  EpDataqScanFunc take;
  gpointer data;
  gboolean stopped; /* the stream ends, so far, with the device's message that it has stopped */

  gsize size;
  guint8 buffer[4096];
} EpDataqParser;

/* Bytes at the end that could be that message are held back until more show them to be samples. */
void ep_dataq_push (EpDataqParser *self, const guint8 *bytes, gsize size);

/* The rate is dividend / (srate x dec). */
typedef struct {
  guint srate;
  guint dec;
} EpDataqDivider;

/* The divider that comes nearest to @rate_hz, with as much averaging as it can have. */
EpDataqDivider ep_dataq_divider (gdouble dividend_hz, gdouble rate_hz, guint n_entries);
