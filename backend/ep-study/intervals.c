#include "ep-study/intervals.h"

#include "beats/detector.h"
#include "dsp/deflection.h"
#include "ep-study/landmarks.h"

#define BEFORE_MS 700.0
#define AFTER_MS 420.0
#define LONGEST_CYCLE_MS 3000.0
#define LONGEST_VA_MS 360.0
#define LATENCY_MS 80.0 /* the longest from a stimulus to the QRS that it starts directly */

const char *const ep_landmark_names[]
    = { "P", "A", "H", "QRS on", "QRS off", "retrograde A", NULL };

static const struct {
  EpIntervalInfo info;
  EpLimits usual[EP_N_SPECIES];
} kinds[EP_N_INTERVALS] = {
  { { N_ ("Cycle"), "cycle_ms", -1, -1 },
    { { 600, 1200 }, { 375, 1000 }, { 460, 1000 }, { 80, 200 }, { 180, 400 }, { 120, 240 } } },
  { { N_ ("PA"), "pa_ms", EP_LANDMARK_P, EP_LANDMARK_A },
    { { 25, 55 }, { 10, 40 }, { 10, 45 }, { NAN, NAN }, { NAN, NAN }, { NAN, NAN } } },
  { { N_ ("AH"), "ah_ms", EP_LANDMARK_A, EP_LANDMARK_H },
    { { 55, 125 }, { 45, 110 }, { 50, 110 }, { 18, 40 }, { NAN, NAN }, { NAN, NAN } } },
  { { N_ ("HV"), "hv_ms", EP_LANDMARK_H, EP_LANDMARK_QRS_ON },
    { { 35, 55 }, { 25, 45 }, { 20, 45 }, { 7, 16 }, { NAN, NAN }, { NAN, NAN } } },
  { { N_ ("VA"), "va_ms", EP_LANDMARK_QRS_ON, EP_LANDMARK_RETROGRADE_A },
    { { NAN, NAN }, { NAN, NAN }, { NAN, NAN }, { NAN, NAN }, { NAN, NAN }, { NAN, NAN } } },
  { { N_ ("QRS"), "qrs_ms", EP_LANDMARK_QRS_ON, EP_LANDMARK_QRS_OFF },
    { { NAN, 110 }, { NAN, 70 }, { NAN, 85 }, { NAN, 20 }, { NAN, 60 }, { NAN, 30 } } },
};

const EpIntervalInfo *
ep_interval_info (EpIntervalKind kind)
{
  return &kinds[kind].info;
}

EpLimits
ep_interval_limits (const EpRules *rules, EpIntervalKind kind)
{
  const EpLimits own = rules->limits[kind];
  const EpLimits usual = kinds[kind].usual[rules->species];
  return (EpLimits){ isnan (own.low_ms) ? usual.low_ms : own.low_ms,
                     isnan (own.high_ms) ? usual.high_ms : own.high_ms };
}

gboolean
ep_interval_is_unusual (const EpRules *rules, EpIntervalKind kind, gdouble value_ms)
{
  const EpLimits limits = ep_interval_limits (rules, kind);
  return round (value_ms) < limits.low_ms || round (value_ms) > limits.high_ms;
}

gboolean
ep_intervals_possible (const EpSetup *setup)
{
  const EpCatheters catheters = ep_catheters_find (setup);
  return ep_catheters_count (&catheters, EP_ROLE_SURFACE) > 0
         || ep_catheters_count (&catheters, EP_ROLE_HIS) > 0 || catheters.pressure >= 0;
}

static EpSpan
tracing_span (const EpStream *stream, const EpSetup *setup, gdouble sample)
{
  const gdouble per_ms
      = stream->rate_hz / 1000 * ep_species_info (setup->rules.species)->conduction_scale;
  return (EpSpan){ (gint64) (sample - BEFORE_MS * per_ms), (gint64) (sample + AFTER_MS * per_ms) };
}

EpSpan
ep_intervals_span (const EpStream *stream, const EpSetup *setup, const EpBeatTime *time)
{
  EpSpan span = tracing_span (stream, setup, time->sample);
  if (time->cycle_ms <= LONGEST_CYCLE_MS)
    span.start
        = MIN (span.start, (gint64) (time->sample - time->cycle_ms * stream->rate_hz / 1000));
  span.end += 8 * ep_marking_stride (stream->rate_hz);
  return span;
}

static gboolean
measure_pressure (EpRecording *recording, const EpSetup *setup, EpIntervals *self, GError **error)
{
  const gdouble rate_hz = recording->stream->rate_hz;
  const gdouble cycle_ms = self->ms[EP_INTERVAL_CYCLE];
  if (self->pressure_lead < 0 || !(cycle_ms <= LONGEST_CYCLE_MS))
    return TRUE;
  const guint lead = (guint) self->pressure_lead;
  const EpSpan span
      = { (gint64) (self->beat_sample - cycle_ms * rate_hz / 1000), (gint64) self->beat_sample };
  /* Means of 5 ms keep noise out of the extremes. */
  const gdouble stride = rate_hz / 200 * ep_species_info (setup->rules.species)->conduction_scale;
  g_autoptr (EpSignals) signals = ep_signals_read (
      recording, setup, &(EpLeadChoice){ &lead, 1, (guint) MAX (stride, 1), TRUE }, span, 0, error);
  if (signals == NULL)
    return FALSE;
  gdouble sum = 0, lowest = INFINITY, highest = -INFINITY;
  for (guint i = 0; i < signals->n_samples; i++) {
    sum += (gdouble) signals->values[i];
    lowest = fmin (lowest, signals->values[i]);
    highest = fmax (highest, signals->values[i]);
  }
  if (isfinite (sum) && highest > lowest) {
    self->systolic = highest;
    self->diastolic = lowest;
    self->mean = sum / signals->n_samples;
  }
  return TRUE;
}

/* The last stimulus between two samples; with @ventricular, but for those given in an atrium. */
static gdouble
last_stimulus (const EpTracing *tracing, gdouble from, gdouble to, gboolean ventricular)
{
  gdouble last = NAN;
  for (guint i = 0; i < tracing->stimuli->len; i++) {
    const EpStimulus *stimulus = &g_array_index (tracing->stimuli, EpStimulus, i);
    const EpRole role
        = stimulus->index >= 0 ? tracing->catheters.roles[stimulus->index] : EP_N_ROLES;
    if (stimulus->sample >= from && stimulus->sample <= to
        && (ventricular ? !ep_role_is_atrial (role) : role != EP_ROLE_VENTRICLE))
      last = stimulus->sample;
  }
  return last;
}

/* The start of the largest deflection near the beat, on the leads of @role. */
static EpLandmark
earliest_v (EpTracing *tracing, EpRole role, gdouble from, gdouble to)
{
  const EpCatheters *catheters = &tracing->catheters;
  EpLandmark earliest = { NAN, ep_catheters_lead (catheters, role) };
  for (guint i = catheters->first[role]; i < catheters->first[role + 1]; i++) {
    const EpBurst *burst = ep_tracing_largest (tracing, i, from, to);
    if (burst != NULL && !(burst->onset >= earliest.sample))
      earliest = (EpLandmark){ burst->onset, (gint) catheters->leads[i] };
  }
  return earliest;
}

static void
find_ventricles (EpTracing *tracing, gdouble previous, EpIntervals *self)
{
  const gdouble ms = tracing->per_ms;
  const gdouble beat = self->beat_sample;
  EpLandmark *on = &self->landmarks[EP_LANDMARK_QRS_ON];
  ep_find_qrs (tracing, beat, fmax (beat - 200 * ms, previous + 100 * ms), beat + 200 * ms,
               &on->sample, &self->landmarks[EP_LANDMARK_QRS_OFF].sample);
  if (ep_catheters_count (&tracing->catheters, EP_ROLE_SURFACE) == 0) {
    const EpLandmark his = earliest_v (tracing, EP_ROLE_HIS, beat - 60 * ms, beat + 40 * ms);
    *on = earliest_v (tracing, EP_ROLE_VENTRICLE, beat - 60 * ms, beat + 40 * ms);
    *on = on->lead < 0 || isnan (on->sample) || his.sample < on->sample ? his : *on;
  }
  const gdouble from = isnan (on->sample) ? beat - 220 * ms : on->sample - LATENCY_MS * ms;
  self->stimulus_sample = last_stimulus (tracing, fmax (from, previous), beat - 10 * ms, TRUE);
  /* A paced QRS that grows out of the T wave before it has no start of its own to be seen. */
  if (on->sample < self->stimulus_sample
      || (isnan (on->sample) && isfinite (self->stimulus_sample)))
    on->sample = self->stimulus_sample;
}

static void
find_landmarks (EpTracing *tracing, gdouble previous, EpIntervals *self)
{
  const gdouble ms = tracing->per_ms;
  EpLandmark *marks = self->landmarks;
  find_ventricles (tracing, previous, self);
  const gdouble qrs = marks[EP_LANDMARK_QRS_ON].sample;
  const gdouble start = isnan (qrs) ? self->beat_sample - 40 * ms : qrs;
  if (isnan (self->stimulus_sample)) {
    /* With no beat before it in the list, one may still lie at the start of the recording. */
    ep_find_his (tracing, start, isnan (previous) ? start - 280 * ms : previous + 70 * ms,
                 &marks[EP_LANDMARK_A], &marks[EP_LANDMARK_H]);
    const gdouble a = marks[EP_LANDMARK_A].sample;
    self->stimulus_sample = isnan (a)
                                ? last_stimulus (tracing, start - 380 * ms, start - 60 * ms, FALSE)
                                : last_stimulus (tracing, a - 140 * ms, a, FALSE);
    if (isnan (self->stimulus_sample) && isfinite (a))
      marks[EP_LANDMARK_P].sample
          = ep_find_p (tracing, a, isnan (previous) ? -(gdouble) INFINITY : previous + 300 * ms);
  }
  if (isfinite (qrs)) {
    gdouble to = qrs + LONGEST_VA_MS * ms;
    for (gdouble paced; isfinite (paced = last_stimulus (tracing, qrs - 100 * ms, to, FALSE))
                        && paced != self->stimulus_sample;)
      to = paced - 1;
    marks[EP_LANDMARK_RETROGRADE_A] = ep_find_retrograde (tracing, qrs, to);
  }
}

static void
apply_edits (const EpEdits *edits, gdouble rate_hz, EpIntervals *self)
{
  for (guint i = 0; edits != NULL && i < edits->landmarks->len; i++) {
    const EpLandmarkEdit *edit = &g_array_index (edits->landmarks, EpLandmarkEdit, i);
    if (!(fabs (edit->beat_sample - self->beat_sample) <= EP_EDIT_REACH_MS * rate_hz / 1000))
      continue;
    const gint kind = ep_name_index (ep_landmark_names, ep_text_or_empty (edit->landmark));
    if (kind >= 0)
      self->landmarks[kind] = (EpLandmark){ edit->sample, self->landmarks[kind].lead, TRUE };
  }
}

static EpIntervals
unmeasured (const EpSetup *setup, const EpCatheters *catheters, const EpBeatTime *time)
{
  EpIntervals self = { .beat_sample = time->sample,
                       .stimulus_sample = NAN,
                       .pressure_lead = catheters->pressure,
                       .systolic = NAN,
                       .diastolic = NAN,
                       .mean = NAN };
  const gint shown = ep_detector_reference_lead (setup);
  const gint surface = shown >= 0 && ep_setup_lead (setup, (guint) shown)->kind == EP_KIND_ECG
                           ? shown
                           : ep_catheters_lead (catheters, EP_ROLE_SURFACE);
  const gint his = ep_catheters_lead (catheters, EP_ROLE_HIS);
  const gint high = ep_catheters_lead (catheters, EP_ROLE_HIGH_ATRIUM);
  const gint leads[EP_N_LANDMARKS] = {
    surface, his,     his,
    surface, surface, high >= 0 ? high : ep_catheters_lead (catheters, EP_ROLE_CORONARY_SINUS)
  };
  for (guint i = 0; i < EP_N_LANDMARKS; i++)
    self.landmarks[i] = (EpLandmark){ NAN, leads[i] };
  self.ms[EP_INTERVAL_CYCLE] = time->cycle_ms;
  return self;
}

gboolean
ep_intervals_measure (EpRecording *recording, const EpSetup *setup, const GArray *beats,
                      guint index, const EpEdits *edits, EpIntervals *intervals, GError **error)
{
  const gdouble rate_hz = recording->stream->rate_hz;
  const EpBeatTime *time = &g_array_index (beats, EpBeatTime, index);
  const EpCatheters catheters = ep_catheters_find (setup);
  EpIntervals self = unmeasured (setup, &catheters, time);
  gdouble local_v = NAN;
  if (catheters.n_leads > 0) {
    g_autoptr (EpTracing) tracing = ep_tracing_read (
        recording, setup, &catheters, tracing_span (recording->stream, setup, time->sample),
        time->sample, error);
    if (tracing == NULL)
      return FALSE;
    find_landmarks (tracing, time->sample - time->cycle_ms * rate_hz / 1000, &self);
    const gdouble qrs = self.landmarks[EP_LANDMARK_QRS_ON].sample;
    local_v = earliest_v (tracing, EP_ROLE_VENTRICLE, qrs - 20 * tracing->per_ms,
                          qrs + 100 * tracing->per_ms)
                  .sample;
  } else {
    self.stimulus_sample = time->stimulus_sample;
  }
  self.paced = isfinite (self.stimulus_sample);
  apply_edits (edits, rate_hz, &self);
  for (guint i = EP_INTERVAL_CYCLE + 1; i < EP_N_INTERVALS; i++) {
    const EpLandmark *to = &self.landmarks[kinds[i].info.to];
    /* HV ends at the earliest V in any lead. */
    const gdouble end
        = i == EP_INTERVAL_HV && !to->by_hand && local_v < to->sample ? local_v : to->sample;
    self.ms[i] = (end - self.landmarks[kinds[i].info.from].sample) * 1000 / rate_hz;
  }
  if (!measure_pressure (recording, setup, &self, error))
    return FALSE;
  *intervals = self;
  return TRUE;
}

void
ep_edits_clear_landmark (EpEdits *edits, gdouble beat_sample, EpLandmarkKind kind, gdouble rate_hz)
{
  for (guint i = edits->landmarks->len; i > 0; i--) {
    const EpLandmarkEdit *old = &g_array_index (edits->landmarks, EpLandmarkEdit, i - 1);
    if (ep_names_match (ep_text_or_empty (old->landmark), ep_landmark_names[kind])
        && fabs (old->beat_sample - beat_sample) <= EP_EDIT_REACH_MS * rate_hz / 1000)
      g_array_remove_index (edits->landmarks, i - 1);
  }
}

void
ep_edits_set_landmark (EpEdits *edits, gdouble beat_sample, EpLandmarkKind kind, gdouble sample,
                       gdouble rate_hz)
{
  const EpLandmarkEdit edit = { beat_sample, ep_text (ep_landmark_names[kind]), sample };
  ep_edits_clear_landmark (edits, beat_sample, kind, rate_hz);
  g_array_append_val (edits->landmarks, edit);
}
