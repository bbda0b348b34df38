#include "beats/picker.h"

#include "dsp/order.h"

#define MEMORY_MS 4200.0
#define SURVEY_MS 250.0
#define FAST_SURVEY_MS 1500.0
#define FASTEST_BROAD_MS 235.0
#define REFRACTORY_MS 190.0
#define SUMMIT_MS 60.0
#define P_WAVE_MS 270.0 /* how far a small peak looks ahead for the beat that it may herald */
#define T_WAVE_MS 380.0
/* A peak with under this share of the slope of one this near to it is a P or T wave. */
#define BLUNT 0.5F
#define PR_MS 320.0
#define QT_MS 360.0
#define N_LOOKS 200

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
  *self = (EpPicker){ self->rate_hz,
                      self->envelope,
                      self->always_fast,
                      self->activity,
                      self->is_paced,
                      self->data,
                      row,
                      .next_row = row,
                      .surveyed_row = G_MININT64 };
}

/* The stretch of @ms before @row; near the start, the first @ms or as much of it as was learnt. */
static EpSpan
stretch_before (const EpPicker *self, gint64 row, gdouble ms)
{
  const gint64 start = MAX (row - rows_in (self, ms), self->first_row);
  return (EpSpan){ start, MIN (MAX (row, start + rows_in (self, MIN (ms, 1900))), end_row (self)) };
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
  const gfloat least = self->floor[1] + 0.5F * (self->level[1] - self->floor[1]);
  for (gint64 row = span.start; row < span.end - rows_in (self, 28) && n < 64; row++) {
    if (at (self, row, TRUE) < least || !is_summit (self, row, rows_in (self, 28), TRUE))
      continue;
    if (last >= 0)
      cycles_ms[n++] = (gfloat) ((gdouble) (row - last) * 1000 / self->rate_hz);
    last = row;
  }
  const gdouble cycle_ms = ep_median (cycles_ms, n);
  guint n_regular = 0;
  for (guint i = 0; i < n; i++)
    n_regular += fabs ((gdouble) cycles_ms[i] - cycle_ms) < 0.15 * cycle_ms;
  const gboolean train
      = n >= 3 && cycle_ms < FASTEST_BROAD_MS && 4 * n_regular >= 3 * n
        && n * cycle_ms > 0.55 * (gdouble) ep_span_length (span) * 1000 / self->rate_hz
        && quantile_of (self, span, TRUE, 0.4) < 0.35F * self->level[1];
  return train ? cycle_ms : self->always_fast ? 90 : 0;
}

static void
survey (EpPicker *self, gint64 row)
{
  const EpSpan recent = stretch_before (self, row, FAST_SURVEY_MS);
  const EpSpan all = stretch_before (self, row, MEMORY_MS);
  self->floor[0] = quantile_of (self, recent, FALSE, 0.3);
  self->floor[1] = quantile_of (self, recent, TRUE, 0.3);
  self->level[0] = MIN (highest (self, all.start, all.end, FALSE), 1 + self->floor[0]);
  self->level[1] = quantile_of (self, recent, TRUE, 0.98);
  self->fast_cycle_ms = find_fast_cycle (self, recent);
  self->surveyed_row = row;
  const gint64 spent = all.start - self->first_row;
  if (spent > rows_in (self, MEMORY_MS)) {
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
  const gint64 reach = rows_in (self, 0.45 * self->fast_cycle_ms);
  if (at (self, row, TRUE) < self->floor[1] + 0.35F * (self->level[1] - self->floor[1])
      || at (self, row, TRUE) < 2 * self->floor[1]
      || since_last_ms (self, row, TRUE) < 0.45 * self->fast_cycle_ms)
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
  for (; n < self->n_known && (gdouble) (row - rows_in (self, MEMORY_MS)) < self->rows[n]; n++) {
    heights[n] = self->heights[n];
    cycles[n] = n > 0 ? (gfloat) (self->rows[n - 1] - self->rows[n]) : 0;
  }
  *height = n >= 2 ? CLAMP (ep_quantile (heights, n, 0.4), 0.5F * self->level[0], self->level[0])
                   : self->level[0];
  *cycle_ms = n >= 2 ? (gdouble) ep_median (cycles + 1, n - 1) * 1000 / self->rate_hz : 800;
}

/* In noise, a peak is no beat if a steady rhythm goes on round it as if it were not there. */
static Verdict
judge_intruder (const EpPicker *self, gint64 row, gfloat usual, gdouble cycle_ms, gboolean ended)
{
  const gdouble since_ms = since_last_ms (self, row, FALSE);
  guint n_steady = 0;
  for (guint i = 1; i < self->n_known; i++)
    n_steady += fabs ((self->rows[i - 1] - self->rows[i]) * 1000 / self->rate_hz - cycle_ms)
                < 0.12 * cycle_ms;
  if (n_steady < 4 || since_ms > 0.8 * cycle_ms)
    return ACCEPT;
  const gint64 due = row + rows_in (self, cycle_ms - since_ms);
  const gint64 slack = rows_in (self, 0.1 * cycle_ms);
  const gint64 summit = rows_in (self, SUMMIT_MS);
  const EpSpan before = { row - rows_in (self, cycle_ms), row };
  if (quantile_of (self, before, FALSE, 0.25) < 0.1F * usual)
    return ACCEPT;
  if (!ended && due + slack + summit >= end_row (self))
    return WAIT;
  for (gint64 next = MAX (due - slack, row + 2 * summit); next <= due + slack; next++)
    if (at (self, next, FALSE) > 0.6F * usual && is_summit (self, next, summit, FALSE))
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
  const gint64 reach = rows_in (self, SUMMIT_MS / 2);
  return highest (self, middle - reach, middle + reach, TRUE) - self->floor[1];
}

/* Beside huge ectopic beats a normal one is small, but far steeper than a P or T wave. */
static gboolean
is_small_and_sharp (const EpPicker *self, gint64 row)
{
  return since_last_ms (self, row, FALSE) > T_WAVE_MS && at (self, row, FALSE) > 6 * self->floor[0]
         && steepness (self, row) > 0.33F;
}

/* A P or T wave may be as tall as its QRS, but is not half as steep. Looks for that QRS in @span.
 */
static gboolean
is_beside_steeper (const EpPicker *self, gint64 row, EpSpan span)
{
  const gfloat needed = steepness (self, row) / BLUNT;
  for (gint64 other = span.start; other < span.end; other++)
    if (at (self, other, FALSE) > 0.5F * at (self, row, FALSE) && is_summit (self, other, 1, FALSE)
        && steepness (self, other) > needed)
      return TRUE;
  return FALSE;
}

static Verdict
judge_blunt (const EpPicker *self, gint64 row, gboolean ended)
{
  const gdouble since_ms = since_last_ms (self, row, FALSE);
  const gint64 last = row - rows_in (self, MIN (since_ms, QT_MS));
  const gint64 slack = rows_in (self, SUMMIT_MS / 2);
  if (since_ms < QT_MS && is_beside_steeper (self, row, (EpSpan){ last - slack, last + slack }))
    return REJECT;
  const EpSpan after = { row + 2 * rows_in (self, SUMMIT_MS), row + rows_in (self, PR_MS) };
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
  const gfloat contrast = mv < 0.02F ? 6 : mv < 0.08F ? 3.5F : 1.4F;
  if (since_ms < REFRACTORY_MS || height < contrast * MAX (floor, now->noise))
    return REJECT;
  gfloat usual;
  gdouble cycle_ms;
  recall (self, row, &usual, &cycle_ms);
  const gdouble rise = (height - floor) / MAX (usual - floor, 0.2F * usual);
  /* A beat that is due may be small; one that is early must be convincing, or paced: a broad QRS
   * has less in this band than the narrow ones that it is compared with. */
  const gdouble due = CLAMP ((since_ms / cycle_ms - 0.5) / 0.4, 0, 1);
  const gdouble least = self->n_known < 2 ? 0.42 : 0.5 - 0.22 * due;
  if ((rise < least && (rise < 0.14 || !is_small_and_sharp (self, row))
       && (rise < 0.22
           || !self->is_paced (self->data,
                               (gdouble) row - ep_envelope_delay (self->envelope, FALSE))))
      || (since_ms < T_WAVE_MS && since_ms < 0.8 * cycle_ms && height < 0.6F * self->heights[0]))
    return REJECT;
  const gboolean first = since_ms > 0.8 * MEMORY_MS; /* and so perhaps a P wave, however tall */
  const gboolean plain = !first && rise > 0.8 && floor < 0.15F * usual && due > 0.5;
  const gint64 near = rows_in (self, plain ? SUMMIT_MS : MIN (REFRACTORY_MS, 0.7 * cycle_ms));
  const gint64 far = rise < 0.7 ? MAX (rows_in (self, P_WAVE_MS), near) : near;
  if (!ended && row + far >= end_row (self))
    return WAIT;
  if (!is_summit (self, row, rows_in (self, SUMMIT_MS), FALSE)
      || highest (self, row + 1, row + near + 1, FALSE) > height
      || highest (self, row + near, row + far + 1, FALSE) > 1.6F * height)
    return REJECT;
  const Verdict verdict = steepness (self, row) < BLUNT ? judge_blunt (self, row, ended) : ACCEPT;
  return verdict != ACCEPT ? verdict : judge_intruder (self, row, usual, cycle_ms, ended);
}

/* The centroid of the summit's upper half, which noise moves far less than it does the summit. */
static gdouble
centre_of (const EpPicker *self, gint64 row, gint64 reach, gboolean narrow)
{
  const gfloat cut = MAX (0.6F * at (self, row, narrow),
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
    if (self->surveyed_row == G_MININT64
        || (row % rows_in (self, SURVEY_MS) == 0 && row != self->surveyed_row))
      survey (self, row);
    const gboolean fast = self->fast_cycle_ms > 0;
    const Verdict verdict = !is_summit (self, row, 1, fast) ? REJECT
                            : fast                          ? judge_fast (self, row, ended)
                                                            : judge_broad (self, row, ended);
    if (verdict == WAIT)
      return FALSE;
    if (verdict == REJECT)
      continue;
    pick->half_ms = fast ? MIN (0.25 * self->fast_cycle_ms, 30) : SUMMIT_MS;
    pick->row = centre_of (self, row, rows_in (self, pick->half_ms), fast);
    memmove (self->rows + 1, self->rows, sizeof self->rows - sizeof *self->rows);
    memmove (self->heights + 1, self->heights, sizeof self->heights - sizeof *self->heights);
    self->rows[0] = pick->row;
    self->heights[0] = at (self, row, FALSE);
    self->n_known = MIN (self->n_known + 1, G_N_ELEMENTS (self->rows));
    self->next_row++;
    return TRUE;
  }
  return FALSE;
}
