#include "ep-study/tracing.h"

#include "dsp/deflection.h"
#include "dsp/filter.h"
#include "dsp/order.h"
#include "dsp/series.h"

/* Found by trial on the recordings of docs/ep-study.md. A burst is a run of steep slopes. */
static const struct {
  gdouble blank_before_ms, blank_after_ms;
  gfloat quietest_mv, least_top, least_run, tail, edge, edge_over_noise;
} params = {
  .blank_before_ms = 2,    /* a stimulus is bridged from this before it */
  .blank_after_ms = 6,     /* to this after it */
  .quietest_mv = 0.002F,   /* keeps a threshold above the converter's steps */
  .least_top = 4,          /* times the noise that a burst reaches, */
  .least_run = 2.5F,       /* and that it stays above, */
  .tail = 0.06F,           /* as it does above this share of its top */
  .edge = 0.15F,           /* share of its steepest slope at which it starts and ends, */
  .edge_over_noise = 3.5F, /* or this many times the noise */
};

static gboolean
is_missing (const EpSignals *signals, gint64 position)
{
  for (guint i = 0; i < signals->n_leads; i++)
    if (isfinite (ep_signals_lead (signals, i)[position]))
      return FALSE;
  return TRUE;
}

static EpSpan
known_round (const EpSignals *signals, gdouble anchor_sample)
{
  const gint64 anchor = (gint64) CLAMP (ep_signals_position (signals, 0, anchor_sample), 0,
                                        signals->n_samples - 1.0);
  EpSpan run = { anchor, anchor };
  while (run.end < signals->n_samples && !is_missing (signals, run.end))
    run.end++;
  while (run.start > 0 && run.end > anchor && !is_missing (signals, run.start - 1))
    run.start--;
  return run;
}

/* With no step at either side of a gap, so that none is taken for a spike. */
static void
level_gaps (gfloat *values, guint n)
{
  gfloat level = 0;
  gfloat offset = NAN;
  for (guint i = 0; i < n; i++) {
    if (!(fabsf (values[i]) < 1e12F))
      offset = NAN;
    else if (isnan (offset))
      offset = level - values[i];
    level = values[i] = isnan (offset) ? level : values[i] + offset;
  }
}

static void
clean_lead (const EpTracing *self, guint index, gdouble notch_hz)
{
  const EpSignals *signals = self->signals;
  const gdouble per_ms = signals->rate_hz / 1000;
  gfloat *values = ep_signals_lead (signals, index);
  for (guint s = 0; s < self->stimuli->len; s++) {
    const gdouble at
        = ep_signals_position (signals, 0, g_array_index (self->stimuli, EpStimulus, s).sample);
    const guint from = (guint) MAX (floor (at - params.blank_before_ms * per_ms), 0);
    const guint to
        = MIN ((guint) ceil (at + params.blank_after_ms * per_ms), signals->n_samples - 1);
    for (guint i = from + 1; i < to; i++)
      values[i]
          = values[from] + (values[to] - values[from]) * (gfloat) (i - from) / (gfloat) (to - from);
  }
  EpCascade notch = ep_cascade_design ((EpFilter){ 0, 0, notch_hz }, signals->rate_hz);
  for (guint i = 0; notch_hz > 0 && i < signals->n_samples; i++)
    values[i] = ep_cascade_step (&notch, values[i]);
}

EpTracing *
ep_tracing_read (EpRecording *recording, const EpSetup *setup, const EpCatheters *catheters,
                 EpSpan span, gdouble anchor_sample, GError **error)
{
  const gdouble rate_hz = recording->stream->rate_hz;
  const EpLeadChoice choice
      = { catheters->leads, catheters->n_leads, ep_marking_stride (rate_hz), TRUE };
  span.end = MAX (span.end, span.start + 8 * choice.stride);
  EpSignals *signals = ep_signals_read (recording, setup, &choice, span, 0, error);
  if (signals == NULL)
    return NULL;
  EpTracing *self = g_new0 (EpTracing, 1);
  const EpSpan run = known_round (signals, anchor_sample);
  self->catheters = *catheters;
  self->signals = signals;
  self->per_ms = rate_hz / 1000 * ep_species_info (setup->rules.species)->conduction_scale;
  self->known = (EpSpan){ llround (ep_signals_sample (signals, 0, (gdouble) run.start)),
                          llround (ep_signals_sample (signals, 0, (gdouble) run.end)) };
  for (guint i = 0; i < signals->n_leads; i++)
    level_gaps (ep_signals_lead (signals, i), signals->n_samples);
  self->stimuli = ep_stimuli_find (signals, catheters, setup->rules.species);
  for (guint i = 0; i < catheters->first[EP_ROLE_STIMULUS]; i++)
    clean_lead (self, i, ep_setup_lead (setup, catheters->leads[i])->filter.notch_hz);
  return self;
}

void
ep_tracing_free (EpTracing *self)
{
  for (guint i = 0; i < self->catheters.n_leads; i++)
    g_clear_pointer (&self->bursts[i], g_array_unref);
  ep_signals_unref (self->signals);
  g_array_unref (self->stimuli);
  g_free (self);
}

static void
add_burst (const EpTracing *self, guint index, const gfloat *slopes, EpSpan run, gfloat noise)
{
  const gfloat size = ep_range (slopes + run.start, (gsize) ep_span_length (run)).high;
  const gfloat least = MIN (MAX (params.edge * size, params.edge_over_noise * noise), size);
  while (slopes[run.start] < least)
    run.start++;
  while (slopes[run.end - 1] < least)
    run.end--;
  const EpBurst burst
      = { ep_signals_sample (self->signals, index, (gdouble) run.start - 0.5),
          ep_signals_sample (self->signals, index, (gdouble) run.end), size, size / noise };
  g_array_append_val (self->bursts[index], burst);
}

const GArray *
ep_tracing_bursts (EpTracing *self, guint index)
{
  if (self->bursts[index] != NULL)
    return self->bursts[index];
  self->bursts[index] = g_array_new (FALSE, FALSE, sizeof (EpBurst));
  const EpSignals *signals = self->signals;
  const gdouble per_ms = self->per_ms / signals->stride;
  const guint apart = MAX ((guint) lround (per_ms), 1);
  const EpSpan known = ep_span_intersect (
      (EpSpan){ (gint64) ep_signals_position (signals, 0, (gdouble) self->known.start),
                (gint64) ep_signals_position (signals, 0, (gdouble) self->known.end) },
      (EpSpan){ apart, (gint64) signals->n_samples - apart });
  const guint n = signals->n_samples;
  const gfloat *values = ep_signals_lead (signals, index);
  g_autofree gfloat *slopes = g_new0 (gfloat, 3 * (gsize) n);
  gfloat *envelope = slopes + n;
  gfloat *spare = envelope + n;
  for (gint64 i = known.start; i < known.end; i++)
    slopes[i] = envelope[i] = fabsf (values[i + apart] - values[i - apart]);
  ep_smooth (envelope, n, 2 * apart);
  memcpy (spare, envelope, n * sizeof *spare);
  const gfloat noise
      = fmaxf (ep_median (spare + known.start, (guint) ep_span_length (known)), params.quietest_mv);
  for (gint64 i = known.start; i < known.end; i++) {
    EpSpan run = { i, i };
    gfloat top = 0;
    /* The tail of a large deflection is left behind, so that it does not swallow the next. */
    for (; i < known.end && (i == run.start || (top > 0 && i < run.end + 3 * apart)); i++)
      if (envelope[i] > MAX (params.least_run * noise, params.tail * top)) {
        top = MAX (top, envelope[i]);
        run.end = i + 1;
      }
    if (top > params.least_top * noise)
      add_burst (self, index, slopes, run, noise);
    i--;
  }
  return self->bursts[index];
}

const EpBurst *
ep_tracing_largest (EpTracing *self, guint index, gdouble from, gdouble to)
{
  const GArray *bursts = ep_tracing_bursts (self, index);
  const EpBurst *largest = NULL;
  for (guint i = 0; i < bursts->len; i++) {
    const EpBurst *burst = &g_array_index (bursts, EpBurst, i);
    if (burst->onset >= from && burst->onset < to
        && (largest == NULL || burst->size > largest->size))
      largest = burst;
  }
  return largest;
}

const EpBurst *
ep_tracing_first (EpTracing *self, guint index, gdouble from, gdouble to, gdouble least_size)
{
  const GArray *bursts = ep_tracing_bursts (self, index);
  for (guint i = 0; i < bursts->len; i++) {
    const EpBurst *burst = &g_array_index (bursts, EpBurst, i);
    if (burst->onset >= from && burst->onset < to && burst->size >= least_size)
      return burst;
  }
  return NULL;
}
