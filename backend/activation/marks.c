#include "activation/marks.h"

#include "activation/joint-choice.h"
#include "activation/repolarisation.h"
#include "beats/integrity.h"
#include "beats/saturation.h"
#include "dsp/order.h"

/* Where no origin is given, a number was found by trial on the recordings of docs/accuracy.md. */
static const struct {
  gdouble noise_times, rival_cost, doubtful, refractory_ms;
  gfloat least_bipolar, least_unipolar, instant_ms, repeat;
  guint least_cyclic;
} params = {
  .noise_times = 3,        /* a mark of this many times the noise has no confidence */
  .rival_cost = 0.8,       /* of the confidence goes to an equal rival */
  .doubtful = 0.35,        /* a mark with less confidence is worth a look */
  .least_bipolar = 0.01F,  /* share of its peers' amplitude that a bipole needs */
  .least_unipolar = 0.03F, /* and any other lead */
  .instant_ms = 4,         /* the middle 40 % of the marks within this are no wave */
  .least_cyclic = 16,      /* marks are needed to tell that they fill the cycle */
  .refractory_ms = 60,     /* a deflection this far from a lead's best, */
  .repeat = 0.55F,         /* and with this share of its score, is another activation */
};

static void
withhold (EpMark *mark, EpStatus status, const char *reason)
{
  const gdouble amplitude_mv = mark->amplitude_mv;
  *mark = ep_mark_blank (status, reason);
  mark->amplitude_mv = amplitude_mv;
}

/* Confidence falls as the deflection sinks towards the noise, and as another one rivals it. */
static void
find_activation (EpMarking *self, guint lead)
{
  const EpBeat *beat = self->beat;
  EpMark *mark = &beat->marks[lead];
  const EpDeflection found = ep_marking_search (self, lead);
  if (self->candidates[lead].n == 0) {
    mark->amplitude_mv
        = ep_marking_amplitude_mv (self, lead, beat->window_start_sample, beat->window_end_sample);
    mark->reason = _ ("no clear deflection");
    return;
  }
  const gfloat score = MAX (found.score, G_MINFLOAT);
  const gdouble rival = found.second_score / score;
  const gdouble clearness = 1 - params.noise_times * (gdouble) self->scorer.noise / (gdouble) score;
  mark->status = EP_STATUS_OK;
  mark->confidence = MAX (clearness, 0) * (1 - params.rival_cost * rival * rival);
  mark->fractionated = found.n_large >= 3;
  if (found.n_large == 2)
    mark->second_sample = ep_signals_sample (beat->signals, lead, found.second_position);
  mark->doubtful = mark->confidence < params.doubtful;
  mark->reason = mark->fractionated   ? _ ("fractionated")
                 : found.n_large == 2 ? _ ("double potential")
                 : mark->doubtful     ? _ ("close to the noise")
                                      : NULL;
  ep_marking_take (self, lead, 0);
}

/* In a stretch that is all QRS, a large lead is never quiet, and passes for a noisy one. */
static gboolean
is_only_busy (EpMarking *self, guint lead, EpFault fault)
{
  if (fault != EP_FAULT_NOISY)
    return FALSE;
  ep_marking_search (self, lead);
  return self->scorer.busy;
}

static void
mark_lead (EpMarking *self, guint lead, EpFault fault, EpMarkFlags flags)
{
  EpMark *mark = &self->beat->marks[lead];
  const EpUse use = ep_setup_lead (self->marker->setup, lead)->use;
  if (flags & EP_MARK_EXCLUDED)
    withhold (mark, EP_STATUS_EXCLUDED, _ ("beat left out"));
  else if (use == EP_USE_EXCLUDED)
    withhold (mark, EP_STATUS_EXCLUDED, _ ("left out"));
  else if (!self->marker->wanted[lead])
    withhold (mark, EP_STATUS_EXCLUDED, _ ("not an electrogram"));
  else if (ep_span_length (ep_marking_whole_part (self, lead)) == 0)
    withhold (mark, EP_STATUS_GAP, _ ("samples are missing"));
  else if (fault != EP_FAULT_NONE && use != EP_USE_FORCED && !is_only_busy (self, lead, fault))
    withhold (mark, EP_STATUS_BAD, ep_fault_name (fault));
  else
    find_activation (self, lead);
}

/* Of the usual amplitude of its peers. The bipoles that matter most, in scar, are very small. */
static gfloat
least_share (const EpMarking *self, guint lead)
{
  return self->marker->kinds[lead] == EP_KIND_BIPOLAR ? params.least_bipolar
                                                      : params.least_unipolar;
}

static void
apply_threshold (EpMarking *self)
{
  const EpBeat *beat = self->beat;
  const gdouble threshold_mv = self->marker->setup->rules.threshold_mv;
  g_autofree gfloat *amplitudes = g_new (gfloat, 2 * (gsize) beat->n_marks);
  gfloat *usual = amplitudes + beat->n_marks;
  for (guint i = 0; i < beat->n_marks; i++)
    amplitudes[i]
        = beat->marks[i].status == EP_STATUS_OK ? (gfloat) beat->marks[i].amplitude_mv : NAN;
  ep_peers_median (self->marker->peers, amplitudes, beat->n_marks, usual);
  for (guint i = 0; i < beat->n_marks; i++)
    if (amplitudes[i]
        < (isnan (threshold_mv) ? least_share (self, i) * usual[i] : (gfloat) threshold_mv))
      withhold (&beat->marks[i], EP_STATUS_LOW, _ ("under the threshold"));
}

/* At a raised gain the rails lie within the stream's own, and filters hide that a lead is at one.
 * Its edges pass for a spike, or for one instant of activation everywhere: the counts there tell.
 */
static gboolean
has_saturated_edge (const EpMarking *self)
{
  const EpBeat *beat = self->beat;
  for (guint i = 0; i < beat->spikes->len; i++)
    if (ep_saturation_is_near (self->marker->recording, g_array_index (beat->spikes, gdouble, i)))
      return TRUE;
  g_autofree gfloat *times_ms = g_new (gfloat, beat->n_marks);
  guint n = 0;
  for (guint i = 0; i < beat->n_marks; i++)
    if (beat->marks[i].status == EP_STATUS_OK)
      times_ms[n++] = (gfloat) beat->marks[i].lat_ms;
  const gfloat early_ms = ep_quantile (times_ms, n, 0.3);
  return ep_quantile (times_ms, n, 0.7) - early_ms < params.instant_ms
         && ep_saturation_is_near (self->marker->recording,
                                   beat->time.sample + (gdouble) early_ms * self->marker->per_ms);
}

/* A shock, or relays that open, put most leads at their rails; what the rest show is no better. */
static void
withhold_if_saturated (EpMarking *self, const EpIntegrity *integrity)
{
  const EpBeat *beat = self->beat;
  guint n_wanted = 0;
  guint n_clipped = 0;
  for (guint i = 0; i < beat->n_marks; i++) {
    n_wanted += self->marker->wanted[i] ? 1 : 0;
    n_clipped += self->marker->wanted[i] && integrity[i].fault == EP_FAULT_CLIPPED;
  }
  const gboolean saturated
      = n_wanted >= 4 && (2 * n_clipped > n_wanted || has_saturated_edge (self));
  for (guint i = 0; saturated && i < beat->n_marks; i++)
    if (beat->marks[i].status != EP_STATUS_EXCLUDED)
      withhold (&beat->marks[i], EP_STATUS_BAD, _ ("saturated"));
}

static void
apply_edits (EpMarking *self, const EpEdits *edits)
{
  const EpBeat *beat = self->beat;
  for (guint i = 0; i < edits->marks->len; i++) {
    const EpMarkEdit *edit = &g_array_index (edits->marks, EpMarkEdit, i);
    const gboolean own
        = fabs (edit->beat_sample - beat->time.sample) <= EP_EDIT_REACH_MS * self->marker->per_ms
          || (edit->sample >= beat->window_start_sample && edit->sample < beat->window_end_sample);
    if (!own || (guint) edit->lead >= beat->n_marks || !isfinite (edit->sample)
        || ep_setup_lead (self->marker->setup, (guint) edit->lead)->use == EP_USE_EXCLUDED)
      continue;
    withhold (&beat->marks[edit->lead], EP_STATUS_MANUAL, NULL);
    ep_marking_place (self, (guint) edit->lead, edit->sample);
    beat->marks[edit->lead].confidence = 1;
  }
}

/* A belt lies between the chambers, and sees both. */
static gdouble
find_repeat_share (const EpMarking *self, const EpElectrodes *array)
{
  const gdouble apart
      = params.refractory_ms * self->marker->time_scale * self->beat->signals->rate_hz / 1000;
  guint n_repeating = 0;
  for (guint i = 0; array->shape != EP_SHAPE_RING && i < array->n; i++) {
    const EpCandidates *own = &self->candidates[array->leads[i]];
    gboolean repeats = FALSE;
    for (guint k = 1; k < own->n; k++)
      repeats = repeats
                || (own->of[k].score >= params.repeat * own->of[0].score
                    && fabs (own->of[k].position - own->of[0].position) >= apart);
    n_repeating += repeats ? 1 : 0;
  }
  return (gdouble) n_repeating / MAX (array->n, 1);
}

/* Re-entry leaves no long part of the cycle without activation somewhere. */
static gdouble
find_period_ms (const EpBeat *beat)
{
  const gdouble cycle_ms = beat->time.cycle_ms;
  guint counts[10] = { 0 };
  guint n = 0;
  for (guint i = 0; cycle_ms > 0 && i < beat->n_marks; i++)
    if (ep_status_is_mapped (beat->marks[i].status)) {
      counts[(guint) (10 * (ep_wrap (beat->marks[i].lat_ms, cycle_ms) / cycle_ms + 0.5)) % 10]++;
      n++;
    }
  guint n_empty = 0;
  for (guint k = 0; k < 10; k++)
    n_empty += counts[k] <= n / 100;
  return n >= params.least_cyclic && n_empty <= 1 ? cycle_ms : 0;
}

void
ep_marking_run (EpMarking *self, const EpEdits *edits, EpMarkFlags flags)
{
  const EpMarker *marker = self->marker;
  EpBeat *beat = self->beat;
  g_autofree EpIntegrity *integrity
      = ep_integrity_check (beat->signals, marker->recording->stream, marker->setup);
  self->candidates = g_new0 (EpCandidates, beat->n_marks);
  ep_scorer_init (&self->scorer, beat->signals->n_samples, beat->signals->rate_hz);
  for (guint i = 0; i < beat->n_marks; i++)
    mark_lead (self, i, integrity[i].fault, flags);
  apply_threshold (self);
  withhold_if_saturated (self, integrity);
  if (edits != NULL && !(flags & EP_MARK_EXCLUDED))
    apply_edits (self, edits);
  beat->period_ms = find_period_ms (beat);
  for (guint a = 0; a < marker->setup->arrays->len; a++) {
    beat->repeat_share = MAX (beat->repeat_share, find_repeat_share (self, &marker->arrays[a]));
    ep_marking_choose (self, &marker->arrays[a]);
  }
  if (flags & EP_MARK_REPOLARISATION)
    ep_marking_find_repolarisation (self);
  ep_beat_conclude (beat, marker->setup, marker->arrays);
  ep_scorer_clear (&self->scorer);
  g_clear_pointer (&self->candidates, g_free);
}
