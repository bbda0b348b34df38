#include "ep-study/conduction.h"

#include "dsp/order.h"

#define MOST_ATRIAL 64

/* Round bounds for a human heart, tried on the recordings of docs/ep-study.md. */
static const struct {
  gdouble first_back_ms, after_qrs_ms, longest_va_ms, shortest_av_ms, conducted_av_ms,
      atrial_refractory_ms, far_field, size_quantile, fast_atria_ms, fast_ratio, same_hv_ms,
      clear_h, lone_h, same_va_ms, premature, tachycardia_ms, wandering_ms, unmoved, steady_atria,
      steady_ventricles, growth_ms;
  guint least_fast;
} params = {
  .first_back_ms = 280,       /* with no beat before it, A and H are sought this far back; */
  .after_qrs_ms = 70,         /* otherwise from this after that beat's reference */
  .longest_va_ms = 360,       /* through the slow pathway */
  .shortest_av_ms = 70,       /* an A that is nearer to the QRS did not cause it, */
  .conducted_av_ms = 300,     /* and one within this most likely did */
  .atrial_refractory_ms = 90, /* deflections closer than this are one activation */
  .size_quantile = 0.75,      /* of an atrial lead's deflections gives its usual size; */
  .far_field = 0.3,           /* under this share of it they are far field */
  .fast_atria_ms = 290,       /* atria with a shorter cycle, */
  .least_fast = 5,            /* for so many cycles, */
  .fast_ratio = 1.5,          /* and this many times the ventricles' rate, flutter or fibrillate */
  .same_hv_ms = 10,           /* a His deflection keeps its HV within this from beat to beat */
  .clear_h = 4.5,             /* times the noise, for one that does, */
  .lone_h = 6,                /* and for one that has no beat to be compared with */
  .same_va_ms = 15,           /* a VA that changes by less is locked to the ventricles */
  .premature = 0.9,           /* share of their own cycle before which the atria were driven */
  .tachycardia_ms = 600,      /* in a shorter cycle, one A may follow a beat and lead to the next */
  .wandering_ms = 30,         /* where AV changes by this, */
  .unmoved = 0.35, /* and the ventricles' cycle by under this share of it, they are dissociated */
  .steady_atria = 0.05, /* share by which a steady atrial cycle varies */
  .steady_ventricles
  = 0.25,         /* ventricles that keep within this, with no A between, are dissociated too */
  .growth_ms = 8, /* AV grows by this much a beat towards a Wenckebach block */
};

const char *
ep_conduction_name (EpConduction conduction)
{
  static const char *const names[] = { "",
                                       N_ ("1:1"),
                                       N_ ("Wenckebach"),
                                       N_ ("2:1"),
                                       N_ ("dissociated"),
                                       N_ ("retrograde"),
                                       N_ ("ventricular"),
                                       N_ ("atrial fibrillation or flutter") };
  return names[conduction];
}

EpBeatSight
ep_beat_sight (EpTracing *tracing, gdouble qrs_sample, gboolean paced, gdouble previous,
               gdouble atria_paced_sample)
{
  const gdouble ms = tracing->per_ms;
  const gint his = ep_catheters_lead (&tracing->catheters, EP_ROLE_HIS);
  const gdouble from = isnan (previous) ? qrs_sample - params.first_back_ms * ms
                                        : previous + params.after_qrs_ms * ms;
  EpBeatSight sight = { qrs_sample, paced, .a = { NAN, his }, .h = { NAN, his } };
  guint index = 0;
  const EpBurst *h = paced ? NULL : ep_find_h (tracing, qrs_sample, from, &index);
  if (h != NULL) {
    sight.h = (EpLandmark){ h->onset, (gint) tracing->catheters.leads[index] };
    sight.h_clarity = h->clarity;
  }
  if (!paced)
    sight.a = ep_find_his_a (tracing, from, h != NULL ? sight.h : (EpLandmark){ qrs_sample, his });
  sight.a_after = ep_find_a_after (
      tracing, qrs_sample, fmin (qrs_sample + params.longest_va_ms * ms, atria_paced_sample - 1),
      &sight.sequence);
  return sight;
}

/* When the atria fired, on the one lead that shows it best. */
typedef struct {
  guint n;
  gdouble samples[MOST_ATRIAL];
} Atria;

static gdouble
list_activations (EpTracing *tracing, guint index, Atria *atria)
{
  const GArray *bursts = ep_tracing_bursts (tracing, index);
  gfloat clarities[MOST_ATRIAL];
  const guint n = MIN (bursts->len, MOST_ATRIAL);
  for (guint i = 0; i < n; i++)
    clarities[i] = (gfloat) g_array_index (bursts, EpBurst, i).clarity;
  const gdouble usual = n > 0 ? ep_quantile (clarities, n, params.size_quantile) : 0;
  for (guint i = 0; i < bursts->len && atria->n < MOST_ATRIAL; i++) {
    const EpBurst *burst = &g_array_index (bursts, EpBurst, i);
    if (burst->clarity >= params.far_field * usual
        && (atria->n == 0
            || burst->onset - atria->samples[atria->n - 1]
                   > params.atrial_refractory_ms * tracing->per_ms))
      atria->samples[atria->n++] = burst->onset;
  }
  return usual;
}

static Atria
find_atria (EpTracing *tracing)
{
  const guint *first = tracing->catheters.first;
  Atria best = { 0 };
  gdouble clearest = 0;
  /* A lead high in the atrium is furthest from the ventricles. */
  for (guint i = first[EP_ROLE_HIGH_ATRIUM];
       i < first[EP_ROLE_HIS] && (i != first[EP_ROLE_CORONARY_SINUS] || best.n == 0); i++) {
    Atria atria = { 0 };
    const gdouble clarity = list_activations (tracing, i, &atria);
    best = clarity > clearest ? atria : best;
    clearest = MAX (clearest, clarity);
  }
  return best;
}

/* How many fired before @sample. */
static guint
count_before (const Atria *atria, gdouble sample)
{
  guint n = 0;
  while (n < atria->n && atria->samples[n] < sample)
    n++;
  return n;
}

/* The cycle that ends with the @n-th activation, from 1; NaN where there is none. */
static gdouble
atrial_cycle (const Atria *atria, guint n)
{
  return n >= 2 && n <= atria->n ? atria->samples[n - 1] - atria->samples[n - 2] : (gdouble) NAN;
}

/* The beat in hand and those before it, the nearest first. Times are samples. */
typedef struct {
  gdouble ms;
  const EpBeatSight *sights;
  guint n;
  Atria atria;
} Beats;

static gdouble
cycle_of (const Beats *self, guint k)
{
  return k + 1 < self->n ? self->sights[k].qrs_sample - self->sights[k + 1].qrs_sample
                         : (gdouble) NAN;
}

static guint
n_atrial_before (const Beats *self, guint k)
{
  return count_before (&self->atria, self->sights[k].qrs_sample - params.shortest_av_ms * self->ms);
}

/* From the last A that could have caused a beat to that beat. */
static gdouble
av_of (const Beats *self, guint k)
{
  if (k >= self->n)
    return NAN;
  const guint n = n_atrial_before (self, k);
  return self->sights[k].qrs_sample
         - (n > 0                ? self->atria.samples[n - 1]
            : self->atria.n == 0 ? self->sights[k].a.sample
                                 : (gdouble) NAN);
}

/* How many times the atria fired in the cycle that ends with a beat; -1 where that is unknown. */
static gint
n_atrial_in (const Beats *self, guint k)
{
  return k + 1 < self->n && self->atria.n > 0
             ? (gint) (n_atrial_before (self, k) - n_atrial_before (self, k + 1))
             : -1;
}

static gboolean
atria_are_fast (const Beats *self)
{
  gfloat cycles[MOST_ATRIAL];
  guint n = 0;
  for (guint i = 2; i <= self->atria.n; i++)
    cycles[n++] = (gfloat) atrial_cycle (&self->atria, i);
  const gdouble cycle = ep_median (cycles, n);
  const gdouble ventricles = fmax (cycle_of (self, 0), cycle_of (self, 1));
  return n >= (self->n > 1 ? params.least_fast : 2) && cycle < params.fast_atria_ms * self->ms
         && !(ventricles < params.fast_ratio * cycle);
}

/* Conducted beats follow the atria. These keep their own pace while AV wanders. */
static gboolean
is_dissociated (const Beats *self)
{
  const gdouble wander = fabs (av_of (self, 0) - av_of (self, 1));
  if (n_atrial_in (self, 1) == 0
      && fabs (cycle_of (self, 0) / cycle_of (self, 1) - 1) < params.steady_ventricles)
    return TRUE;
  if (self->n == 2)
    return wander > params.wandering_ms * self->ms && n_atrial_in (self, 0) != 1;
  return wander > params.wandering_ms * self->ms
         && fabs (cycle_of (self, 0) - cycle_of (self, 1)) < params.unmoved * wander
         && (n_atrial_in (self, 0) != 1 || n_atrial_in (self, 1) != 1
             || !(fabs (av_of (self, 1) - av_of (self, 2)) < params.wandering_ms * self->ms));
}

static EpConduction
name_antegrade (const Beats *self)
{
  const gint n_now = n_atrial_in (self, 0);
  const gint n_before = n_atrial_in (self, 1);
  const guint last = n_atrial_before (self, 0);
  const gdouble growth_ms = (av_of (self, 0) - av_of (self, 1)) / self->ms;
  const gboolean steady
      = fabs (atrial_cycle (&self->atria, last) / atrial_cycle (&self->atria, last - 1) - 1)
        < params.steady_atria;
  if (n_now == 2 && n_before == 2)
    return EP_CONDUCTION_TWO_TO_ONE;
  if (steady
      && (n_now == 1 ? growth_ms >= params.growth_ms
                     : n_now == 2 && growth_ms <= -params.growth_ms))
    return EP_CONDUCTION_WENCKEBACH;
  return n_now == 1 ? EP_CONDUCTION_ONE_TO_ONE : EP_CONDUCTION_UNKNOWN;
}

/* A blip of noise, or a wave of fibrillation, does not keep its distance from the QRS. */
static gboolean
is_sure_h (const Beats *self, gboolean fast_atria)
{
  const EpBeatSight *own = self->sights;
  guint n_compared = 0;
  guint n_agreeing = 0;
  for (const EpBeatSight *other = own + 1; other < own + self->n; other++) {
    n_compared += !other->paced;
    n_agreeing += fabs (own->qrs_sample - own->h.sample - (other->qrs_sample - other->h.sample))
                  <= params.same_hv_ms * self->ms;
  }
  if (fast_atria)
    return n_agreeing >= 2 && own->h_clarity >= params.clear_h;
  return n_compared > 0 ? n_agreeing > 0 && own->h_clarity >= params.clear_h
                        : own->h_clarity >= params.lone_h;
}

/* Whether the A after @sight came from it, and not from the sinus node. @other is the beat beside
 * it, or NULL. */
static gboolean
causes_a (const Beats *self, const EpBeatSight *sight, const EpBeatSight *other)
{
  const gdouble va = sight->a_after.sample - sight->qrs_sample;
  if (isnan (va) || sight->sequence != EP_SEQUENCE_UNKNOWN)
    return !isnan (va) && sight->sequence == EP_SEQUENCE_FROM_BELOW;
  if (other == NULL)
    return FALSE;
  const gdouble cycle = fabs (sight->qrs_sample - other->qrs_sample);
  const gboolean locked
      = fabs (va - (other->a_after.sample - other->qrs_sample)) <= params.same_va_ms * self->ms;
  /* In sinus tachycardia the A is locked too, but it is nearer to the next beat. */
  if (locked)
    return sight->paced || 2 * va < cycle;
  const guint n
      = count_before (&self->atria, sight->a_after.sample - params.atrial_refractory_ms * self->ms);
  const gdouble since = n > 0 ? sight->a_after.sample - self->atria.samples[n - 1] : (gdouble) NAN;
  const gboolean conducted
      = !sight->paced
        && sight->qrs_sample - sight->a_after.sample + since < params.conducted_av_ms * self->ms;
  return !conducted && since < params.premature * atrial_cycle (&self->atria, n);
}

static void
withhold (EpLandmark *landmark, const char **reason, const char *why)
{
  landmark->sample = NAN;
  *reason = *reason != NULL ? *reason : why;
}

EpAssociation
ep_associate (EpTracing *tracing, const EpBeatSight *sights, guint n, const EpBeatSight *following)
{
  const Beats beats = { tracing->per_ms, sights, n, find_atria (tracing) };
  EpAssociation self = { .a = sights->a, .h = sights->h, .retrograde_a = sights->a_after };
  const gboolean fast = atria_are_fast (&beats);
  if (sights->paced)
    self.no_a = self.no_h = N_ ("the ventricle is paced");
  else if (!is_sure_h (&beats, fast))
    withhold (&self.h, &self.no_h,
              isnan (self.h.sample) ? N_ ("no His deflection")
                                    : N_ ("the His deflection is doubtful"));
  if (fast) {
    withhold (&self.a, &self.no_a, N_ ("the atria flutter or fibrillate"));
    withhold (&self.retrograde_a, &self.no_retrograde_a, N_ ("the atria flutter or fibrillate"));
    self.conduction = EP_CONDUCTION_FAST_ATRIA;
    return self;
  }
  const gboolean retrograde = causes_a (&beats, sights, n > 1 ? &sights[1] : following);
  if (!retrograde)
    withhold (&self.retrograde_a, &self.no_retrograde_a, N_ ("no A comes from this beat"));
  if (sights->paced) {
    self.conduction = retrograde          ? EP_CONDUCTION_RETROGRADE
                      : beats.atria.n > 0 ? EP_CONDUCTION_VENTRICULAR
                                          : EP_CONDUCTION_UNKNOWN;
    return self;
  }
  /* In nodal re-entry the A hides in the QRS before, and goes down again from there. */
  const gboolean echo = n > 1 && cycle_of (&beats, 0) < params.tachycardia_ms * beats.ms
                        && causes_a (&beats, &sights[1], n > 2 ? &sights[2] : sights);
  if (echo && isfinite (self.h.sample)
      && !(self.a.sample > sights[1].a_after.sample + params.atrial_refractory_ms * beats.ms))
    self.a.sample = sights[1].a_after.sample;
  if (!retrograde && is_dissociated (&beats))
    self.conduction = EP_CONDUCTION_DISSOCIATED;
  else if (n_atrial_in (&beats, 0) == 0 || (retrograde && isnan (self.h.sample)))
    self.conduction = retrograde ? EP_CONDUCTION_RETROGRADE : EP_CONDUCTION_VENTRICULAR;
  else
    self.conduction = name_antegrade (&beats);
  if (self.conduction >= EP_CONDUCTION_DISSOCIATED)
    withhold (&self.a, &self.no_a,
              self.conduction == EP_CONDUCTION_DISSOCIATED
                  ? N_ ("the atria and the ventricles are dissociated")
                  : N_ ("no A leads to this beat"));
  return self;
}
