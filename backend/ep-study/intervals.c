#include "ep-study/intervals.h"

#include "beats/detector.h"
#include "dsp/deflection.h"
#include "ep-study/delineation.h"
#include "rhythm/episodes.h"

#define N_BEFORE 2 /* beats that are looked at with it */

/* Round bounds for a human heart, tried on the recordings of docs/ep-study.md. */
static const struct {
  gdouble before_ms, after_ms, longest_cycle_ms, furthest_ms, qrs_apart_ms, reference_ms,
      v_before_ms, v_after_ms, local_before_ms, local_after_ms, latency_ms, unseen_latency_ms,
      least_latency_ms, least_qrs_latency_ms, broad_ms, atrial_latency_ms, paced_av_ms,
      shortest_paced_av_ms, t_root_ms, p_cycle_ms, regular;
} params = {
  .before_ms = 560,           /* read before a beat, for the A that led to it */
  .after_ms = 680,            /* and after it, for the longest QT */
  .longest_cycle_ms = 3000,   /* a longer one is a pause, which has no pressure of its own */
  .furthest_ms = 4000,        /* no earlier beat is looked at */
  .qrs_apart_ms = 100,        /* a QRS starts no sooner after the reference before */
  .reference_ms = 40,         /* and usually this long before its own */
  .v_before_ms = 60,          /* with no surface lead, V starts from this before the reference */
  .v_after_ms = 40,           /* to this after it */
  .local_before_ms = 20,      /* a catheter's V starts from this before the QRS */
  .local_after_ms = 100,      /* to this after its start */
  .latency_ms = 80,           /* the longest from a stimulus to the QRS that it starts directly, */
  .unseen_latency_ms = 220,   /* or to the reference of that beat, */
  .least_latency_ms = 10,     /* the shortest to the reference of a catheter's V, */
  .least_qrs_latency_ms = 25, /* and to that of a QRS */
  .broad_ms = 120,            /* a QRS from the ventricles lasts at least this */
  .atrial_latency_ms = 140,   /* the longest from a stimulus to the A on the His lead */
  .paced_av_ms = 380,         /* the longest from an atrial stimulus to its QRS, */
  .shortest_paced_av_ms = 60, /* and the shortest */
  .t_root_ms = 420,           /* times the root of the cycle in s: a usual QT */
  .p_cycle_ms
  = 450,           /* in a shorter cycle a P wave cannot be told from the T wave, or from flutter */
  .regular = 0.06, /* share by which the cycles of a regular rhythm differ */
};

gboolean
ep_intervals_possible (const EpSetup *setup)
{
  const EpCatheters catheters = ep_catheters_find (setup);
  return ep_catheters_count (&catheters, EP_ROLE_SURFACE) > 0
         || ep_catheters_count (&catheters, EP_ROLE_HIS) > 0 || catheters.pressure >= 0;
}

gboolean
ep_interval_is_possible (const EpSetup *setup, EpIntervalKind kind)
{
  const EpCatheters catheters = ep_catheters_find (setup);
  const gboolean surface = ep_catheters_count (&catheters, EP_ROLE_SURFACE) > 0;
  const gboolean his = ep_catheters_count (&catheters, EP_ROLE_HIS) > 0;
  switch (kind) {
  case EP_INTERVAL_CYCLE:
    return TRUE;
  case EP_INTERVAL_PA:
    return surface && his;
  case EP_INTERVAL_AH:
  case EP_INTERVAL_HV:
    return his;
  case EP_INTERVAL_VA:
    return catheters.first[EP_ROLE_HIS] > catheters.first[EP_ROLE_HIGH_ATRIUM];
  default:
    return surface;
  }
}

static gdouble
samples_per_ms (const EpStream *stream, const EpSetup *setup)
{
  return stream->rate_hz / 1000 * ep_species_info (setup->rules.species)->conduction_scale;
}

gint64
ep_intervals_end (const EpStream *stream, const EpSetup *setup, const EpBeatTime *time)
{
  return (gint64) (time->sample + params.after_ms * samples_per_ms (stream, setup))
         + 8 * ep_marking_stride (stream->rate_hz);
}

static gboolean
measure_pressure (EpRecording *recording, const EpSetup *setup, EpIntervals *self, GError **error)
{
  const gdouble rate_hz = recording->stream->rate_hz;
  const gdouble cycle_ms = self->ms[EP_INTERVAL_CYCLE];
  if (self->pressure_lead < 0 || !(cycle_ms <= params.longest_cycle_ms))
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

/* What the leads show of one beat. */
typedef struct {
  gdouble reference;
  gdouble previous; /* the reference before, or NaN */
  EpQrs qrs;
  gint qrs_lead;    /* where a catheter gave its onset; otherwise -1 */
  gdouble stimulus; /* that paced the ventricle, or NaN */
} Beat;

/* The first stimulus after @from that may have paced an atrium, but for @own; or NaN. */
static gdouble
next_atrial_stimulus (const EpTracing *tracing, gdouble from, gdouble own)
{
  gdouble first = NAN;
  for (gdouble to = INFINITY, found;
       isfinite (found = last_stimulus (tracing, from, to, FALSE)) && found != own; to = found - 1)
    first = found;
  return first;
}

static EpBeatSight
look_at (EpTracing *tracing, const EpEcg *ecg, Beat *beat)
{
  const gdouble ms = tracing->per_ms;
  beat->qrs = (EpQrs){ NAN, NAN };
  beat->qrs_lead = -1;
  if (ecg != NULL) {
    beat->qrs = ep_find_qrs (ecg, beat->reference,
                             fmax (beat->previous + params.qrs_apart_ms * ms, -INFINITY));
  } else {
    const gdouble from = beat->reference - params.v_before_ms * ms;
    const gdouble to = beat->reference + params.v_after_ms * ms;
    const EpLandmark his = ep_find_v (tracing, EP_ROLE_HIS, from, to);
    const EpLandmark v = ep_find_v (tracing, EP_ROLE_VENTRICLE, from, to);
    const EpLandmark first = isnan (v.sample) || his.sample < v.sample ? his : v;
    beat->qrs.onset = first.sample;
    beat->qrs_lead = first.lead;
  }
  gdouble *onset = &beat->qrs.onset;
  const gdouble from = isnan (*onset) ? beat->reference - params.unseen_latency_ms * ms
                                      : *onset - params.latency_ms * ms;
  beat->stimulus = last_stimulus (
      tracing, fmax (from, beat->previous),
      beat->reference - (ecg != NULL ? params.least_qrs_latency_ms : params.least_latency_ms) * ms,
      TRUE);
  if (isfinite (beat->stimulus))
    *onset
        = ecg != NULL ? ep_find_paced_onset (ecg, beat->stimulus) : fmax (*onset, beat->stimulus);
  const gdouble start = isnan (*onset) ? beat->reference - params.reference_ms * ms : *onset;
  return ep_beat_sight (
      tracing, start, isfinite (beat->stimulus), beat->previous,
      next_atrial_stimulus (tracing, start - params.qrs_apart_ms * ms, beat->stimulus));
}

static gdouble
human_cycle_ms (const EpTracing *tracing, const Beat *beat)
{
  return (beat->reference - beat->previous) / tracing->per_ms;
}

/* The P wave that led to @beats[0], of @n. A catheter's A vouches for it; with none, it must be
 * there before an earlier beat too. */
static void
find_p (const EpEcg *ecg, const Beat *beats, guint n, gdouble a_sample, EpIntervals *self,
        const char **reasons)
{
  const gdouble onset = beats->qrs.onset;
  gdouble from = -INFINITY;
  if (n > 1) {
    const gdouble shorter_ms
        = fmin (human_cycle_ms (ecg->tracing, &beats[1]), human_cycle_ms (ecg->tracing, beats));
    from = ep_find_t_end (ecg, beats[1].qrs, shorter_ms);
    if (!(from < onset - params.qrs_apart_ms * ecg->tracing->per_ms))
      from = beats[1].reference
             + (params.t_root_ms * sqrt (MIN (shorter_ms / 1000, 1)) - params.reference_ms)
                   * ecg->tracing->per_ms;
  }
  const gdouble p = isfinite (onset) ? ep_find_p (ecg, onset, from, a_sample) : (gdouble) NAN;
  const gdouble cycle_ms = human_cycle_ms (ecg->tracing, beats);
  guint n_repeats = 0;
  for (guint k = 1; isfinite (p) && isnan (a_sample) && cycle_ms > params.p_cycle_ms && k < n; k++)
    n_repeats += ep_p_repeats (ecg, p, onset, beats->reference - beats[k].reference) ? 1 : 0;
  /* Waves of fibrillation are alike once by chance, but then the rhythm is irregular. */
  const gboolean steady
      = n > 2 && fabs (cycle_ms / human_cycle_ms (ecg->tracing, &beats[1]) - 1) < params.regular;
  const gboolean sure = isfinite (a_sample) || n_repeats >= (steady ? 1 : 2);
  self->landmarks[EP_LANDMARK_P].sample = sure ? p : (gdouble) NAN;
  reasons[EP_LANDMARK_P] = isnan (p) ? N_ ("no clear P wave")
                           : n > 2   ? N_ ("no P wave keeps step with the QRS")
                                     : N_ ("too few beats before to compare with");
}

/* A pacemaker repeats itself. One spike that only the surface leads vouch for is more likely noise.
 */
static gboolean
is_stray_spike (const EpTracing *tracing)
{
  return tracing->stimuli->len == 1 && g_array_index (tracing->stimuli, EpStimulus, 0).index < 0
         && ep_catheters_count (&tracing->catheters, EP_ROLE_STIMULUS) == 0;
}

/* Sets the landmarks of @beats[0], and why any is wanting. The others of the @n come before it;
 * @following is the reference of the next, or NaN. */
static void
find_landmarks (EpTracing *tracing, Beat *beats, guint n, gdouble following, EpIntervals *self,
                const char **reasons)
{
  const gdouble ms = tracing->per_ms;
  g_autoptr (EpEcg) ecg = ep_ecg_new (tracing);
  EpBeatSight sights[N_BEFORE + 2] = { look_at (tracing, ecg, beats) };
  for (guint k = 1; k < n; k++)
    sights[k] = look_at (tracing, ecg, &beats[k]);
  const gboolean looks_ahead = n == 1 && following < (gdouble) tracing->known.end;
  if (looks_ahead)
    sights[1] = look_at (tracing, ecg, &(Beat){ following, beats->reference });
  const EpAssociation found = ep_associate (tracing, sights, n, looks_ahead ? &sights[1] : NULL);
  EpLandmark *marks = self->landmarks;
  marks[EP_LANDMARK_A] = found.a;
  marks[EP_LANDMARK_H] = found.h;
  marks[EP_LANDMARK_RETROGRADE_A] = found.retrograde_a;
  marks[EP_LANDMARK_QRS_ON].sample = beats->qrs.onset;
  marks[EP_LANDMARK_QRS_OFF].sample = beats->qrs.end;
  if (beats->qrs_lead >= 0)
    marks[EP_LANDMARK_QRS_ON].lead = beats->qrs_lead;
  reasons[EP_LANDMARK_A] = found.no_a != NULL ? found.no_a : N_ ("no A on the His lead");
  reasons[EP_LANDMARK_H] = found.no_h;
  reasons[EP_LANDMARK_RETROGRADE_A] = found.no_retrograde_a;
  reasons[EP_LANDMARK_QRS_ON] = N_ ("the QRS has no clear start");
  reasons[EP_LANDMARK_QRS_OFF] = N_ ("the QRS has no clear end");
  reasons[EP_LANDMARK_T_END] = N_ ("the T wave has no clear end");
  self->conduction = found.conduction;

  const gdouble a = found.a.sample;
  const gdouble start = sights->qrs_sample;
  self->stimulus_sample
      = sights->paced ? beats->stimulus
        : isnan (a)   ? last_stimulus (tracing, start - params.paced_av_ms * ms,
                                       start - params.shortest_paced_av_ms * ms, FALSE)
                      : last_stimulus (tracing, a - params.atrial_latency_ms * ms, a, FALSE);
  if (is_stray_spike (tracing)
      && !(sights->paced && beats->qrs.end - beats->qrs.onset >= params.broad_ms * ms))
    self->stimulus_sample = NAN;
  reasons[EP_LANDMARK_P] = found.no_a != NULL                 ? found.no_a
                           : isfinite (self->stimulus_sample) ? N_ ("the atrium is paced")
                           : a < beats[n > 1].qrs.end && n > 1
                               ? N_ ("the P wave is hidden in the QRS")
                               : NULL;
  if (ecg != NULL && reasons[EP_LANDMARK_P] == NULL)
    find_p (ecg, beats, n, a, self, reasons);
  if (ecg != NULL)
    marks[EP_LANDMARK_T_END].sample
        = ep_find_t_end (ecg, beats->qrs, human_cycle_ms (tracing, beats));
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
  const gint leads[EP_N_LANDMARKS]
      = { surface, his,
          his,     surface,
          surface, high >= 0 ? high : ep_catheters_lead (catheters, EP_ROLE_CORONARY_SINUS),
          surface };
  for (guint i = 0; i < EP_N_LANDMARKS; i++)
    self.landmarks[i] = (EpLandmark){ NAN, leads[i] };
  self.ms[EP_INTERVAL_CYCLE] = time->cycle_ms;
  return self;
}

/* Fills in the references of @all[@index] and of those just before it, and returns how many. */
static guint
gather_beats (const GArray *all, guint index, gdouble per_ms, Beat *beats)
{
  guint n = 0;
  for (const EpBeatTime *time = &g_array_index (all, EpBeatTime, index);; time--) {
    const gboolean first = n == index || isnan (time->cycle_ms);
    beats[n++] = (Beat){ time->sample, first ? (gdouble) NAN : time[-1].sample };
    if (first || n > N_BEFORE || beats->reference - time[-1].sample > params.furthest_ms * per_ms)
      return n;
  }
}

static void
take_differences (const EpSetup *setup, gdouble rate_hz, gdouble local_v,
                  const char *const *reasons, EpIntervals *self)
{
  for (EpIntervalKind kind = EP_INTERVAL_CYCLE + 1; kind < EP_N_INTERVALS; kind++) {
    const EpIntervalInfo *info = ep_interval_info (kind);
    const EpLandmark *from = &self->landmarks[info->from];
    const EpLandmark *to = &self->landmarks[info->to];
    /* HV ends at the earliest V in any lead. */
    const gdouble end
        = kind == EP_INTERVAL_HV && !to->by_hand && local_v < to->sample ? local_v : to->sample;
    self->ms[kind] = (end - from->sample) * 1000 / rate_hz;
    if (isnan (self->ms[kind]) && ep_interval_is_possible (setup, kind))
      self->reasons[kind] = reasons[isnan (from->sample) ? info->from : info->to];
  }
}

gboolean
ep_intervals_measure (EpRecording *recording, const EpSetup *setup, const GArray *beats,
                      guint index, const EpEdits *edits, EpIntervals *intervals, GError **error)
{
  const gdouble rate_hz = recording->stream->rate_hz;
  const gdouble ms = samples_per_ms (recording->stream, setup);
  const EpBeatTime *time = &g_array_index (beats, EpBeatTime, index);
  const EpCatheters catheters = ep_catheters_find (setup);
  EpIntervals self = unmeasured (setup, &catheters, time);
  const char *reasons[EP_N_LANDMARKS] = { NULL };
  Beat near[N_BEFORE + 1];
  const guint n = gather_beats (beats, index, ms, near);
  gdouble local_v = NAN;
  self.stimulus_sample = time->stimulus_sample;
  if (catheters.n_leads > 0) {
    const EpSpan span = { (gint64) (near[n - 1].reference - params.before_ms * ms),
                          (gint64) (time->sample + params.after_ms * ms) };
    g_autoptr (EpTracing) tracing
        = ep_tracing_read (recording, setup, &catheters, span, time->sample, error);
    if (tracing == NULL)
      return FALSE;
    find_landmarks (tracing, near, n, index + 1 < beats->len ? time[1].sample : (gdouble) NAN,
                    &self, reasons);
    const gdouble qrs = near->qrs.onset;
    local_v = ep_find_v (tracing, EP_ROLE_VENTRICLE, qrs - params.local_before_ms * ms,
                         qrs + params.local_after_ms * ms)
                  .sample;
  }
  self.paced = isfinite (self.stimulus_sample);
  for (guint i = 0; edits != NULL && i < edits->landmarks->len; i++) {
    const EpLandmarkEdit *edit = &g_array_index (edits->landmarks, EpLandmarkEdit, i);
    const gint kind = ep_landmark_edit_kind (edit, time, rate_hz);
    if (kind >= 0) {
      self.landmarks[kind] = (EpLandmark){ edit->sample, self.landmarks[kind].lead, TRUE };
      reasons[kind] = N_ ("marked by hand as not seen");
    }
  }
  take_differences (setup, rate_hz, local_v, reasons, &self);
  /* After Fridericia. */
  self.ms[EP_INTERVAL_QTC] = self.ms[EP_INTERVAL_QT] / cbrt (self.ms[EP_INTERVAL_CYCLE] / 1000);
  if (isnan (self.ms[EP_INTERVAL_QTC]) && isfinite (self.ms[EP_INTERVAL_QT]))
    self.reasons[EP_INTERVAL_QTC] = N_ ("no beat before to compare with");
  if (!measure_pressure (recording, setup, &self, error))
    return FALSE;
  *intervals = self;
  return TRUE;
}

char *
ep_intervals_explain (const EpIntervals *intervals)
{
  const char *const *reasons = intervals->reasons;
  GString *text = g_string_new ("");
  guint told = 0;
  for (EpIntervalKind kind = 0; kind < EP_N_INTERVALS; kind++) {
    if (reasons[kind] == NULL || (told >> kind & 1) != 0)
      continue;
    for (EpIntervalKind other = kind; other < EP_N_INTERVALS; other++)
      if (g_strcmp0 (reasons[other], reasons[kind]) == 0) {
        g_string_append_printf (text, "%s%s",
                                other > kind    ? ", "
                                : text->len > 0 ? "; "
                                                : "",
                                _ (ep_interval_info (other)->name));
        told |= 1U << other;
      }
    g_string_append_printf (text, ": %s", _ (reasons[kind]));
  }
  return g_string_free (text, FALSE);
}

void
ep_intervals_heed_rhythm (EpIntervals *intervals, const GArray *episodes)
{
  if (!ep_episodes_fibrillate (episodes, intervals->beat_sample))
    return;
  for (guint kind = 0; kind < EP_N_INTERVALS; kind++) {
    if (isfinite (intervals->ms[kind]) || intervals->reasons[kind] != NULL)
      intervals->reasons[kind] = N_ ("the ventricles fibrillate");
    intervals->ms[kind] = NAN;
  }
  for (guint kind = 0; kind < EP_N_LANDMARKS; kind++)
    intervals->landmarks[kind].sample = NAN;
  intervals->conduction = EP_CONDUCTION_UNKNOWN;
}
