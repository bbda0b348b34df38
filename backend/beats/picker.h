/* The detector's second stage: the peaks of the activity. On electrograms, and in very fast
 * rhythms, it also tells which of them are beats. */
#pragma once

#include "beats/envelope.h"

typedef struct {
  gdouble row;     /* the middle of the beat's activity, on the clock of the leads */
  gdouble half_ms; /* about half of how long it lasts */
  gboolean judged; /* it is a beat; otherwise it is a mere peak, for the QRS judge */
} EpPick;

/* Set the first seven members and leave the rest zero, then call ep_picker_restart(). */
typedef struct {
  gdouble rate_hz;
  const EpEnvelope *envelope;
  gboolean always_fast;
  gboolean surface; /* the leads are a surface ECG */
  GArray *activity; /* EpActivity; the envelope appends to it */
  /* Whether a pacing spike comes shortly before @row; or, on the surface ECG, whether the
   * deflections before it are narrow enough for a very fast rhythm. */
  gboolean (*ask) (gconstpointer data, gdouble row);
  gconstpointer data;

  gint64 first_row; /* of `activity` */
  gint64 next_row;  /* the first that has not been judged */
  gint64 renewed_row;
  gdouble fast_cycle_ms; /* 0 unless the rhythm is too fast for the broad measure */
  gfloat floor[2];       /* of the broad and the narrow measure */
  gfloat level[2];
  guint n_known;
  gdouble rows[8]; /* of the last beats, the newest first */
  gfloat heights[8];
} EpPicker;

void ep_picker_restart (EpPicker *self, gint64 row);

/* The row of the leads before which it has given every peak. */
gdouble ep_picker_reached (const EpPicker *self);

/* Gives the next peak that the activity so far settles. Once it has @ended, none waits for more. */
gboolean ep_picker_next (EpPicker *self, gboolean ended, EpPick *pick);
