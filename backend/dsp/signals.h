/* Stretches of leads in memory. */
#pragma once

#include "dsp/leads.h"

/* A stretch of leads in memory, one after the other. Reference-counted and constant. */
typedef struct {
  guint n_leads;
  guint n_samples;
  guint stride;
  gdouble rate_hz;        /* after the stride */
  gdouble *first_samples; /* for each lead, where on the sample clock its value 0 belongs */
  gfloat *values;         /* [lead][sample]; NaN where missing */
  guint *n_clipped;       /* for each lead, how many of its own channel's values were at a rail */
} EpSignals;

/* Reads @span, having run the filters over the @warm_up_s before it. Any thread. */
EpSignals *ep_signals_read (EpRecording *recording, const EpSetup *setup,
                            const EpLeadChoice *choice, EpSpan span, gdouble warm_up_s,
                            GError **error);

/* Zeros, starting at sample 0. */
EpSignals *ep_signals_new (guint n_leads, guint n_samples, guint stride, gdouble rate_hz);
EpSignals *ep_signals_ref (const EpSignals *signals);
void ep_signals_unref (EpSignals *signals);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpSignals, ep_signals_unref)

static inline gfloat *
ep_signals_lead (const EpSignals *signals, guint index)
{
  return signals->values + (gsize) index * signals->n_samples;
}

/* From a position in the values of the @index-th lead to the sample clock, and back. */
static inline gdouble
ep_signals_sample (const EpSignals *signals, guint index, gdouble position)
{
  return signals->first_samples[index] + position * signals->stride;
}

static inline gdouble
ep_signals_position (const EpSignals *signals, guint index, gdouble sample)
{
  return (sample - signals->first_samples[index]) / signals->stride;
}

/* The @index-th lead at @sample, interpolated; NaN outside. */
gdouble ep_signals_at (const EpSignals *signals, guint index, gdouble sample);
