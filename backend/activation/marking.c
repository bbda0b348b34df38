#include "activation/marking.h"

#include "dsp/order.h"

/* Where no origin is given, a number was found by trial on the recordings of docs/accuracy.md. */
static const struct {
  gdouble amplitude_ms;
  gfloat clear;
} params = {
  .amplitude_ms = 40, /* to either side of a mark; holds a whole local deflection */
  .clear = 4.5F,      /* times the noise, which noise alone seldom reaches */
};

EpSpan
ep_marking_window (const EpMarking *self, guint lead, gdouble from_sample, gdouble to_sample)
{
  const EpSignals *signals = self->beat->signals;
  const gdouble from = ep_signals_position (signals, lead, from_sample);
  const gdouble to = ep_signals_position (signals, lead, to_sample);
  return ep_span_intersect ((EpSpan){ (gint64) ceil (CLAMP (from, 0, signals->n_samples)),
                                      (gint64) ceil (CLAMP (to, 0, signals->n_samples)) },
                            self->known);
}

EpSpan
ep_marking_whole_part (const EpMarking *self, guint lead)
{
  const gfloat *values = ep_signals_lead (self->beat->signals, lead);
  EpSpan part = ep_marking_window (self, lead, self->beat->window_start_sample,
                                   self->beat->window_end_sample);
  if (ep_span_length (part) == 0
      || !ep_all_finite (values + part.start, (gsize) ep_span_length (part)))
    return (EpSpan){ 0, 0 };
  const gint64 end
      = MIN (self->known.end, part.end + (gint64) (self->beat->signals->rate_hz / 150));
  while (part.start > self->known.start && isfinite (values[part.start - 1]))
    part.start--;
  while (part.end < end && isfinite (values[part.end]))
    part.end++;
  return part;
}

EpDeflection
ep_marking_search (EpMarking *self, guint lead, gdouble from_sample, gdouble to_sample)
{
  const EpSpan window = ep_marking_window (self, lead, from_sample, to_sample);
  ep_scorer_score (&self->scorer, ep_signals_lead (self->beat->signals, lead),
                   ep_setup_method (self->marker->setup, lead), ep_marking_whole_part (self, lead),
                   window, self->blanks);
  EpDeflection found = ep_scorer_find (&self->scorer, window);
  /* A threshold that the operator has set replaces this judgement. */
  if (found.score < params.clear * self->scorer.noise
      && isnan (self->marker->setup->rules.threshold_mv))
    found.position = NAN;
  return found;
}

gdouble
ep_marking_amplitude_mv (const EpMarking *self, guint lead, gdouble from_sample, gdouble to_sample)
{
  const EpSpan span = ep_marking_window (self, lead, from_sample, to_sample);
  const gfloat *values = ep_signals_lead (self->beat->signals, lead) + span.start;
  const gsize n = (gsize) ep_span_length (span);
  const EpRange range
      = n > 0 && ep_all_finite (values, n) ? ep_range (values, n) : (EpRange){ NAN, NAN };
  return range.high - range.low;
}

void
ep_marking_place (EpMarking *self, guint lead, gdouble sample)
{
  const EpBeat *beat = self->beat;
  EpMark *mark = &beat->marks[lead];
  const gdouble reach = params.amplitude_ms * self->marker->per_ms;
  mark->sample = sample;
  mark->lat_ms = (sample - beat->time.sample) / self->marker->per_ms;
  mark->amplitude_mv = ep_marking_amplitude_mv (
      self, lead, MAX (sample - reach, MIN (beat->window_start_sample, sample - reach / 8)),
      MIN (sample + reach, MAX (beat->window_end_sample, sample + reach / 8)));
}
