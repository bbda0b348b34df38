#include "rhythm/verdict.h"

#include "beats/lead-look.h"
#include "beats/period.h"
#include "beats/qrs-look.h"
#include "dsp/order.h"
#include "rhythm/pace.h"

/* For a human heart; found by trial on the tuning records of docs/accuracy.md. Odds are logs. */
static const struct {
  gdouble learning_ms, asystole_ms, first_asystole_ms, least_asystole_ms, late, latency_ms, lag_ms,
      grace_ms, period_window_ms, flutter_ms, slowest_vt_ms, loose_waves, chaos_ms, fastest_ms;
  gfloat least_mv, lowest_odds, highest_odds, starts, goes_on, beyond_doubt, busy, organised,
      disorganised, start_share, start_mv, calm_mv, p_share, unreadable_fill, qrs_readings;
} params = {
  .learning_ms = 2500,       /* the detector's first beats come within this */
  .asystole_ms = 3400,       /* with no beat; longer than the pauses of sinus bradycardia */
  .first_asystole_ms = 2800, /* the same after a start or a shock, when none has come at all */
  .least_asystole_ms = 1200, /* and in real time, for the smallest hearts */
  .late = 1.6,               /* after so many cycles with no beat, */
  .latency_ms = 900,         /* and the longest that the detector may take, the rate falls */
  .lag_ms = 1500,            /* the look of the leads follows a change about this late */
  .least_mv = 0.12F,         /* finer fibrillation is called asystole by convention */
  .lowest_odds = -8,         /* a lead's odds of flutter count within this */
  .highest_odds = 4,    /* and this, so that one with clear beats outweighs one with artefacts */
  .starts = 0.5F,       /* fibrillation starts over these odds, */
  .start_share = 0.25F, /* with this share of the beats' height, which atrial waves lack, */
  .start_mv = 0.35F,    /* or with this height; */
  .beyond_doubt = 3.5F, /* under these odds, a slow and steady beat speaks against it */
  .goes_on = -3.5F,     /* it goes on over these odds, */
  .grace_ms = 4000,     /* and for this long under them, */
  .busy = 0.11F,        /* as long as no baseline shows */
  .period_window_ms = 1500, /* waves that over this */
  .organised = 0.88F,       /* repeat themselves this well turn fibrillation into a tachycardia, */
  .disorganised = 0.6F,     /* which stays one down to this, */
  .loose_waves = 1.6,       /* if the period holds no more waves than this; */
  .flutter_ms = 220,        /* unless their period is shorter than this: 270 a minute */
  .fastest_ms = 110,        /* no period is shorter */
  .slowest_vt_ms = 520,     /* a slower one has a baseline, and is known by its beats */
  .chaos_ms = 260,          /* irregular beats with a shorter cycle are fibrillation */
  .calm_mv = 0.03F,         /* a lead whose median slope is under this, */
  .p_share = 0.25F, /* or whose waves are under this share of the beats', can show asystole */
  .unreadable_fill = 0.72F, /* on a lead this full, only a steady rhythm is believed */
  .qrs_readings = 40,       /* the beats' height is followed over so many readings */
};

/* The leads together. */
typedef struct {
  guint n_readable;
  guint n_brief;
  gboolean clipped;
  gboolean calm;  /* one of them could show that nothing happens, */
  gboolean clear; /* and one that beats stand out */
  gfloat flutter; /* means over those that show anything */
  gfloat busy;
  gfloat height_mv; /* the largest */
  gfloat wave_hz;   /* of that lead */
  gfloat weights[EP_QRS_LEADS];
} Leads;

static Leads
look_at_leads (const EpVerdict *self)
{
  const guint n = ep_waveform_n_leads (self->waveform);
  Leads leads = { 0 };
  guint n_stuck = 0;
  guint n_showing = 0;
  for (guint i = 0; i < n; i++) {
    const EpLeadLook look = ep_lead_look (self->waveform, i);
    n_stuck += look.stuck ? 1 : 0;
    if (!look.readable)
      continue;
    leads.n_readable++;
    leads.n_brief += look.brief ? 1 : 0;
    leads.calm = leads.calm || look.quiet_mv < params.calm_mv;
    leads.clear = leads.clear || look.fill < params.unreadable_fill;
    if (look.height_mv < params.least_mv)
      continue;
    n_showing++;
    leads.weights[i] = 1;
    leads.flutter += CLAMP (look.flutter, params.lowest_odds, params.highest_odds);
    leads.busy += look.busy;
    leads.wave_hz = look.height_mv > leads.height_mv ? look.wave_hz : leads.wave_hz;
    leads.height_mv = MAX (leads.height_mv, look.height_mv);
  }
  leads.clipped = 2 * n_stuck > n;
  leads.calm = leads.calm || leads.height_mv < params.p_share * self->qrs_mv;
  leads.flutter = n_showing > 0 ? leads.flutter / (gfloat) n_showing : params.lowest_odds;
  leads.busy /= (gfloat) MAX (n_showing, 1);
  for (guint i = 0; i < n; i++)
    leads.weights[i] /= (gfloat) MAX (n_showing, 1);
  return leads;
}

/* How many samples make @ms of a human heart. */
static gdouble
samples_in (const EpVerdict *self, gdouble ms)
{
  return ms * self->species->beat_scale * self->rate_hz / 1000;
}

static void
forget_before (EpVerdict *self, gdouble sample)
{
  guint n_old = 0;
  while (n_old < self->n_beats && self->beats[n_old].sample < sample)
    n_old++;
  self->n_beats -= n_old;
  memmove (self->beats, self->beats + n_old, self->n_beats * sizeof *self->beats);
}

void
ep_verdict_restart (EpVerdict *self, gint64 sample)
{
  self->n_beats = 0;
  self->heard_sample = (gdouble) sample;
  self->showed_waves = FALSE;
  self->last = ep_rhythm_unknown (sample, EP_RHYTHM_LEARNING);
}

static gdouble
asystole_samples (const EpVerdict *self, gdouble ms)
{
  return MAX (ms * self->detector_scale, params.least_asystole_ms) * self->rate_hz / 1000;
}

void
ep_verdict_add_beat (EpVerdict *self, const EpBeatTime *beat)
{
  if (beat->sample < self->heard_sample)
    return;
  if (!(beat->cycle_ms * self->rate_hz / 1000 < asystole_samples (self, params.asystole_ms)))
    self->n_beats = 0;
  if (self->n_beats == EP_VERDICT_BEATS)
    forget_before (self, self->beats[1].sample);
  self->beats[self->n_beats++] = *beat;
}

/* Whether the leads show waves with no baseline: a broad tachycardia, flutter or fibrillation. */
static gboolean
shows_waves (EpVerdict *self, const Leads *leads, const EpPace *pace, gdouble now)
{
  const gboolean recent = now - self->flutter_sample < samples_in (self, params.grace_ms);
  const gboolean going = recent && self->showed_waves && leads->busy > params.busy;
  const gboolean slow_beat = pace->steady
                             && pace->cycle_ms > params.slowest_vt_ms * self->species->beat_scale
                             && now - self->beats[self->n_beats - 1].sample
                                    < params.late * pace->cycle_ms * self->rate_hz / 1000;
  const gboolean sure
      = leads->flutter > params.beyond_doubt
        || (leads->flutter > params.starts && !slow_beat && leads->busy > params.busy);
  const gboolean starts
      = sure
        && (recent
            || (leads->n_brief < leads->n_readable
                && leads->height_mv > MIN (params.start_share * self->qrs_mv, params.start_mv)));
  if (!self->ventricles)
    return FALSE;
  if (starts || (going && !slow_beat && leads->flutter > params.goes_on))
    self->flutter_sample = now;
  return starts || (going && !slow_beat);
}

static void
name_waves (EpVerdict *self, const Leads *leads, const EpPace *pace, EpRhythm *rhythm)
{
  const EpWaveform *waveform = self->waveform;
  const gint64 end = ep_waveform_rows (waveform).end;
  const EpPeriod period = ep_waveform_period (
      waveform, leads->weights,
      (EpSpan){ end - ep_waveform_rows_in (waveform, params.period_window_ms), end },
      params.fastest_ms, params.slowest_vt_ms);
  /* Fibrillation may by chance repeat itself loosely after several of its waves. */
  const gboolean loosely = self->last.state != EP_RHYTHM_FIBRILLATION
                           && period.ms * (gdouble) leads->wave_hz < 1000 * params.loose_waves;
  const gboolean organised = period.likeness > (loosely ? params.disorganised : params.organised);
  const gdouble cycle_ms
      = (organised ? period.ms : 1000 / (gdouble) leads->wave_hz) * self->species->beat_scale;
  const gdouble lag = samples_in (self, params.lag_ms);
  rhythm->state = pace->paced && pace->steady                   ? EP_RHYTHM_PACED
                  : organised && period.ms >= params.flutter_ms ? EP_RHYTHM_TACHYCARDIA
                                                                : EP_RHYTHM_FIBRILLATION;
  rhythm->rate_bpm = rhythm->state == EP_RHYTHM_PACED ? 60000 / pace->cycle_ms
                     : organised                      ? 60000 / cycle_ms
                                                      : (gdouble) NAN;
  rhythm->wave_ms = cycle_ms;
  rhythm->from_sample = fmin (pace->fast_sample, (gdouble) rhythm->sample - lag);
  rhythm->until_sample = (gdouble) rhythm->sample - lag;
}

static void
name_beats (EpVerdict *self, const Leads *leads, const EpPace *pace, EpRhythm *rhythm)
{
  const gdouble now = (gdouble) rhythm->sample;
  const gdouble last
      = self->n_beats > 0 ? self->beats[self->n_beats - 1].sample : self->heard_sample;
  const gdouble silent_ms
      = (now - last) * 1000 / self->rate_hz - params.latency_ms * self->detector_scale;
  if (now - last >= asystole_samples (self, self->n_beats > 0 ? params.asystole_ms
                                                              : params.first_asystole_ms)) {
    rhythm->state = leads->calm ? EP_RHYTHM_ASYSTOLE : EP_RHYTHM_NOISE;
    rhythm->from_sample = last;
    rhythm->until_sample = now;
    return;
  }
  if (!leads->clear && !pace->steady && !leads->calm) {
    rhythm->state = EP_RHYTHM_NOISE;
    return;
  }
  if (pace->n_cycles == 0)
    return;
  const gboolean late = silent_ms > params.late * pace->cycle_ms;
  rhythm->rate_bpm = 60000 / (late ? silent_ms : pace->cycle_ms);
  rhythm->wave_ms = pace->cycle_ms;
  rhythm->state = late          ? EP_RHYTHM_IRREGULAR
                  : pace->paced ? EP_RHYTHM_PACED
                  : self->ventricles && pace->irregular
                          && pace->cycle_ms < params.chaos_ms * self->species->beat_scale
                      ? EP_RHYTHM_FIBRILLATION
                  : round (rhythm->rate_bpm) > self->species->tachycardia_bpm
                      ? EP_RHYTHM_TACHYCARDIA
                  : pace->irregular ? EP_RHYTHM_IRREGULAR
                                    : EP_RHYTHM_REGULAR;
  rhythm->from_sample = pace->fast_sample;
  rhythm->until_sample = isnan (pace->fast_sample) ? (gdouble) NAN : last;
  if (!late && rhythm->state != EP_RHYTHM_FIBRILLATION)
    self->qrs_mv
        += (leads->height_mv - self->qrs_mv) / (self->qrs_mv > 0 ? params.qrs_readings : 1);
}

static EpPace
pace_of (const EpVerdict *self)
{
  return ep_pace_of (self->beats, self->n_beats, self->species->beat_scale,
                     60000 / self->species->tachycardia_bpm);
}

EpRhythm
ep_verdict_read (EpVerdict *self, gint64 sample)
{
  const gdouble now = (gdouble) sample;
  const Leads leads = look_at_leads (self);
  EpRhythm rhythm = ep_rhythm_unknown (sample, EP_RHYTHM_LEARNING);
  rhythm.clipped = leads.clipped;
  if (leads.clipped)
    ep_verdict_restart (self, sample - llround (samples_in (self, params.lag_ms / 3)));
  EpPace pace = pace_of (self);
  self->showed_waves = leads.n_readable > 0 && shows_waves (self, &leads, &pace, now);
  /* What the detector made of fibrillation does not count once that has ended. */
  if (!self->showed_waves && self->last.state == EP_RHYTHM_FIBRILLATION && !pace.steady) {
    self->heard_sample = now - samples_in (self, params.lag_ms);
    forget_before (self, self->heard_sample);
    pace = pace_of (self);
  }
  rhythm.paced = pace.any_paced;
  if (self->showed_waves)
    name_waves (self, &leads, &pace, &rhythm);
  else if (leads.n_brief < leads.n_readable)
    name_beats (self, &leads, &pace, &rhythm);
  else if (self->last.state != EP_RHYTHM_LEARNING || leads.clipped
           || now - self->heard_sample > samples_in (self, params.learning_ms))
    rhythm.state = EP_RHYTHM_NOISE;
  return self->last = rhythm;
}
