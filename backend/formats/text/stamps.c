#include "formats/text/stamps.h"

#include "dsp/order.h"

#include <stdlib.h>

/* So many stamps settle what counts as a jump. */
#define HEAD_ROWS 65536

typedef struct {
  gdouble time_s;
  gdouble rounding_s;
} Stamp;

struct EpStamps {
  GArray *head; /* Stamp */
  gdouble usual_s;
  gdouble jump_s; /* a longer step is a jump; 0 until the head is judged */
  gboolean may_repeat;
  guint beat_rows; /* rounding doubles a step once in so many rows; or 0 */
  gint64 beat_row; /* where it last did; -1 where that is unknown */
  gint64 repeated_row;
  GArray *runs;
  gint64 n_rows;
  Stamp last;
  gdouble shortest_s;
  gdouble longest_s;
  gdouble row_squares; /* the sums of a least-squares slope, pooled over the runs */
  gdouble products;
};

EpStamps *
ep_stamps_new (void)
{
  EpStamps *self = g_new0 (EpStamps, 1);
  self->head = g_array_new (FALSE, FALSE, sizeof (Stamp));
  self->runs = g_array_new (FALSE, FALSE, sizeof (EpStampRun));
  self->shortest_s = INFINITY;
  self->repeated_row = -1;
  self->beat_row = -1;
  return self;
}

void
ep_stamps_free (EpStamps *self)
{
  g_array_unref (self->head);
  g_array_unref (self->runs);
  g_free (self);
}

/* Whether rows were lost within @step_s. One lost row can give the same double step that rounding
 * does, but comes before that is due. */
static gboolean
is_jump (EpStamps *self, gdouble step_s, gdouble rounding_s)
{
  if (step_s > self->jump_s && step_s > 1.25 * self->usual_s + rounding_s) {
    self->beat_row = -1;
    return TRUE;
  }
  if (self->beat_rows == 0 || rounding_s > 0 || step_s < 1.5 * self->usual_s)
    return FALSE;
  const gboolean early = self->beat_row >= 0 && self->n_rows - self->beat_row < self->beat_rows - 1;
  /* The lost row counts towards the next beat. */
  self->beat_row = early ? self->beat_row - 1 : self->n_rows;
  return early;
}

static void
take (EpStamps *self, Stamp stamp)
{
  const gdouble time_s = stamp.time_s;
  const gdouble step_s = time_s - self->last.time_s;
  const gdouble rounding_s = MIN (stamp.rounding_s, self->last.rounding_s);
  if (self->n_rows == 0 || is_jump (self, step_s, rounding_s)) {
    const EpStampRun run = { self->n_rows, 1, time_s };
    g_array_append_val (self->runs, run);
  } else {
    EpStampRun *run = &g_array_index (self->runs, EpStampRun, self->runs->len - 1);
    const gdouble n = (gdouble) ++run->n_rows;
    run->mean_s += (time_s - run->mean_s) / n;
    self->row_squares += n / 2 * (n - 1) / 2;
    self->products += n / 2 * (time_s - run->mean_s);
    self->shortest_s = MIN (self->shortest_s, step_s);
    self->longest_s = MAX (self->longest_s, step_s);
    if (step_s == 0 && !self->may_repeat && rounding_s < 0.9 * self->usual_s
        && self->repeated_row < 0)
      self->repeated_row = self->n_rows;
  }
  self->last = stamp;
  self->n_rows++;
}

/* Every how many rows a step of @odd_s comes, where those come as evenly as rounding spreads them;
 * otherwise 0. At 977 Hz, stamps in whole milliseconds step by 2 at every 42nd or 43rd row, and a
 * tie may fall either way; lost rows keep no such beat. */
static guint
rounding_beat (const EpStamps *self, gdouble odd_s)
{
  const Stamp *stamps = (const Stamp *) self->head->data;
  const gdouble near_s = fabs (odd_s - self->usual_s) / 4;
  g_autofree gdouble *even = g_new (gdouble, self->head->len);
  guint n_even = 0;
  guint n_uneven = 0;
  guint last = 0;
  guint spacing = 0;
  for (guint i = 1; i < self->head->len; i++) {
    if (fabs (stamps[i].time_s - stamps[i - 1].time_s - odd_s) > near_s)
      continue;
    if (spacing > 0 && ABS ((gint) (i - last) - (gint) spacing) <= 2)
      even[n_even++] = i - last;
    else if (spacing > 0)
      n_uneven++;
    spacing = last > 0 ? i - last : 0;
    last = i;
  }
  if (n_even < 2 || n_even < 4 * n_uneven)
    return 0;
  qsort (even, n_even, sizeof *even, ep_compare_doubles);
  return (guint) even[(n_even - 1) / 2];
}

static gboolean
is_power_of_ten (gdouble value)
{
  return fabs (log10 (value) - round (log10 (value))) < 1e-3;
}

static void
judge_head (EpStamps *self)
{
  const Stamp *stamps = (const Stamp *) self->head->data;
  g_autofree gdouble *steps_s = g_new (gdouble, self->head->len + 1);
  guint n_steps = 0;
  for (guint i = 1; i < self->head->len; i++)
    if (stamps[i].time_s > stamps[i - 1].time_s)
      steps_s[n_steps++] = stamps[i].time_s - stamps[i - 1].time_s;
  self->jump_s = INFINITY;
  if (n_steps > 0) {
    qsort (steps_s, n_steps, sizeof *steps_s, ep_compare_doubles);
    const gdouble usual_s = self->usual_s = steps_s[(n_steps - 1) / 2];
    const gboolean coarse = is_power_of_ten (usual_s);
    self->may_repeat = coarse && (3 * n_steps < 2 * self->head->len || rounding_beat (self, 0) > 0);
    self->beat_rows = coarse ? rounding_beat (self, 2 * usual_s) : 0;
    /* Where rounding gives steps of 1 and 2, one of 3 is a jump. */
    const gboolean halved = is_power_of_ten (usual_s / 2) && rounding_beat (self, usual_s / 2) > 0;
    self->jump_s = (self->beat_rows > 0 ? 2.5 : halved ? 1.25 : 1.55) * usual_s;
  }
  for (guint i = 0; i < self->head->len; i++)
    take (self, stamps[i]);
}

void
ep_stamps_add (EpStamps *self, gdouble time_s, gdouble rounding_s)
{
  const Stamp stamp = { time_s, rounding_s };
  if (self->jump_s > 0) {
    take (self, stamp);
    return;
  }
  g_array_append_val (self->head, stamp);
  if (self->head->len == HEAD_ROWS)
    judge_head (self);
}

static gdouble
round_to_digits (gdouble value, gint digits)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  g_autofree char *format = g_strdup_printf ("%%.%dg", digits);
  return g_ascii_strtod (g_ascii_formatd (text, sizeof text, format, value), NULL);
}

const GArray *
ep_stamps_finish (EpStamps *self, gdouble *rate_hz)
{
  if (self->jump_s == 0)
    judge_head (self);
  *rate_hz = 0;
  if (!(self->products > 0))
    return self->runs;
  const gdouble period_s = self->products / self->row_squares;
  const gdouble effective_rows = cbrt (12 * self->row_squares);
  const gdouble doubt
      = MAX ((self->longest_s - self->shortest_s) / effective_rows / period_s, 1e-9);
  *rate_hz = 1 / period_s;
  for (gint digits = 1; digits <= 10; digits++) {
    /* A round period is taken only where it is a good deal rounder than the rate. */
    const gdouble candidates_hz[] = { round_to_digits (1 / period_s, digits),
                                      1 / round_to_digits (period_s, MAX (digits - 3, 1)) };
    for (gint i = 0; i < (digits > 3 ? 2 : 1); i++)
      if (fabs (candidates_hz[i] * period_s - 1) <= doubt) {
        *rate_hz = candidates_hz[i];
        return self->runs;
      }
  }
  return self->runs;
}

gint64
ep_stamps_repeated_row (const EpStamps *self)
{
  return self->repeated_row;
}
