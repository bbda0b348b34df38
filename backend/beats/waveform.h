/* The last seconds of a few leads, cleaned of pacing spikes and mains and brought down to about 250
 * rows a second: what the shape of a beat and the look of a rhythm are judged on.
 *
 * Its times are those of a human heart. For a smaller one, state a rate that is lower in
 * proportion, and everything that reads it shrinks to match. */
#pragma once

#include "core/base.h"

/* How much of the past can be read. */
#define EP_WAVEFORM_S 5.0

typedef enum {
  EP_BAND_LEVEL, /* the lead, in its own unit */
  EP_BAND_SLOPE, /* its change over 17 ms */
  EP_BAND_ROUGH, /* the size of what smoothing took out: muscle noise, or a very narrow QRS */
  EP_BAND_STUCK, /* 1 where it is missing, or has been at a rail for long; otherwise 0 */
  EP_N_BANDS,
} EpBand;

typedef struct EpWaveform EpWaveform;

/* It will be given @rate_hz values a second. Without @despike, sharp electrograms stay whole. */
EpWaveform *ep_waveform_new (guint n_leads, gdouble rate_hz, gboolean despike);
void ep_waveform_free (EpWaveform *self);

guint ep_waveform_n_leads (const EpWaveform *self);

/* Forgets everything; the next input is number @input. */
void ep_waveform_restart (EpWaveform *self, gint64 input);

/* Takes a value of each lead; NaN where one is missing. */
void ep_waveform_push (EpWaveform *self, const gfloat *values);

/* The rows that can be read. */
EpSpan ep_waveform_rows (const EpWaveform *self);

/* The row that shows the input number @input, and back. */
gdouble ep_waveform_row (const EpWaveform *self, gdouble input);
gdouble ep_waveform_input (const EpWaveform *self, gdouble row);

gdouble ep_waveform_rows_per_ms (const EpWaveform *self);

/* The whole number of rows in @ms; at least 1. */
gint64 ep_waveform_rows_in (const EpWaveform *self, gdouble ms);

/* The values of a band from @row on, as far as ep_waveform_rows() reaches. */
const gfloat *ep_waveform_at (const EpWaveform *self, guint lead, EpBand band, gint64 row);

/* Copies @rows of a band to @out. Rows that are not held repeat the nearest that is. */
void ep_waveform_copy (const EpWaveform *self, guint lead, EpBand band, EpSpan rows, gfloat *out);

/* Whether @lead is stuck in any of @rows. */
gboolean ep_waveform_is_stuck (const EpWaveform *self, guint lead, EpSpan rows);
