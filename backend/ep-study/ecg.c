#include "ep-study/ecg.h"

#include "dsp/order.h"
#include "dsp/series.h"

static const struct {
  gdouble smooth_ms, slope_ms, rest_quantile, likeness_step_ms;
  gfloat noisy;
} params = {
  .smooth_ms = 1000. / 50, /* a mean over this cancels one mains, */
  .slope_ms = 1000. / 60,  /* and a difference over this the other */
  .rest_quantile = 0.2,    /* of the time lies between the waves, even in a fast rhythm */
  .noisy = 2.5F,           /* times the usual lead's noise, from which a lead counts less */
  .likeness_step_ms = 4,   /* slopes are compared this far apart, which loses nothing of them */
};

gint64
ep_ecg_length (const EpEcg *self, gdouble ms)
{
  return MAX (llround (ms * self->per_ms), 1);
}

gint64
ep_ecg_position (const EpEcg *self, gdouble sample)
{
  const gdouble position = round (ep_signals_position (self->tracing->signals, 0, sample));
  return (gint64) CLAMP (position, (gdouble) self->known.start, (gdouble) self->known.end - 1);
}

gdouble
ep_ecg_sample (const EpEcg *self, gdouble position)
{
  return ep_signals_sample (self->tracing->signals, 0, position);
}

static gfloat
quantile_of (const gfloat *values, EpSpan span, gdouble share)
{
  gfloat some[255];
  for (gint64 k = 0; k < (gint64) G_N_ELEMENTS (some); k++)
    some[k] = values[span.start + k * ep_span_length (span) / (gint64) G_N_ELEMENTS (some)];
  return ep_quantile (some, G_N_ELEMENTS (some), share);
}

/* Smooths each lead, and weighs it by what that took out of it. */
static gboolean
weigh_leads (EpEcg *self)
{
  const EpSignals *signals = self->tracing->signals;
  const guint n = signals->n_samples;
  gfloat noises_mv[EP_ECG_LEADS];
  gfloat sorted[EP_ECG_LEADS];
  guint n_live = 0;
  for (guint lead = 0; lead < self->n_leads; lead++) {
    const gfloat *values = ep_signals_lead (signals, lead);
    gfloat *smooth = memcpy (self->smooth + (gsize) lead * n, values, n * sizeof *values);
    ep_smooth (smooth, n, (guint) ep_ecg_length (self, params.smooth_ms) / 2);
    for (guint i = 0; i < n; i++)
      self->speed[i] = fabsf (values[i] - smooth[i]);
    const EpRange range = ep_range (values, n);
    /* Half of normal noise is within two thirds of its deviation. */
    noises_mv[lead] = range.high > range.low
                          ? 1.5F * quantile_of (self->speed, self->known, 0.5) + 1e-3F
                          : INFINITY;
    if (range.high > range.low)
      sorted[n_live++] = noises_mv[lead];
  }
  self->noise_mv = ep_quantile (sorted, n_live, 0.4);
  gfloat total = 0;
  for (guint lead = 0; n_live > 0 && lead < self->n_leads; lead++) {
    const gfloat share = MIN (params.noisy * self->noise_mv / noises_mv[lead], 1);
    total += self->weights[lead] = share * share * share * share;
  }
  for (guint lead = 0; n_live > 0 && lead < self->n_leads; lead++)
    self->weights[lead] /= total;
  return n_live > 0;
}

EpEcg *
ep_ecg_new (const EpTracing *tracing)
{
  const guint n = tracing->signals->n_samples;
  g_autoptr (EpEcg) self = g_new (EpEcg, 1);
  *self = (EpEcg){ .tracing = tracing,
                   .n_leads
                   = MIN (ep_catheters_count (&tracing->catheters, EP_ROLE_SURFACE), EP_ECG_LEADS),
                   .known = { 0, n },
                   .per_ms = tracing->per_ms / tracing->signals->stride,
                   .speed = g_new (gfloat, n) };
  self->smooth = g_new (gfloat, (gsize) n * self->n_leads);
  self->known = (EpSpan){ ep_ecg_position (self, (gdouble) tracing->known.start),
                          ep_ecg_position (self, (gdouble) tracing->known.end - 1) + 1 };
  if (ep_span_length (self->known) < 8 || !weigh_leads (self))
    return NULL;
  const gint64 lag = ep_ecg_length (self, params.slope_ms);
  memset (self->speed, 0, n * sizeof *self->speed);
  for (guint lead = 0; lead < self->n_leads; lead++)
    for (gint64 i = 0; i < n; i++) {
      const gfloat *smooth = ep_ecg_smooth (self, lead);
      const gfloat change = smooth[MIN (i + (lag + 1) / 2, n - 1)] - smooth[MAX (i - lag / 2, 0)];
      self->speed[i] += self->weights[lead] * change * change;
    }
  for (guint i = 0; i < n; i++)
    self->speed[i] = sqrtf (self->speed[i]) * (gfloat) (self->per_ms / (gdouble) lag);
  self->rest = quantile_of (self->speed, self->known, params.rest_quantile);
  return g_steal_pointer (&self);
}

void
ep_ecg_free (EpEcg *self)
{
  g_free (self->smooth);
  g_free (self->speed);
  g_free (self);
}

static gint64
within (const EpEcg *self, gint64 position)
{
  return CLAMP (position, self->known.start, self->known.end - 1);
}

gfloat
ep_ecg_distance_mv (const EpEcg *self, gint64 from, gint64 to, gboolean raw)
{
  gfloat sum = 0;
  for (guint lead = 0; lead < self->n_leads; lead++) {
    const gfloat *there
        = raw ? ep_signals_lead (self->tracing->signals, lead) : ep_ecg_smooth (self, lead);
    const gfloat change
        = there[within (self, to)] - ep_ecg_smooth (self, lead)[within (self, from)];
    sum += self->weights[lead] * change * change;
  }
  return sqrtf (sum);
}

gfloat
ep_ecg_bulge_mv (const EpEcg *self, gint64 from, gint64 middle, gint64 to)
{
  const gfloat share = (gfloat) (middle - from) / (gfloat) MAX (to - from, 1);
  gfloat sum = 0;
  for (guint lead = 0; lead < self->n_leads; lead++) {
    const gfloat *values = ep_ecg_smooth (self, lead);
    const gfloat off = values[within (self, middle)] - (1 - share) * values[within (self, from)]
                       - share * values[within (self, to)];
    sum += self->weights[lead] * off * off;
  }
  return sqrtf (sum);
}

/* Least squares: a corner at k adds the ramp max (i - k, 0) to a straight line, and the best is the
 * one whose ramp explains most of what that line leaves. */
gdouble
ep_ecg_corner (const EpEcg *self, EpSpan span)
{
  span = ep_span_intersect (span, self->known);
  const gint64 n = ep_span_length (span);
  if (n < 5)
    return NAN;
  const gdouble count = (gdouble) n;
  const gdouble middle = (count - 1) / 2;
  const gdouble spread = count * (count * count - 1) / 12;
  g_autofree gdouble *gains = g_new0 (gdouble, (gsize) n);
  for (guint lead = 0; lead < self->n_leads; lead++) {
    const gfloat *values = ep_signals_lead (self->tracing->signals, lead) + span.start;
    const gdouble mean = ep_mean (values, (guint) n);
    gdouble slope = 0;
    for (gint64 i = 0; i < n; i++)
      slope += ((gdouble) i - middle) * (gdouble) values[i] / spread;
    gdouble left = 0;
    gdouble along_ramp = 0;
    for (gint64 k = n - 2; k > 0; k--) {
      left += (gdouble) values[k + 1] - mean - slope * ((gdouble) (k + 1) - middle);
      along_ramp += left;
      gains[k] += (gdouble) self->weights[lead] * along_ramp * along_ramp;
    }
  }
  gint64 best = 1;
  for (gint64 k = 1; k < n - 1; k++) {
    const gdouble m = (gdouble) (n - 1 - k);
    const gdouble sum = m * (m + 1) / 2;
    const gdouble squares = sum * (2 * m + 1) / 3;
    const gdouble along_line = squares + ((gdouble) k - middle) * sum;
    gains[k] /= squares - sum * sum / count - along_line * along_line / spread;
    best = gains[k] > gains[best] ? k : best;
  }
  return (gdouble) (span.start + best);
}

gfloat
ep_ecg_likeness (const EpEcg *self, EpSpan span, gint64 lag)
{
  const gint64 apart = ep_ecg_length (self, params.slope_ms);
  const gint64 step = ep_ecg_length (self, params.likeness_step_ms);
  if (MIN (span.start, span.start - lag) < self->known.start
      || MAX (span.end, span.end - lag) > self->known.end)
    return 0;
  gfloat product = 0;
  gfloat squares = 1e-12F;
  for (guint lead = 0; lead < self->n_leads; lead++)
    for (gint64 i = span.start; i + apart < span.end; i += step) {
      const gfloat *values = ep_ecg_smooth (self, lead) + i;
      const gfloat now = values[apart] - values[0];
      const gfloat then = values[apart - lag] - values[-lag];
      product += self->weights[lead] * now * then;
      squares += self->weights[lead] * (now * now + then * then);
    }
  return 2 * product / squares;
}
