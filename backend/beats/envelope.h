/* The detector's first stage: many leads become one measure of activity, in which a usual beat
 * reaches 1. Each lead counts by how far its beats stood above its noise in the last seconds. */
#pragma once

#include "core/stream.h"

typedef struct {
  gfloat broad;   /* smoothed over a human QRS */
  gfloat narrow;  /* smoothed over a mouse's */
  gfloat size_mv; /* what a `broad` of 1 stands for */
  gfloat noise;   /* the `broad` of the quietest part of the last seconds */
} EpActivity;

typedef struct EpEnvelope EpEnvelope;

EpEnvelope *ep_envelope_new (const EpKind *kinds, guint n_leads, gdouble rate_hz);
void ep_envelope_free (EpEnvelope *self);

/* Forgets everything; the next row is number @row. */
void ep_envelope_restart (EpEnvelope *self, gint64 row);

/* Takes a finite value of each lead, and appends to the array of EpActivity @out: nothing for the
 * first two seconds, then all of those at once, then one for each row. */
void ep_envelope_push (EpEnvelope *self, const gfloat *values, GArray *out);

/* Appends what is still held back. */
void ep_envelope_flush (EpEnvelope *self, GArray *out);

/* How many rows late each measure is. */
gdouble ep_envelope_delay (const EpEnvelope *self, gboolean narrow);
