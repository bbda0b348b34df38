#include "points/point-rhythm.h"

#include "dsp/deflection.h"
#include "dsp/order.h"
#include "dsp/series.h"
#include "ep-study/delineation.h"

static const struct {
  gdouble shortest_ms, longest_ms, envelope_ms, least_likeness, as_well, qrs_share, spike_reach_ms;
  gdouble same_cycle_ms, same_qrs_ms, same_stimulus_ms;
} params = {
  .shortest_ms = 100,
  .longest_ms = 1500,
  .envelope_ms = 10,     /* the reference's slopes are smoothed over this, to either side */
  .least_likeness = 0.7, /* of the reference to itself a cycle later */
  .as_well = 0.85,       /* a multiple of the cycle fits as well, and by chance a little better */
  .qrs_share = 0.5,      /* a slower wave than this share of the fastest is a P or T wave */
  .spike_reach_ms = 200, /* about the window, so that one which is widened still knows of them */
  .same_cycle_ms = 20,
  .same_qrs_ms = 15,
  .same_stimulus_ms = 3,
};

/* The shortest time after which the envelope of the slopes of @values repeats itself. */
static gdouble
measure_cycle_ms (const gfloat *values, guint n, gdouble per_ms)
{
  const guint shortest = (guint) (params.shortest_ms * per_ms);
  const guint longest = MIN ((guint) (params.longest_ms * per_ms), n * 3 / 5);
  if (shortest < 2 || longest <= shortest || !ep_all_finite (values, n))
    return NAN;
  g_autofree gfloat *envelope = g_new0 (gfloat, n);
  g_autofree gfloat *likeness = g_new0 (gfloat, longest + 1);
  for (guint i = 1; i < n; i++)
    envelope[i] = fabsf (values[i] - values[i - 1]);
  ep_smooth (envelope, n, (guint) (params.envelope_ms * per_ms));
  gfloat best = 0;
  for (guint lag = shortest - 1; lag <= longest; lag++) {
    likeness[lag] = (gfloat) fmax (ep_correlation (envelope, envelope + lag, n - lag), 0);
    best = MAX (best, likeness[lag]);
  }
  const gdouble enough = MAX (params.as_well * (gdouble) best, params.least_likeness);
  for (guint lag = shortest; lag < longest; lag++)
    if ((gdouble) likeness[lag] >= enough && likeness[lag] >= likeness[lag - 1]
        && likeness[lag] > likeness[lag + 1])
      return ep_refine_peak (likeness, lag) / per_ms;
  return NAN;
}

/* The surface leads of @beat as a recording; NULL where it has none. */
static EpRecording *
record_surface (const EpPointBeat *beat)
{
  const EpSignals *signals = beat->signals;
  guint channels[EP_ECG_LEADS];
  guint n = 0;
  for (guint channel = 0; channel < signals->n_leads && n < EP_ECG_LEADS; channel++)
    if (ep_is_surface_lead (beat->names[channel])
        && ep_all_finite (ep_signals_lead (signals, channel), signals->n_samples))
      channels[n++] = channel;
  g_autoptr (EpStream) stream
      = n > 0 && signals->n_samples > 0 ? ep_stream_new (n, signals->rate_hz, NULL) : NULL;
  if (stream == NULL)
    return NULL;
  stream->sample_type = EP_SAMPLE_FLOATS;
  EpSample *rows = g_new (EpSample, (gsize) n * signals->n_samples);
  for (guint k = 0; k < n; k++) {
    stream->channels[k].kind = EP_KIND_ECG;
    for (gsize i = 0; i < signals->n_samples; i++)
      rows[i * n + k].value = ep_signals_lead (signals, channels[k])[i];
  }
  return ep_recording_new_from_rows (stream, rows, signals->n_samples);
}

static gdouble
find_qrs_end (const EpTracing *tracing, gdouble from_sample, gdouble to_sample)
{
  g_autoptr (EpEcg) ecg = ep_ecg_new (tracing);
  if (ecg == NULL)
    return NAN;
  gint64 fastest = ep_ecg_position (ecg, from_sample);
  for (gint64 i = fastest; i <= ep_ecg_position (ecg, to_sample); i++)
    fastest = ecg->speed[i] > ecg->speed[fastest] ? i : fastest;
  const gfloat top
      = ep_range (ecg->speed + ecg->known.start, (gsize) ep_span_length (ecg->known)).high;
  return (gdouble) ecg->speed[fastest] >= params.qrs_share * (gdouble) top
             ? ep_find_qrs (ecg, ep_ecg_sample (ecg, (gdouble) fastest), 0).end
             : (gdouble) NAN;
}

EpPointRhythm
ep_point_rhythm_measure (const EpPointBeat *beat, const EpPointSource *source)
{
  EpPointRhythm rhythm = EP_UNKNOWN_POINT_RHYTHM;
  const gdouble per_ms = beat->signals->rate_hz / 1000;
  const gdouble zero = source->reference_sample;
  const gint reference = ep_point_beat_trace (beat, source, EP_TRACE_REFERENCE);
  if (reference >= 0)
    rhythm.cycle_ms = measure_cycle_ms (ep_signals_lead (beat->signals, (guint) reference),
                                        beat->signals->n_samples, per_ms);
  g_autoptr (EpRecording) recording = record_surface (beat);
  if (recording == NULL || !(zero >= 0 && zero < beat->signals->n_samples))
    return rhythm;
  g_autoptr (EpSetup) setup = ep_setup_new (recording->stream);
  const EpCatheters catheters = ep_catheters_find (setup);
  g_autoptr (EpTracing) tracing = ep_tracing_read (recording, setup, &catheters,
                                                   (EpSpan){ 0, recording->n_samples }, zero, NULL);
  if (tracing == NULL)
    return rhythm;
  const gdouble end
      = find_qrs_end (tracing, zero + source->from_ms * per_ms, zero + source->to_ms * per_ms);
  rhythm.qrs_end_ms = (end - zero) / per_ms;
  for (guint i = 0; i < tracing->stimuli->len && rhythm.n_stimuli < EP_MAX_POINT_STIMULI; i++) {
    const gdouble at_ms = (g_array_index (tracing->stimuli, EpStimulus, i).sample - zero) / per_ms;
    if (at_ms >= source->from_ms - params.spike_reach_ms
        && at_ms <= source->to_ms + params.spike_reach_ms)
      rhythm.stimuli_ms[rhythm.n_stimuli++] = at_ms;
  }
  return rhythm;
}

/* The median of the member at @offset, where more than half of all lie within @reach_ms of it. */
static gdouble
agree_on (const EpPointRhythm *rhythms, guint n_rhythms, gsize offset, gdouble reach_ms)
{
  g_autofree gfloat *values = g_new (gfloat, n_rhythms + 1);
  guint n = 0;
  for (guint i = 0; i < n_rhythms; i++) {
    values[n] = (gfloat) G_STRUCT_MEMBER (gdouble, &rhythms[i], offset);
    n += isfinite (values[n]) ? 1 : 0;
  }
  const gdouble median = ep_median (values, n);
  guint n_near = 0;
  for (guint i = 0; i < n; i++)
    n_near += fabs ((gdouble) values[i] - median) <= reach_ms;
  return 2 * n_near > n_rhythms ? median : (gdouble) NAN;
}

static gboolean
is_paced_at (const EpPointRhythm *rhythm, gdouble at_ms)
{
  for (guint k = 0; k < rhythm->n_stimuli; k++)
    if (fabs (rhythm->stimuli_ms[k] - at_ms) <= params.same_stimulus_ms)
      return TRUE;
  return FALSE;
}

EpPointRhythm
ep_point_rhythm_agree (const EpPointRhythm *rhythms, guint n_rhythms)
{
  EpPointRhythm agreed
      = { agree_on (rhythms, n_rhythms, offsetof (EpPointRhythm, cycle_ms), params.same_cycle_ms),
          agree_on (rhythms, n_rhythms, offsetof (EpPointRhythm, qrs_end_ms), params.same_qrs_ms) };
  for (guint i = 0; i < n_rhythms; i++)
    for (guint k = 0; k < rhythms[i].n_stimuli; k++) {
      const gdouble at_ms = rhythms[i].stimuli_ms[k];
      guint n_paced = 0;
      for (guint other = 0; other < n_rhythms; other++)
        n_paced += is_paced_at (&rhythms[other], at_ms) ? 1 : 0;
      if (2 * n_paced > n_rhythms && !is_paced_at (&agreed, at_ms)
          && agreed.n_stimuli < EP_MAX_POINT_STIMULI)
        agreed.stimuli_ms[agreed.n_stimuli++] = at_ms;
    }
  return agreed;
}
