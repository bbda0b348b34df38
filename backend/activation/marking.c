#include "activation/marking.h"

#include "dsp/order.h"

/* Where no origin is given, a number was found by trial on the recordings of docs/accuracy.md. */
static const struct {
  gdouble amplitude_ms, bare_ms, edge_ms, edge_confidence;
  gfloat clear, candidate, candidate_share, unseen_fall_ms;
} params = {
  .amplitude_ms = 40, /* to either side of a mark; holds a whole local deflection */
  .clear = 4.5F,      /* times the noise, which noise alone seldom reaches */
  .candidate = 3,     /* times the noise, for a deflection that its neighbours may speak for, */
  .candidate_share = 0.08F, /* and this share of the best one */
  .bare_ms = 250,           /* a shorter stretch may be all QRS */
  .edge_ms = 1.5,           /* a slope this near an end of the recording may be steeper beyond it */
  .unseen_fall_ms = 100,    /* the slowest that an R wave may fall, beyond the end */
  .edge_confidence = 0.3,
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

/* A lead that is still on its R wave when the recording ends has its downstroke to come. Without
 * this candidate, it would be marked on some early ripple. */
static void
offer_the_end (EpCandidates *candidates, const gfloat *values, EpSpan part)
{
  const EpRange range = ep_range (values + part.start, (gsize) ep_span_length (part));
  const gfloat last = values[part.end - 1];
  const gfloat rise = last - values[part.start];
  if (rise > 0 && last - range.low > range.high - last)
    ep_candidates_add (candidates,
                       (EpCandidate){ (gdouble) part.end - 1, rise / params.unseen_fall_ms });
}

EpDeflection
ep_marking_search (EpMarking *self, guint lead)
{
  const EpBeat *beat = self->beat;
  EpScorer *scorer = &self->scorer;
  const EpSpan window
      = ep_marking_window (self, lead, beat->window_start_sample, beat->window_end_sample);
  const EpSpan part = ep_marking_whole_part (self, lead);
  scorer->cut_start = part.start == self->known.start && part.start > 0;
  scorer->cut_end = part.end == self->known.end && part.end < beat->signals->n_samples;
  scorer->bare = (gdouble) ep_span_length (part) < params.bare_ms * beat->signals->rate_hz / 1000;
  ep_scorer_score (scorer, ep_signals_lead (beat->signals, lead),
                   ep_setup_method (self->marker->setup, lead), part, window, self->blanks);
  const EpDeflection found = ep_scorer_find (scorer, window);
  /* A threshold that the operator has set replaces this judgement. */
  if (scorer->busy || found.score >= params.clear * scorer->noise
      || !isnan (self->marker->setup->rules.threshold_mv))
    self->candidates[lead] = ep_scorer_candidates (
        scorer, window,
        scorer->busy ? -G_MAXFLOAT
                     : CLAMP (params.candidate * scorer->noise,
                              params.candidate_share * found.score, found.score / 2),
        scorer->busy && self->blanks->len == 0);
  if (scorer->busy && scorer->cut_end && window.end == part.end)
    offer_the_end (&self->candidates[lead], scorer->values, part);
  return found;
}

void
ep_marking_take (EpMarking *self, guint lead, guint candidate)
{
  const EpSignals *signals = self->beat->signals;
  const gdouble position = self->candidates[lead].of[candidate].position;
  const gdouble edge = params.edge_ms * signals->rate_hz / 1000;
  ep_marking_place (self, lead, MAX (ep_signals_sample (signals, lead, position), 0));
  if (position < (gdouble) self->known.start + edge
      || position > (gdouble) self->known.end - 1 - edge)
    ep_mark_doubt (&self->beat->marks[lead], params.edge_confidence,
                   _ ("at the edge of the recording"));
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
