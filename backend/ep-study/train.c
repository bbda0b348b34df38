#include "ep-study/train.h"

#include "ep-study/intervals.h"
#include "ep-study/programme.h"

/* For a human heart. They are round bounds of its conduction times, tried on the recordings of
 * docs/ep-study.md. */
static const struct {
  gdouble before_ms, after_ms, capture_ms, shortest_av_ms, longest_av_ms, paced_qrs_ms, direct_ms,
      latency_ms, shortest_va_ms, longest_va_ms, overdrive_ms, resetting, sinus_return_ms,
      longest_pause_ms, same_cycle, return_share;
} params = {
  .before_ms = 650,         /* read before a stimulus, to know each lead's usual size */
  .after_ms = 600,          /* and after it */
  .capture_ms = 140,        /* atria that fire within this of a stimulus were paced */
  .shortest_av_ms = 140,    /* from an atrial stimulus to the reference of its beat */
  .longest_av_ms = 620,     /* the same, through the slow pathway */
  .paced_qrs_ms = 230,      /* and from a ventricular stimulus */
  .direct_ms = 160,         /* a beat within this of a stimulus shows ventricular pacing */
  .latency_ms = 10,         /* no answer comes sooner */
  .shortest_va_ms = 60,     /* from a ventricular stimulus to the atria */
  .longest_va_ms = 400,     /* the same, through the slow pathway */
  .overdrive_ms = 10000,    /* pacing as long as this suppresses the sinus node */
  .resetting = 0.8,         /* pacing at this share of its cycle merely resets it */
  .sinus_return_ms = 450,   /* the node does not answer sooner */
  .longest_pause_ms = 8000, /* or later */
  .same_cycle = 0.1,        /* share within which an entrained tachycardia goes on */
  .return_share = 0.8,      /* of its cycle passes before it returns to the paced lead */
};

typedef struct {
  EpProtocolContext *context;
  const EpPulse *pulses;
  guint n;
  gdouble next_sample;
  EpProgramme programme;
  gboolean ventricular;
} Train;

static EpTracing *
read_after (const EpProtocolContext *context, gdouble sample, gdouble end_sample, GError **error)
{
  const EpSpan span = { (gint64) (sample - params.before_ms * context->per_ms),
                        (gint64) MIN (end_sample, (gdouble) context->scanned) };
  return ep_tracing_read (context->recording, context->setup, &context->catheters, span, sample,
                          error);
}

gboolean
ep_pulse_answer (const EpProtocolContext *context, EpPulse *pulse, gdouble next_sample,
                 GError **error)
{
  const guint *first = context->catheters.first;
  const gdouble ms = context->per_ms;
  const gdouble sample = pulse->stimulus.sample;
  pulse->retrograde_ms = NAN;
  if (first[EP_ROLE_HIGH_ATRIUM] == first[EP_ROLE_HIS])
    return TRUE;
  g_autoptr (EpTracing) tracing
      = read_after (context, sample, sample + params.after_ms * ms, error);
  if (tracing == NULL)
    return FALSE;
  if ((gdouble) tracing->known.end < sample + params.longest_va_ms * ms)
    return TRUE;
  /* The paced lead is asked last, since it may show nothing but polarisation. */
  guint n_asked = 0;
  guint n_fired = 0;
  for (guint i = first[EP_ROLE_HIGH_ATRIUM]; i < first[EP_ROLE_HIS]; i++) {
    if (((gint) i == pulse->stimulus.index && first[EP_ROLE_HIS] - first[EP_ROLE_HIGH_ATRIUM] > 1)
        || ep_tracing_bursts (tracing, i)->len == 0)
      continue;
    n_asked++;
    n_fired += ep_find_atrial (tracing, i, sample, sample + params.capture_ms * ms) != NULL;
  }
  if (n_asked == 0)
    return TRUE;
  EpSequence sequence;
  const EpLandmark after = ep_find_a_after (
      tracing, sample + params.shortest_va_ms * ms,
      fmin (sample + params.longest_va_ms * ms, next_sample + params.shortest_va_ms * ms),
      &sequence);
  const gdouble a = sequence != EP_SEQUENCE_FROM_ABOVE ? after.sample : (gdouble) NAN;
  pulse->atria = 2 * n_fired >= n_asked ? EP_ANSWER_YES : EP_ANSWER_NO;
  pulse->retrograde = isnan (a) ? EP_ANSWER_NO : EP_ANSWER_YES;
  pulse->retrograde_ms = ep_context_ms (context, a - sample);
  return TRUE;
}

static gdouble
sample_of (const Train *self, guint index)
{
  return index < self->n ? self->pulses[index].stimulus.sample : self->next_sample;
}

/* The beat that a stimulus led to, or -1. */
static gint
beat_of (const Train *self, guint index, gboolean ventricular)
{
  const gdouble ms = self->context->per_ms;
  const gdouble sample = sample_of (self, index);
  if (ventricular)
    return ep_context_beat_between (self->context, sample + params.latency_ms * ms,
                                    MIN (sample + params.paced_qrs_ms * ms,
                                         sample_of (self, index + 1) + params.latency_ms * ms));
  guint next = index + 1;
  while (next < self->n && self->pulses[next].atria == EP_ANSWER_NO)
    next++;
  return ep_context_beat_between (self->context, sample + params.shortest_av_ms * ms,
                                  MIN (sample + params.longest_av_ms * ms,
                                       sample_of (self, next) + params.shortest_av_ms * ms));
}

/* By the catheter that carries the pulses; where none does, by how soon the beats follow. */
static gboolean
paces_ventricle (const Train *self)
{
  gint votes = 0;
  for (guint i = 0; i < self->n; i++) {
    const EpPulse *pulse = &self->pulses[i];
    const EpRole role = pulse->stimulus.index >= 0
                            ? self->context->catheters.roles[pulse->stimulus.index]
                            : EP_N_ROLES;
    const gdouble sample = pulse->stimulus.sample;
    if (role == EP_ROLE_VENTRICLE || ep_role_is_atrial (role))
      votes += role == EP_ROLE_VENTRICLE ? 1 : -1;
    else if (i < 4)
      votes += ep_context_beat_between (self->context, sample,
                                        sample + params.direct_ms * self->context->per_ms)
                       >= 0
                   ? 1
                   : -1;
  }
  return votes > 0;
}

static EpAnswer
captured (const Train *self, guint index)
{
  if (self->ventricular)
    return beat_of (self, index, TRUE) >= 0 ? EP_ANSWER_YES : EP_ANSWER_NO;
  const EpAnswer atria = self->pulses[index].atria;
  return atria == EP_ANSWER_UNKNOWN && beat_of (self, index, FALSE) >= 0 ? EP_ANSWER_YES : atria;
}

static EpAnswer
conducted (const Train *self, guint index)
{
  if (self->ventricular)
    return self->pulses[index].retrograde;
  return beat_of (self, index, FALSE) >= 0 ? EP_ANSWER_YES : EP_ANSWER_NO;
}

static gboolean
passes (const Train *self, guint index)
{
  return captured (self, index) == EP_ANSWER_YES && conducted (self, index) == EP_ANSWER_YES;
}

static gboolean
blocks (const Train *self, guint index)
{
  return captured (self, index) == EP_ANSWER_YES && conducted (self, index) == EP_ANSWER_NO;
}

static void
note (const Train *self, EpFindingKind kind, gdouble value_ms, guint index, gboolean kept)
{
  g_autofree char *text = g_strdup_printf (_ ("%s %.0f ms"), ep_finding_name (kind), value_ms);
  ep_events_add (self->context->events, sample_of (self, index), EP_EVENT_MEASUREMENT, text);
  if (kept)
    self->context->summary.findings[kind]
        = (EpFinding){ value_ms, sample_of (self, index),
                       self->programme.steady ? self->programme.drive_ms : (gdouble) NAN };
}

/* A refractory period or a Wenckebach cycle is the longest that fails. */
static void
note_longest (const Train *self, EpFindingKind kind, gdouble value_ms, guint index,
              gboolean by_drive)
{
  const EpFinding *old = &self->context->summary.findings[kind];
  if (!(value_ms <= old->ms) || (by_drive && old->drive_ms != self->programme.drive_ms))
    note (self, kind, value_ms, index, TRUE);
}

static gboolean
judge_extrastimulus (const Train *self, GError **error)
{
  EpProtocolContext *context = self->context;
  const guint last = self->n - 1;
  if (captured (self, last - 1) != EP_ANSWER_YES || captured (self, last) == EP_ANSWER_UNKNOWN)
    return TRUE;
  EpCurvePoint point = { sample_of (self, last), ep_pulse_cycle_ms (context, self->pulses, last),
                         captured (self, last) == EP_ANSWER_YES, passes (self, last), NAN };
  if (point.conducted && self->ventricular) {
    point.conduction_ms = self->pulses[last].retrograde_ms;
  } else if (point.conducted) {
    EpIntervals beat;
    if (!ep_intervals_measure (context->recording, context->setup, context->beats,
                               (guint) beat_of (self, last, FALSE), NULL, &beat, error))
      return FALSE;
    point.to_his = ep_catheters_count (&context->catheters, EP_ROLE_HIS) > 0;
    point.conduction_ms
        = point.to_his
              ? beat.ms[EP_INTERVAL_AH]
              : ep_context_ms (context, beat.landmarks[EP_LANDMARK_QRS_ON].sample - point.sample);
  }
  ep_curves_add (&context->summary.curves, self->ventricular, self->programme.drive_ms, &point);
  if (!point.captured)
    note_longest (self, self->ventricular ? EP_FINDING_VENTRICULAR_ERP : EP_FINDING_ATRIAL_ERP,
                  point.coupling_ms, last, TRUE);
  else if (blocks (self, last) && passes (self, last - 1))
    note_longest (self, self->ventricular ? EP_FINDING_RETROGRADE_ERP : EP_FINDING_NODAL_ERP,
                  point.coupling_ms, last, TRUE);
  return TRUE;
}

/* The first stimuli fall at random in the heart's own cycle, and prove nothing. */
static void
judge_wenckebach (const Train *self)
{
  for (guint i = 3; i < self->programme.n_drive; i++)
    if (blocks (self, i) && passes (self, i - 1)
        && (!self->ventricular || passes (self, i - 2)
            || (i + 1 < self->n && passes (self, i + 1)))) {
      note_longest (self,
                    self->ventricular ? EP_FINDING_RETROGRADE_WENCKEBACH : EP_FINDING_WENCKEBACH,
                    ep_pulse_cycle_ms (self->context, self->pulses, i), i, FALSE);
      return;
    }
}

/* From the last paced A to the first that follows by itself, on the highest atrial lead. */
static gboolean
judge_sinus_node (const Train *self, GError **error)
{
  const EpProtocolContext *context = self->context;
  const gdouble ms = context->per_ms;
  const guint last = self->n - 1;
  const gdouble sample = sample_of (self, last);
  const gdouble sinus_ms = self->pulses[0].sinus_ms;
  const guint lead = context->catheters.first[EP_ROLE_HIGH_ATRIUM];
  const gboolean overdrive = sample - sample_of (self, 0) >= params.overdrive_ms * ms;
  /* A lone premature beat, or a few beats barely faster than the node, reset it and no more. */
  const gboolean resets
      = self->n == 1 || (self->n >= 4 && self->programme.drive_ms >= params.resetting * sinus_ms);
  if (self->pulses[last].atria != EP_ANSWER_YES || !(overdrive || resets))
    return TRUE;
  g_autoptr (EpTracing) tracing = read_after (
      context, sample,
      MIN (sample + params.longest_pause_ms * ms, self->next_sample - params.latency_ms * ms),
      error);
  if (tracing == NULL)
    return FALSE;
  const EpBurst *paced
      = ep_tracing_largest (tracing, lead, sample, sample + params.capture_ms * ms);
  const EpBurst *own
      = ep_find_atrial (tracing, lead, sample + params.sinus_return_ms * ms, INFINITY);
  if (own == NULL)
    return TRUE;
  const gdouble return_ms
      = ep_context_ms (context, own->onset - (paced != NULL ? paced->onset : sample));
  if (overdrive) {
    const gboolean longest = !(return_ms <= context->summary.findings[EP_FINDING_SNRT].ms);
    note (self, EP_FINDING_SNRT, return_ms, last, longest);
    if (isfinite (sinus_ms))
      note (self, EP_FINDING_CORRECTED_SNRT, return_ms - sinus_ms, last, longest);
  } else if (return_ms > sinus_ms) {
    note (self, EP_FINDING_SINOATRIAL, (return_ms - sinus_ms) / 2, last, TRUE);
  }
  return TRUE;
}

/* Only where the tachycardia goes on at its own cycle afterwards. */
static gboolean
judge_entrainment (const Train *self, GError **error)
{
  const EpProtocolContext *context = self->context;
  const guint last = self->n - 1;
  const gint lead = self->pulses[last].stimulus.index;
  const gdouble sample = sample_of (self, last);
  const gdouble cycle_ms = self->pulses[0].tachycardia_ms;
  const gdouble cycle = cycle_ms / ep_context_ms (context, 1);
  const gint later = ep_context_beat_between (context, sample + 3 * cycle, self->next_sample);
  if (lead < 0 || self->n < 4 || !(self->programme.drive_ms < cycle_ms) || later < 0
      || captured (self, last) == EP_ANSWER_NO
      || !(fabs (g_array_index (context->beats, EpBeatTime, later).cycle_ms - cycle_ms)
           < params.same_cycle * cycle_ms))
    return TRUE;
  g_autoptr (EpTracing) tracing = read_after (context, sample, sample + 3 * cycle, error);
  if (tracing == NULL)
    return FALSE;
  const EpBurst *largest
      = ep_tracing_largest (tracing, (guint) lead, sample + params.return_share * cycle, INFINITY);
  if (largest == NULL)
    return TRUE;
  const EpBurst *own = ep_tracing_first (
      tracing, (guint) lead, sample + params.return_share * cycle, INFINITY, largest->size / 2);
  const gdouble interval_ms = ep_context_ms (context, own->onset - sample);
  note (self, EP_FINDING_POST_PACING, interval_ms, last, TRUE);
  note (self, EP_FINDING_POST_PACING_EXCESS, interval_ms - cycle_ms, last, TRUE);
  return TRUE;
}

gboolean
ep_train_conclude (EpProtocolContext *context, const EpPulse *pulses, guint n_pulses,
                   gdouble next_sample, GError **error)
{
  Train self
      = { context, pulses, n_pulses, next_sample, ep_programme_read (context, pulses, n_pulses) };
  self.ventricular = paces_ventricle (&self);
  /* A lone spike that drives no catheter is more likely noise than a stimulus. */
  if (n_pulses < 3 && pulses[0].stimulus.index < 0
      && ep_catheters_count (&context->catheters, EP_ROLE_STIMULUS) == 0)
    return TRUE;
  ep_events_add (context->events, sample_of (&self, 0), EP_EVENT_PACING, self.programme.words);
  context->summary.n_trains++;
  if (isfinite (pulses[0].sinus_ms) && isnan (context->summary.findings[EP_FINDING_SINUS_CYCLE].ms))
    note (&self, EP_FINDING_SINUS_CYCLE, pulses[0].sinus_ms, 0, TRUE);
  if (isfinite (pulses[0].tachycardia_ms))
    return judge_entrainment (&self, error);
  /* What the end of the signal cuts off is no block. */
  const gdouble needed_ms = self.ventricular ? params.paced_qrs_ms : params.longest_av_ms;
  if (sample_of (&self, n_pulses - 1) + needed_ms * context->per_ms
      > MIN ((gdouble) context->scanned, next_sample)) {
    self.programme.n_drive = MIN (self.programme.n_drive, n_pulses - MIN (n_pulses, 2));
    judge_wenckebach (&self);
    return TRUE;
  }
  judge_wenckebach (&self);
  if (self.programme.n_extras == 1)
    return judge_extrastimulus (&self, error);
  return self.ventricular || self.programme.n_extras > 0 || !self.programme.steady
         || judge_sinus_node (&self, error);
}
