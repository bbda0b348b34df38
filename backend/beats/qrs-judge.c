#include "beats/qrs-judge.h"

#include "beats/lead-look.h"
#include "beats/period.h"
#include "beats/qrs-look.h"
#include "dsp/order.h"

#define N_PAST 9

/* What the rhythm says of a peak. Each is 0 where it says nothing. */
typedef enum {
  T_WAVE,         /* it follows a beat closely, by how much blunter than that it is */
  P_WAVE,         /* the same, before a beat */
  CLOSE,          /* it is so near the last beat that few hearts could have recovered */
  CROWDED,        /* the same, before the next */
  DUE,            /* it comes when a steady rhythm expects a beat */
  INTRUDER,       /* a steady rhythm goes on round it, as if it were not there */
  EARLY_IN_NOISE, /* it is premature, where other deflections are as large */
  SAME_CYCLE,     /* a wave that repeats itself has had its beat in this period */
  NEEDED,         /* without it there would be a pause */
  N_PLACES,
} Place;

/* What a unit of each measure adds to the log of the odds that a peak is a beat. They come from a
 * logistic regression on the tuning records of docs/accuracy.md and on made-up rhythms. */
static const struct {
  gfloat base;
  gfloat looks[EP_N_LOOK_MEASURES];
  gfloat places[N_PLACES];
} evidence = {
  .base = 0.5F,
  .looks = { [EP_LOOK_HEIGHT] = 1.1F,
             [EP_LOOK_CONTRAST] = 0.6F,
             [EP_LOOK_RIVALLED] = -0.3F,
             [EP_LOOK_UNSEEN] = -0.7F,
             [EP_LOOK_LIKE] = 1.4F,
             [EP_LOOK_LIKE_ONE] = 3.8F,
             [EP_LOOK_STEP] = -2.8F,
             [EP_LOOK_ROUGH] = -1,
             [EP_LOOK_BLUNT] = -2.3F,
             [EP_LOOK_FAINT] = -4,
             [EP_LOOK_P_LIKE] = -8,
             [EP_LOOK_REPEATS] = 3.2F },
  .places = { [T_WAVE] = -3.7F,
              [P_WAVE] = -4.3F,
              [CLOSE] = -3.8F,
              [CROWDED] = -1.2F,
              [DUE] = 0.5F,
              [INTRUDER] = -3.5F,
              [EARLY_IN_NOISE] = -1.1F,
              [SAME_CYCLE] = -5.7F,
              [NEEDED] = 0.4F },
};

/* For a human heart; found by trial on the same records. Shares are of the cycle. */
static const struct {
  gdouble refractory_ms, close_ms, close_share, wave_ms, far_wave_ms, wait_ms, clip_ms,
      steady_jitter, first_cycle_ms, plain_share, early_share, due_share, no_pause, pause,
      noisy_contrast, clean_contrast, same_period, next_period, repeats_ms;
  gfloat hopeless, worth_learning, sure, plain, plain_like, blunter, in_step, flutter, repeats;
} params = {
  .refractory_ms = 190,   /* about the ventricles' shortest refractory period */
  .close_ms = 360,        /* a beat sooner than this after another is rare, */
  .close_share = 0.9,     /* unless the rhythm is that fast */
  .wave_ms = 330,         /* P and T waves lie within this of their QRS, */
  .far_wave_ms = 480,     /* and never further than this */
  .wait_ms = 750,         /* the longest that a doubtful peak waits for the next beat */
  .clip_ms = 300,         /* a peak this near to a clipped stretch is its edge */
  .steady_jitter = 0.12,  /* share by which a steady rhythm varies */
  .first_cycle_ms = 800,  /* until one is measured */
  .early_share = 0.7,     /* a beat before this is premature, */
  .due_share = 0.9,       /* and one after this is not */
  .no_pause = 1.1,        /* a gap of so many cycles is usual, */
  .pause = 1.7,           /* and one of so many is a pause */
  .noisy_contrast = 0.5,  /* the log of a peak's contrast in noise, */
  .clean_contrast = 2,    /* and without */
  .same_period = 0.7,     /* share of a wave's period that belongs to its last beat, */
  .next_period = 0.85,    /* and from which the next may come */
  .hopeless = -6,         /* the log of the odds under which a peak is dropped at once, */
  .worth_learning = 1.5F, /* over which it is learnt from, */
  .sure = 5,              /* over which the next beat cannot change the verdict, */
  .plain = 6,             /* and over which it is passed at once, */
  .plain_like = 0.7F,     /* if it is this like a known shape */
  .plain_share = 0.6,     /* and no earlier than this */
  .in_step = 4,           /* times as due is a beat one period after the last */
  .flutter = 3,           /* over these odds of flutter, waves are beats only if */
  .repeats_ms = 1200,     /* over this */
  .repeats = 0.7F,        /* they repeat themselves this well */
  .blunter = 4,           /* what a rival loses by the log of how much blunter it is */
};

typedef struct {
  EpPick pick;
  EpLook look;
  gfloat odds; /* from its looks alone; once it is judged, from its place too */
} Peak;

struct EpQrsJudge {
  const EpWaveform *waveform;
  gdouble per_ms; /* rows of the waveform */
  EpQrsMemory *memory;
  GArray *waiting; /* Peak */
  Peak last;
  gint64 past[N_PAST]; /* the rows of the last beats, the newest first */
  guint n_past;
  gdouble cycle_ms;
  gfloat steadiness; /* the share of the last cycles that were like that */
  guint n_wary;      /* for so many beats, none is passed at once */
};

EpQrsJudge *
ep_qrs_judge_new (const EpWaveform *waveform)
{
  EpQrsJudge *self = g_new0 (EpQrsJudge, 1);
  self->waveform = waveform;
  self->per_ms = ep_waveform_rows_per_ms (waveform);
  self->memory = ep_qrs_memory_new (waveform);
  self->waiting = g_array_new (FALSE, FALSE, sizeof (Peak));
  ep_qrs_judge_restart (self);
  return self;
}

void
ep_qrs_judge_free (EpQrsJudge *self)
{
  ep_qrs_memory_free (self->memory);
  g_array_unref (self->waiting);
  g_free (self);
}

void
ep_qrs_judge_restart (EpQrsJudge *self)
{
  g_array_set_size (self->waiting, 0);
  self->n_past = 0;
  self->cycle_ms = params.first_cycle_ms;
  self->steadiness = 0;
}

static Peak *
waiting_at (const EpQrsJudge *self, guint index)
{
  return &g_array_index (self->waiting, Peak, index);
}

void
ep_qrs_judge_propose (EpQrsJudge *self, const EpPick *pick)
{
  gint64 beats[N_PAST];
  guint n = MIN (self->n_past, N_PAST / 2);
  memcpy (beats, self->past, sizeof beats);
  for (guint i = 0; i < self->waiting->len && n < N_PAST; i++)
    if (waiting_at (self, i)->odds > 0)
      beats[n++] = waiting_at (self, i)->look.row;
  Peak peak = { *pick, .odds = evidence.base };
  ep_qrs_look (self->memory, llround (ep_waveform_row (self->waveform, pick->row)), beats, n,
               &peak.look);
  for (guint m = 0; m < EP_N_LOOK_MEASURES; m++)
    peak.odds += evidence.looks[m] * peak.look.measures[m];
  if (peak.odds > params.hopeless)
    g_array_append_val (self->waiting, peak);
}

static gdouble
apart_ms (const EpQrsJudge *self, const Peak *first, const Peak *second)
{
  return (gdouble) (second->look.row - first->look.row) / self->per_ms;
}

/* 0 at @none and 1 at @full. */
static gfloat
ramp (gdouble value, gdouble none, gdouble full)
{
  return (gfloat) CLAMP ((value - none) / (full - none), 0, 1);
}

/* How well @ms matches the cycle of a steady rhythm, from 0 to 1. */
static gfloat
on_time (const EpQrsJudge *self, gdouble ms)
{
  return self->steadiness
         * ramp (fabs (ms / self->cycle_ms - 1), 2 * params.steady_jitter,
                 params.steady_jitter / 2);
}

/* @next is the beat that seems to follow, or NULL. */
static void
find_place (const EpQrsJudge *self, const Peak *peak, const Peak *next, gfloat places[N_PLACES])
{
  const gdouble since_ms = self->n_past > 0 ? apart_ms (self, &self->last, peak) : HUGE_VAL;
  const gdouble until_ms = next != NULL ? apart_ms (self, peak, next) : params.wait_ms;
  gfloat in_step = 0;
  memset (places, 0, N_PLACES * sizeof *places);
  if (self->n_past > 0) {
    places[T_WAVE] = ramp (since_ms, params.far_wave_ms, params.wave_ms)
                     * MAX (ep_look_steeper (&peak->look, &self->last.look), 0);
    places[CLOSE] = ramp (since_ms, MIN (params.close_ms, params.close_share * self->cycle_ms),
                          params.refractory_ms - 1);
    places[EARLY_IN_NOISE]
        = self->steadiness * ramp (since_ms / self->cycle_ms, params.due_share, params.early_share)
          * ramp (peak->look.measures[EP_LOOK_CONTRAST], params.clean_contrast,
                  params.noisy_contrast)
          * (1 - peak->look.measures[EP_LOOK_LIKE]);
    if (peak->look.periodic > 0) {
      places[SAME_CYCLE]
          = peak->look.periodic
            * ramp (since_ms / peak->look.period_ms, params.next_period, params.same_period);
      /* A wave that repeats itself is not close to the last beat, and no T wave of it, a period
       * later. */
      in_step = peak->look.measures[EP_LOOK_REPEATS]
                * ramp (fabs (since_ms / peak->look.period_ms - 1), 2 * params.steady_jitter,
                        params.steady_jitter);
    }
    places[DUE] = on_time (self, since_ms);
    places[NEEDED] = ramp ((since_ms + until_ms) / self->cycle_ms, params.no_pause, params.pause);
  }
  for (const Peak *other = peak + 1; other < waiting_at (self, 0) + self->waiting->len; other++)
    if (other->odds > 0 && apart_ms (self, peak, other) >= params.refractory_ms)
      places[P_WAVE] = MAX (places[P_WAVE],
                            ramp (apart_ms (self, peak, other), params.far_wave_ms, params.wave_ms)
                                * ep_look_steeper (&peak->look, &other->look));
  if (next != NULL) {
    places[CROWDED] = ramp (until_ms, MIN (params.close_ms, params.close_share * self->cycle_ms),
                            params.refractory_ms - 1);
    places[INTRUDER] = on_time (self, since_ms + until_ms);
  }
  for (Place p = T_WAVE; p <= EARLY_IN_NOISE; p++)
    places[p] = p == DUE ? places[p] + params.in_step * in_step : places[p] * (1 - in_step);
}

static gfloat
odds_in_place (const EpQrsJudge *self, const Peak *peak, const Peak *next)
{
  gfloat places[N_PLACES];
  gfloat odds = peak->odds;
  find_place (self, peak, next, places);
  for (guint p = 0; p < N_PLACES; p++)
    odds += evidence.places[p] * places[p];
  return odds;
}

/* The edges of a clipped stretch are no beats. */
static gboolean
is_clipped (const EpQrsJudge *self, const Peak *peak)
{
  const gint64 reach = ep_waveform_rows_in (self->waveform, params.clip_ms);
  gfloat share = 0;
  for (guint lead = 0; lead < ep_waveform_n_leads (self->waveform); lead++)
    if (ep_waveform_is_stuck (self->waveform, lead,
                              (EpSpan){ peak->look.row - reach / 2, peak->look.row + reach }))
      share += peak->look.weights[lead];
  return share > 0.5F && peak->look.like < params.plain_like;
}

/* Fibrillation has no beats: only waves with no baseline, which do not repeat themselves. */
static gboolean
is_fibrillation (const EpQrsJudge *self, const Peak *peak)
{
  const EpWaveform *waveform = self->waveform;

  gfloat flutter = 0;
  for (guint lead = 0; lead < ep_waveform_n_leads (waveform); lead++) {
    const EpLeadLook look = ep_lead_look (waveform, lead);
    flutter += look.readable && !look.brief
                   ? peak->look.weights[lead] * MIN (look.flutter, 2 * params.flutter)
                   : 0;
  }
  const gint64 end = ep_waveform_rows (waveform).end;
  return flutter > params.flutter
         && ep_waveform_period (
                waveform, peak->look.weights,
                (EpSpan){ end - ep_waveform_rows_in (waveform, params.repeats_ms), end },
                params.refractory_ms, params.far_wave_ms)
                    .likeness
                < params.repeats;
}

typedef enum { REJECT, ACCEPT, WAIT } Verdict;

static Verdict
judge_first (EpQrsJudge *self, gdouble proposed_row)
{
  Peak *peak = waiting_at (self, 0);
  const gdouble since_ms = self->n_past > 0 ? apart_ms (self, &self->last, peak) : HUGE_VAL;
  const gdouble seen_ms = (proposed_row - (gdouble) peak->look.row) / self->per_ms;
  if (since_ms < params.refractory_ms)
    return REJECT;
  const gfloat alone = odds_in_place (self, peak, NULL);
  /* The last beat may have been a P wave, whose shape would then pass again and again. */
  if (since_ms < params.wave_ms && peak->odds > 0
      && ep_look_steeper (&self->last.look, &peak->look) > 0)
    self->n_wary = N_PAST;
  if (self->n_wary == 0 && alone > params.plain
      && peak->look.measures[EP_LOOK_LIKE] > params.plain_like
      && since_ms > params.plain_share * self->cycle_ms && !is_fibrillation (self, peak))
    return ACCEPT;
  if (seen_ms < params.wave_ms)
    return WAIT;
  const Peak *next = NULL;
  for (guint i = 1; i < self->waiting->len; i++) {
    const Peak *other = waiting_at (self, i);
    if (apart_ms (self, peak, other) < params.refractory_ms) {
      if (odds_in_place (self, other, NULL)
              + params.blunter * MIN (ep_look_steeper (&peak->look, &other->look), 0)
          > alone)
        return REJECT;
    } else if (apart_ms (self, peak, other) < params.wait_ms
               && other->odds > CLAMP (peak->odds, 0, params.sure)
               && (next == NULL
                   || (apart_ms (self, next, other) < params.refractory_ms
                       && other->odds > next->odds))) {
      next = other;
    }
  }
  if (is_clipped (self, peak))
    return REJECT;
  const gfloat odds = odds_in_place (self, peak, next);
  if (next == NULL && seen_ms < params.wait_ms && odds < params.sure)
    return WAIT;
  peak->odds = odds;
  return odds > 0 && !is_fibrillation (self, peak) ? ACCEPT : REJECT;
}

static void
accept (EpQrsJudge *self, const Peak *peak)
{
  memmove (self->past + 1, self->past, sizeof self->past - sizeof *self->past);
  self->past[0] = peak->look.row;
  self->n_past = MIN (self->n_past + 1, N_PAST);
  self->last = *peak;
  self->n_wary -= self->n_wary > 0;
  /* What is learnt from a mistake would make the next one likelier. */
  if (peak->odds > params.worth_learning)
    ep_qrs_memory_learn (self->memory, &peak->look);
  gfloat cycles_ms[N_PAST];
  const guint n = self->n_past - 1;
  for (guint i = 0; i < n; i++)
    cycles_ms[i] = (gfloat) ((gdouble) (self->past[i] - self->past[i + 1]) / self->per_ms);
  self->cycle_ms = n > 0 ? MAX ((gdouble) ep_median (cycles_ms, n), 1.2 * params.refractory_ms)
                         : params.first_cycle_ms;
  self->steadiness = 0;
  for (guint i = 0; i < n; i++)
    if (fabs ((gdouble) cycles_ms[i] / self->cycle_ms - 1) < params.steady_jitter)
      self->steadiness += 1.0F / (N_PAST - 1);
}

gboolean
ep_qrs_judge_next (EpQrsJudge *self, gdouble proposed, EpPick *pick)
{
  while (self->waiting->len > 0) {
    const Verdict verdict = judge_first (self, ep_waveform_row (self->waveform, proposed));
    if (verdict == WAIT)
      return FALSE;
    if (verdict == ACCEPT)
      accept (self, waiting_at (self, 0));
    *pick = waiting_at (self, 0)->pick;
    g_array_remove_index (self->waiting, 0);
    if (verdict == ACCEPT)
      return TRUE;
  }
  return FALSE;
}
