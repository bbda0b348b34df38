/* Raw blocks to leads: scaled, referenced, derived and filtered as a set-up says. */
#pragma once

#include "core/recording.h"

typedef struct {
  const guint *leads; /* which ones; NULL for all */
  guint n_leads;
  /* Output sample k is the mean of input samples k x stride .. (k + 1) x stride - 1, taken before
   * filtering; 0 or 1 keeps the rate. */
  guint stride;
  gboolean unfiltered;
} EpLeadChoice;

/* The result does not depend on how the input is cut into blocks. A missing input gives NaN.
 * Filters start, and start again after a gap, as if the first value had always been there. After
 * 50 ms or more at a rail they start again too, and follow the baseline quickly for a while. */
typedef struct EpLeadStream EpLeadStream;

EpLeadStream *ep_lead_stream_new (const EpStream *stream, const EpSetup *setup,
                                  const EpLeadChoice *choice);
void ep_lead_stream_free (EpLeadStream *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpLeadStream, ep_lead_stream_free)

/* The only channels that it reads, in rising order. */
const guint *ep_lead_stream_channels (const EpLeadStream *self, guint *n_channels);

/* Output sample k of the @index-th chosen lead shows the heart at sample k x stride + this. It
 * allows for the channel's sampling offset, the stride and the low-pass delay. */
gdouble ep_lead_stream_shift_samples (const EpLeadStream *self, guint index);

/* How many output samples of the @index-th chosen lead have been at a rail so far. */
guint ep_lead_stream_n_clipped (const EpLeadStream *self, guint index);

/* Writes [sample][chosen lead] to @out, which has room for block->n_samples / stride + 1 rows, and
 * returns which output samples those are. Does not allocate. */
EpSpan ep_lead_stream_push (EpLeadStream *self, const EpBlock *block, gfloat *out);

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
