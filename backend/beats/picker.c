#include "beats/picker.h"

#include "dsp/order.h"

#define N_LOOKS 200

/* Where no origin is given, a number was found by trial on the recordings of docs/accuracy.md.
 * Heights and slopes are shares of a usual beat's. */
static const struct {
  gdouble memory_ms, learning_ms, renew_ms, recent_ms, floor_quantile, level_quantile,
      fastest_broad_ms, train_apart_ms, train_jitter, train_cover, train_quiet_quantile,
      fast_cycle_ms, fast_refractory, fast_half, fast_half_ms, height_quantile, first_cycle_ms,
      refractory_ms, summit_ms, p_wave_ms, t_wave_ms, pr_ms, qt_ms, steady_jitter, early, due_slack,
      noise_quantile, sharp_rise, due_from, due_over, first_rise, early_rise, due_relief,
      paced_rise, forgotten, plain_rise, plain_due, rival_cycle, herald_rise;
  gfloat train_height, train_quiet, fast_height, fast_contrast, least_usual, blunt, beside_height,
      due_height, noisy, sharp_contrast, sharp_slope, tiny_mv, tiny_contrast, small_mv,
      small_contrast, least_contrast, least_range, t_wave_height, plain_floor, herald_times,
      centre_cut;
  guint steady_cycles;
} params = {
  .memory_ms = 4200,           /* two beats at 30 a minute */
  .learning_ms = 1900,         /* what the envelope holds back at a start */
  .renew_ms = 250,             /* floors and levels are renewed this often, */
  .recent_ms = 1500,           /* from this much of the past */
  .floor_quantile = 0.3,       /* of the activity lies between beats */
  .level_quantile = 0.98,      /* of the narrow activity lies below its peaks */
  .fastest_broad_ms = 235,     /* shorter cycles blur the broad measure */
  .train_height = 0.5F,        /* the least height of a peak in a fast train */
  .train_apart_ms = 28,        /* the least time between two */
  .train_jitter = 0.15,        /* share of the cycle by which a regular train varies */
  .train_cover = 0.55,         /* share of the recent past that it must span */
  .train_quiet_quantile = 0.4, /* of its activity must lie */
  .train_quiet = 0.35F,        /* under this height */
  .fast_cycle_ms = 90,         /* a mouse's cycle, until one is measured */
  .fast_height = 0.35F,        /* the least height of a fast beat, */
  .fast_contrast = 2,          /* and how many times the floor */
  .fast_refractory = 0.45,     /* share of a fast cycle in which no second beat comes */
  .fast_half = 0.25,           /* share of a fast cycle that half a beat lasts, */
  .fast_half_ms = 30,          /* up to this */
  .height_quantile = 0.4,      /* of the last beats' heights is the usual one, */
  .least_usual = 0.5F,         /* but no less than this of the tallest */
  .first_cycle_ms = 800,       /* a human cycle, until one is measured */
  .refractory_ms = 190,        /* about the ventricles' shortest refractory period */
  .summit_ms = 60,             /* half a broad QRS */
  .p_wave_ms = 270,            /* how far a small peak looks ahead for its QRS */
  .t_wave_ms = 380,            /* how long after a beat a small peak may be its T wave */
  .blunt = 0.5F,               /* a P or T wave has under this of the slope of its QRS, */
  .pr_ms = 320,                /* which lies within this after it */
  .qt_ms = 360,                /* or this before it, */
  .beside_height = 0.5F,       /* and has at least this of its height */
  .steady_jitter = 0.12,       /* share of the cycle by which a steady rhythm varies */
  .steady_cycles = 4,          /* and how many of the last seven must keep to it */
  .early = 0.8,                /* share of the cycle before which a beat is premature */
  .due_slack = 0.1,            /* share of the cycle by which the next beat may be off */
  .due_height = 0.6F,          /* and its least height */
  .noise_quantile = 0.25,      /* of the last cycle's activity */
  .noisy = 0.1F,               /* is over this height in noise */
  .sharp_contrast = 6,         /* a small beat beside huge ones is this many floors high, */
  .sharp_slope = 0.33F,        /* has this slope */
  .sharp_rise = 0.14,          /* and this height */
  .tiny_mv = 0.02F,            /* a peak under this */
  .tiny_contrast = 6,          /* must be this many times the noise, */
  .small_mv = 0.08F,           /* one under this */
  .small_contrast = 3.5F,      /* this many, */
  .least_contrast = 1.4F,      /* and any other this many */
  .least_range = 0.2F,         /* of a usual height is left above the floor, at least */
  .due_from = 0.5,             /* share of the cycle from which a beat becomes due, */
  .due_over = 0.4,             /* and over which it does */
  .first_rise = 0.42,          /* the least height of a first beat, */
  .early_rise = 0.5,           /* of a premature one, */
  .due_relief = 0.22,          /* how much less for one that is due, */
  .paced_rise = 0.22,          /* and of a paced one */
  .t_wave_height = 0.6F,       /* of its beat, that a T wave stays under */
  .forgotten = 0.8,            /* share of the memory after which a beat is a first one */
  .plain_rise = 0.8,           /* a beat over this height, */
  .plain_floor = 0.15F,        /* on a floor under this */
  .plain_due = 0.5,            /* and this far due, need not wait for a rival */
  .rival_cycle = 0.7,          /* share of the cycle in which a taller peak wins */
  .herald_rise = 0.7,          /* a peak under this height is a P wave */
  .herald_times = 1.6F,        /* where one this many times as tall follows */
  .centre_cut = 0.6F,          /* share of a summit above which its centroid is taken */
};

typedef enum { REJECT, ACCEPT, WAIT } Verdict;

static gint64
rows_in (const EpPicker *self, gdouble ms)
{
  return MAX (llround (ms * self->rate_hz / 1000), 1);
}

static gint64
end_row (const EpPicker *self)
{
  return self->first_row + self->activity->len;
}

static gfloat
at (const EpPicker *self, gint64 row, gboolean narrow)
{
  if (row < self->first_row || row >= end_row (self))
    return 0;
  const EpActivity *activity = &g_array_index (self->activity, EpActivity, row - self->first_row);
  return narrow ? activity->narrow : activity->broad;
}

static gfloat
highest (const EpPicker *self, gint64 start, gint64 end, gboolean narrow)
{
  gfloat top = 0;
  for (gint64 row = start; row < end; row++)
    top = MAX (top, at (self, row, narrow));
  return top;
}

static gboolean
is_summit (const EpPicker *self, gint64 row, gint64 reach, gboolean narrow)
{
  const gfloat height = at (self, row, narrow);
  for (gint64 k = 1; k <= reach; k++)
    if (at (self, row - k, narrow) >= height || at (self, row + k, narrow) > height)
      return FALSE;
  return TRUE;
}

void
ep_picker_restart (EpPicker *self, gint64 row)
{
  g_array_set_size (self->activity, 0);
  *self = (EpPicker){ self->rate_hz,     self->envelope,
                      self->always_fast, self->surface,
                      self->activity,    self->ask,
                      self->data,        row,
                      .next_row = row,   .renewed_row = G_MININT64 };
}

/* The stretch of @ms before @row; near the start, the first @ms or as much of it as was learnt. */
static EpSpan
stretch_before (const EpPicker *self, gint64 row, gdouble ms)
{
  const gint64 start = MAX (row - rows_in (self, ms), self->first_row);
  return (EpSpan){ start, MIN (MAX (row, start + rows_in (self, MIN (ms, params.learning_ms))),
                               end_row (self)) };
}

static gfloat
quantile_of (const EpPicker *self, EpSpan span, gboolean narrow, gdouble share)
{
  gfloat looks[N_LOOKS];
  for (gint64 i = 0; i < N_LOOKS; i++)
    looks[i] = at (self, span.start + i * ep_span_length (span) / N_LOOKS, narrow);
  return ep_quantile (looks, N_LOOKS, share);
}

/* The cycle of a regular train of narrow peaks with quiet between them, or 0. */
static gdouble
find_fast_cycle (const EpPicker *self, EpSpan span)
{
  gfloat cycles_ms[64];
  guint n = 0;
  gint64 last = -1;
  const gfloat least = self->floor[1] + params.train_height * (self->level[1] - self->floor[1]);
  for (gint64 row = span.start; row < span.end - rows_in (self, params.train_apart_ms) && n < 64;
       row++) {
    if (at (self, row, TRUE) < least
        || !is_summit (self, row, rows_in (self, params.train_apart_ms), TRUE))
      continue;
    if (last >= 0)
      cycles_ms[n++] = (gfloat) ((gdouble) (row - last) * 1000 / self->rate_hz);
    last = row;
  }
  const gdouble cycle_ms = ep_median (cycles_ms, n);
  guint n_regular = 0;
  for (guint i = 0; i < n; i++)
    n_regular += fabs ((gdouble) cycles_ms[i] - cycle_ms) < params.train_jitter * cycle_ms;
  const gboolean train = n >= 3 && cycle_ms < params.fastest_broad_ms && 4 * n_regular >= 3 * n
                         && n * cycle_ms > params.train_cover * (gdouble) ep_span_length (span)
                                               * 1000 / self->rate_hz
                         && quantile_of (self, span, TRUE, params.train_quiet_quantile)
                                < params.train_quiet * self->level[1];
  return train ? cycle_ms : self->always_fast ? params.fast_cycle_ms : 0;
}

static void
renew_levels (EpPicker *self, gint64 row)
{
  const EpSpan recent = stretch_before (self, row, params.recent_ms);
  const EpSpan all = stretch_before (self, row, params.memory_ms);
  self->floor[0] = quantile_of (self, recent, FALSE, params.floor_quantile);
  self->floor[1] = quantile_of (self, recent, TRUE, params.floor_quantile);
  self->level[0] = MIN (highest (self, all.start, all.end, FALSE), 1 + self->floor[0]);
  self->level[1] = quantile_of (self, recent, TRUE, params.level_quantile);
  self->fast_cycle_ms = find_fast_cycle (self, recent);
  if (self->surface && self->fast_cycle_ms > 0 && !self->ask (self->data, (gdouble) recent.end))
    self->fast_cycle_ms = 0;
  self->renewed_row = row;
  const gint64 spent = all.start - self->first_row;
  if (spent > rows_in (self, params.memory_ms)) {
    g_array_remove_range (self->activity, 0, (guint) spent);
    self->first_row += spent;
  }
}

static gdouble
since_last_ms (const EpPicker *self, gint64 row, gboolean narrow)
{
  const gdouble now = (gdouble) row - ep_envelope_delay (self->envelope, narrow);
  return self->n_known > 0 ? (now - self->rows[0]) * 1000 / self->rate_hz : HUGE_VAL;
}

static Verdict
judge_fast (const EpPicker *self, gint64 row, gboolean ended)
{
  const gint64 reach = rows_in (self, params.fast_refractory * self->fast_cycle_ms);
  if (at (self, row, TRUE) < self->floor[1] + params.fast_height * (self->level[1] - self->floor[1])
      || at (self, row, TRUE) < params.fast_contrast * self->floor[1]
      || since_last_ms (self, row, TRUE) < params.fast_refractory * self->fast_cycle_ms)
    return REJECT;
  if (!ended && row + reach >= end_row (self))
    return WAIT;
  return is_summit (self, row, reach, TRUE) ? ACCEPT : REJECT;
}

/* The height and the cycle of the last beats. */
static void
recall (const EpPicker *self, gint64 row, gfloat *height, gdouble *cycle_ms)
{
  gfloat heights[G_N_ELEMENTS (self->heights)];
  gfloat cycles[G_N_ELEMENTS (self->heights)];
  guint n = 0;
  for (; n < self->n_known && (gdouble) (row - rows_in (self, params.memory_ms)) < self->rows[n];
       n++) {
    heights[n] = self->heights[n];
    cycles[n] = n > 0 ? (gfloat) (self->rows[n - 1] - self->rows[n]) : 0;
  }
  *height = n >= 2 ? CLAMP (ep_quantile (heights, n, params.height_quantile),
                            params.least_usual * self->level[0], self->level[0])
                   : self->level[0];
  *cycle_ms = n >= 2 ? (gdouble) ep_median (cycles + 1, n - 1) * 1000 / self->rate_hz
                     : params.first_cycle_ms;
}

/* In noise, a peak is no beat if a steady rhythm goes on round it as if it were not there. */
static Verdict
judge_intruder (const EpPicker *self, gint64 row, gfloat usual, gdouble cycle_ms, gboolean ended)
{
  const gdouble since_ms = since_last_ms (self, row, FALSE);
  guint n_steady = 0;
  for (guint i = 1; i < self->n_known; i++)
    n_steady += fabs ((self->rows[i - 1] - self->rows[i]) * 1000 / self->rate_hz - cycle_ms)
                < params.steady_jitter * cycle_ms;
  if (n_steady < params.steady_cycles || since_ms > params.early * cycle_ms)
    return ACCEPT;
  const gint64 due = row + rows_in (self, cycle_ms - since_ms);
  const gint64 slack = rows_in (self, params.due_slack * cycle_ms);
  const gint64 summit = rows_in (self, params.summit_ms);
  const EpSpan before = { row - rows_in (self, cycle_ms), row };
  if (quantile_of (self, before, FALSE, params.noise_quantile) < params.noisy * usual)
    return ACCEPT;
  if (!ended && due + slack + summit >= end_row (self))
    return WAIT;
  for (gint64 next = MAX (due - slack, row + 2 * summit); next <= due + slack; next++)
    if (at (self, next, FALSE) > params.due_height * usual && is_summit (self, next, summit, FALSE))
      return REJECT;
  return ACCEPT;
}

/* The steepest slope within the broad peak at @row, where a usual beat's is near 1. */
static gfloat
steepness (const EpPicker *self, gint64 row)
{
  const gint64 middle = row
                        - llround (ep_envelope_delay (self->envelope, FALSE)
                                   - ep_envelope_delay (self->envelope, TRUE));
  const gint64 reach = rows_in (self, params.summit_ms / 2);
  return highest (self, middle - reach, middle + reach, TRUE) - self->floor[1];
}

/* Beside huge ectopic beats a normal one is small, but far steeper than a P or T wave. */
static gboolean
is_small_and_sharp (const EpPicker *self, gint64 row)
{
  return since_last_ms (self, row, FALSE) > params.t_wave_ms
         && at (self, row, FALSE) > params.sharp_contrast * self->floor[0]
         && steepness (self, row) > params.sharp_slope;
}

/* A P or T wave may be as tall as its QRS, but is not half as steep. Looks for that QRS in @span.
 */
static gboolean
is_beside_steeper (const EpPicker *self, gint64 row, EpSpan span)
{
  const gfloat needed = steepness (self, row) / params.blunt;
  for (gint64 other = span.start; other < span.end; other++)
    if (at (self, other, FALSE) > params.beside_height * at (self, row, FALSE)
        && is_summit (self, other, 1, FALSE) && steepness (self, other) > needed)
      return TRUE;
  return FALSE;
}

static Verdict
judge_blunt (const EpPicker *self, gint64 row, gboolean ended)
{
  const gdouble since_ms = since_last_ms (self, row, FALSE);
  const gint64 last = row - rows_in (self, MIN (since_ms, params.qt_ms));
  const gint64 slack = rows_in (self, params.summit_ms / 2);
  if (since_ms < params.qt_ms
      && is_beside_steeper (self, row, (EpSpan){ last - slack, last + slack }))
    return REJECT;
  const EpSpan after
      = { row + 2 * rows_in (self, params.summit_ms), row + rows_in (self, params.pr_ms) };
  if (!ended && after.end >= end_row (self))
    return WAIT;
  return is_beside_steeper (self, row, after) ? REJECT : ACCEPT;
}

static Verdict
judge_broad (const EpPicker *self, gint64 row, gboolean ended)
{
  const gfloat height = at (self, row, FALSE);
  const gfloat floor = self->floor[0];
  const gdouble since_ms = since_last_ms (self, row, FALSE);
  const EpActivity *now = &g_array_index (self->activity, EpActivity, row - self->first_row);
  const gfloat mv = height * now->size_mv;
  /* What is small in mV must stand well clear of the noise; a flutter that fills its cycle cannot.
   */
  const gfloat contrast = mv < params.tiny_mv    ? params.tiny_contrast
                          : mv < params.small_mv ? params.small_contrast
                                                 : params.least_contrast;
  if (since_ms < params.refractory_ms || height < contrast * MAX (floor, now->noise))
    return REJECT;
  gfloat usual;
  gdouble cycle_ms;
  recall (self, row, &usual, &cycle_ms);
  const gdouble rise = (height - floor) / MAX (usual - floor, params.least_range * usual);
  /* A beat that is due may be small; one that is early must be convincing, or paced: a broad QRS
   * has less in this band than the narrow ones that it is compared with. */
  const gdouble due = CLAMP ((since_ms / cycle_ms - params.due_from) / params.due_over, 0, 1);
  const gdouble least
      = self->n_known < 2 ? params.first_rise : params.early_rise - params.due_relief * due;
  if ((rise < least && (rise < params.sharp_rise || !is_small_and_sharp (self, row))
       && (rise < params.paced_rise
           || !self->ask (self->data, (gdouble) row - ep_envelope_delay (self->envelope, FALSE))))
      || (since_ms < params.t_wave_ms && since_ms < params.early * cycle_ms
          && height < params.t_wave_height * self->heights[0]))
    return REJECT;
  const gboolean first
      = since_ms > params.forgotten * params.memory_ms; /* and so perhaps a P wave, however tall */
  const gboolean plain = !first && rise > params.plain_rise && floor < params.plain_floor * usual
                         && due > params.plain_due;
  const gint64 near = rows_in (
      self, plain ? params.summit_ms : MIN (params.refractory_ms, params.rival_cycle * cycle_ms));
  const gint64 far
      = rise < params.herald_rise ? MAX (rows_in (self, params.p_wave_ms), near) : near;
  if (!ended && row + far >= end_row (self))
    return WAIT;
  if (!is_summit (self, row, rows_in (self, params.summit_ms), FALSE)
      || highest (self, row + 1, row + near + 1, FALSE) > height
      || highest (self, row + near, row + far + 1, FALSE) > params.herald_times * height)
    return REJECT;
  const Verdict verdict
      = steepness (self, row) < params.blunt ? judge_blunt (self, row, ended) : ACCEPT;
  return verdict != ACCEPT ? verdict : judge_intruder (self, row, usual, cycle_ms, ended);
}

static Verdict
judge_summit (const EpPicker *self, gint64 row, gboolean ended)
{
  const gint64 reach = rows_in (self, params.summit_ms);
  if (!ended && row + reach >= end_row (self))
    return WAIT;
  return is_summit (self, row, reach, FALSE) ? ACCEPT : REJECT;
}

gdouble
ep_picker_reached (const EpPicker *self)
{
  return (gdouble) self->next_row - ep_envelope_delay (self->envelope, FALSE);
}

/* The centroid of the summit's upper half, which noise moves far less than it does the summit. */
static gdouble
centre_of (const EpPicker *self, gint64 row, gint64 reach, gboolean narrow)
{
  const gfloat cut = MAX (params.centre_cut * at (self, row, narrow),
                          MIN (at (self, row - reach, narrow), at (self, row + reach, narrow)));
  gdouble total = 0;
  gdouble moment = 0;
  for (gint64 k = -reach; k <= reach; k++) {
    const gdouble weight = MAX (at (self, row + k, narrow) - cut, 0);
    total += weight;
    moment += weight * (gdouble) k;
  }
  return (gdouble) row + (total > 0 ? moment / total : 0)
         - ep_envelope_delay (self->envelope, narrow);
}

gboolean
ep_picker_next (EpPicker *self, gboolean ended, EpPick *pick)
{
  for (; self->next_row + 1 < end_row (self); self->next_row++) {
    const gint64 row = self->next_row;
    if (self->renewed_row == G_MININT64
        || (row % rows_in (self, params.renew_ms) == 0 && row != self->renewed_row))
      renew_levels (self, row);
    const gboolean fast = self->fast_cycle_ms > 0;
    const Verdict verdict = !is_summit (self, row, 1, fast) ? REJECT
                            : fast                          ? judge_fast (self, row, ended)
                            : self->surface                 ? judge_summit (self, row, ended)
                                                            : judge_broad (self, row, ended);
    if (verdict == WAIT)
      return FALSE;
    if (verdict == REJECT)
      continue;
    pick->half_ms = fast ? MIN (params.fast_half * self->fast_cycle_ms, params.fast_half_ms)
                         : params.summit_ms;
    pick->judged = fast || !self->surface;
    pick->row = centre_of (self, row, rows_in (self, pick->half_ms), fast);
    self->next_row++;
    if (!pick->judged)
      return TRUE;
    memmove (self->rows + 1, self->rows, sizeof self->rows - sizeof *self->rows);
    memmove (self->heights + 1, self->heights, sizeof self->heights - sizeof *self->heights);
    self->rows[0] = pick->row;
    self->heights[0] = at (self, row, FALSE);
    self->n_known = MIN (self->n_known + 1, G_N_ELEMENTS (self->rows));
    return TRUE;
  }
  return FALSE;
}
