/* Ensemble averages of the beats of a lead, and the lag of one average behind another. */
#pragma once

#include "dsp/signals.h"

/* A beat's window reaches this far to either side of the R peak. */
#define EP_BEAT_REACH_MS 400.0

/* The beats of one lead, each in a window with the R peak in its middle. */
typedef struct {
  gdouble rate_hz;
  guint length; /* odd */
  guint n_beats;
  gfloat *values; /* [beat][sample]; all finite */
} EpEnsemble;

/* Takes the wander out of every lead of @signals, without delay. Gaps stay. */
void ep_signals_remove_baseline (EpSignals *signals);

/* Moves the gdoubles @samples, which lie near beats of the @index-th lead, to the R peaks, so that
 * they agree to a fraction of a sample. Removes those whose beats are unlike most, or not whole. */
void ep_align_beats (const EpSignals *signals, guint index, GArray *samples);

/* The windows about @samples of the @index-th lead, but for those that a gap or an end cuts. */
EpEnsemble *ep_ensemble_cut (const EpSignals *signals, guint index, const GArray *samples);
void ep_ensemble_free (EpEnsemble *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpEnsemble, ep_ensemble_free)

/* Drops the beats that lie much farther from the median beat than most do. */
void ep_ensemble_reject (EpEnsemble *self);

/* The Wiener-filtered mean of two beats or more, without hum and about its isoelectric level.
 * g_free() it. */
gfloat *ep_ensemble_average (const EpEnsemble *self);

typedef struct {
  gdouble lag_ms;  /* later is positive */
  gdouble clarity; /* the correlation there, in standard errors of its mean over the beats */
} EpLag;

/* Where @average, of @self, correlates best with the QRS of @reference, in either polarity. Both
 * are as long as its windows. */
EpLag ep_ensemble_lag (const EpEnsemble *self, const gfloat *average, const gfloat *reference);
