#include "formats/text/stamps.h"

#include "dsp/order.h"

#include <stdlib.h>

/* So many stamps settle what counts as a jump. */
#define HEAD_ROWS 65536

struct EpStamps {
  GArray *head;
  gdouble jump_s; /* a longer step is a jump; 0 until the head is judged */
  gboolean may_repeat;
  gint64 repeated_row;
  GArray *runs;
  gint64 n_rows;
  gdouble last_s;
  gdouble shortest_s;
  gdouble longest_s;
  gdouble row_squares; /* the sums of a least-squares slope, pooled over the runs */
  gdouble products;
};

EpStamps *
ep_stamps_new (void)
{
  EpStamps *self = g_new0 (EpStamps, 1);
  self->head = g_array_new (FALSE, FALSE, sizeof (gdouble));
  self->runs = g_array_new (FALSE, FALSE, sizeof (EpStampRun));
  self->shortest_s = INFINITY;
  self->repeated_row = -1;
  return self;
}

void
ep_stamps_free (EpStamps *self)
{
  g_array_unref (self->head);
  g_array_unref (self->runs);
  g_free (self);
}

static void
take (EpStamps *self, gdouble time_s)
{
  const gdouble step_s = time_s - self->last_s;
  if (self->n_rows == 0 || step_s > self->jump_s) {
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
    if (step_s == 0 && !self->may_repeat && self->repeated_row < 0)
      self->repeated_row = self->n_rows;
  }
  self->last_s = time_s;
  self->n_rows++;
}

/* Whether the steps of @odd_s come as evenly as rounding spreads them. At 977 Hz, stamps in whole
 * milliseconds step by 2 at every 42nd or 43rd row, and a tie may fall either way; lost rows keep
 * no such beat. */
static gboolean
is_rounding (const gdouble *times_s, guint n_rows, gdouble usual_s, gdouble odd_s)
{
  const gdouble near_s = fabs (odd_s - usual_s) / 4;
  guint n_even = 0;
  guint n_uneven = 0;
  guint last = 0;
  guint spacing = 0;
  for (guint i = 1; i < n_rows; i++) {
    if (fabs (times_s[i] - times_s[i - 1] - odd_s) > near_s)
      continue;
    if (last > 0 && spacing > 0)
      *(ABS ((gint) (i - last) - (gint) spacing) <= 2 ? &n_even : &n_uneven) += 1;
    spacing = last > 0 ? i - last : 0;
    last = i;
  }
  return n_even >= 2 && n_even >= 4 * n_uneven;
}

static gboolean
is_power_of_ten (gdouble value)
{
  return fabs (log10 (value) - round (log10 (value))) < 1e-3;
}

static void
judge_head (EpStamps *self)
{
  const gdouble *times_s = (const gdouble *) self->head->data;
  g_autofree gdouble *steps_s = g_new (gdouble, self->head->len + 1);
  guint n_steps = 0;
  for (guint i = 1; i < self->head->len; i++)
    if (times_s[i] > times_s[i - 1])
      steps_s[n_steps++] = times_s[i] - times_s[i - 1];
  self->jump_s = INFINITY;
  if (n_steps > 0) {
    qsort (steps_s, n_steps, sizeof *steps_s, ep_compare_doubles);
    const gdouble usual_s = steps_s[(n_steps - 1) / 2];
    const gboolean coarse = is_power_of_ten (usual_s);
    self->may_repeat = coarse
                       && (3 * n_steps < 2 * self->head->len
                           || is_rounding (times_s, self->head->len, usual_s, 0));
    self->jump_s
        = (coarse && is_rounding (times_s, self->head->len, usual_s, 2 * usual_s) ? 2.5 : 1.55)
          * usual_s;
  }
  for (guint i = 0; i < self->head->len; i++)
    take (self, times_s[i]);
}

void
ep_stamps_add (EpStamps *self, gdouble time_s)
{
  if (self->jump_s > 0) {
    take (self, time_s);
    return;
  }
  g_array_append_val (self->head, time_s);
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
