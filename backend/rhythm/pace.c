#include "rhythm/pace.h"

#include "dsp/order.h"

#define MOST_CYCLES 10
#define N_FEW 4

/* Chosen as bedside monitors have them, and tried on the records of docs/accuracy.md. */
static const struct {
  gdouble span_ms, alike, changed, odd, odd_share;
} params = {
  .span_ms = 6000,   /* the rate is the mean over this, or over ten cycles; */
  .alike = 0.1,      /* but where the last few are within this share of their mean, */
  .changed = 0.08,   /* and that differs by this from the longer mean, over them alone */
  .odd = 0.1,        /* a cycle that differs from the median by this share is odd, */
  .odd_share = 0.19, /* and this share of them is irregular: one ectopic beat in ten is not */
};

static gdouble
mean_cycle_ms (const EpBeatTime *end, guint n)
{
  gdouble sum_ms = 0;
  for (const EpBeatTime *beat = end - n; beat < end; beat++)
    sum_ms += beat->cycle_ms;
  return sum_ms / n;
}

static guint
count_unlike (const EpBeatTime *end, guint n, gdouble cycle_ms, gdouble share)
{
  guint n_unlike = 0;
  for (const EpBeatTime *beat = end - n; beat < end; beat++)
    n_unlike += fabs (beat->cycle_ms / cycle_ms - 1) > share;
  return n_unlike;
}

EpPace
ep_pace_of (const EpBeatTime *beats, guint n, gdouble scale, gdouble fast_ms)
{
  if (n < 2)
    return (EpPace){ .fast_sample = NAN };
  const EpBeatTime *end = beats + n;
  const guint n_held = MIN (n - 1, MOST_CYCLES);
  const guint n_few = MIN (n_held, N_FEW);
  EpPace self = { n_few, .fast_sample = NAN };
  while (self.n_cycles < n_held
         && self.n_cycles * mean_cycle_ms (end, self.n_cycles) < params.span_ms * scale)
    self.n_cycles++;
  const gdouble few_ms = mean_cycle_ms (end, n_few);
  self.cycle_ms = mean_cycle_ms (end, self.n_cycles);
  self.steady = n_few == N_FEW && count_unlike (end, n_few, few_ms, params.alike) == 0;
  const gboolean changed = self.steady && fabs (few_ms / self.cycle_ms - 1) > params.changed;
  if (changed) {
    self.n_cycles = n_few;
    self.cycle_ms = few_ms;
  }
  gfloat cycles_ms[MOST_CYCLES];
  for (guint i = 0; i < n_held; i++)
    cycles_ms[i] = (gfloat) beats[n - 1 - i].cycle_ms;
  const gdouble median_ms = ep_median (cycles_ms, n_held);
  guint n_upsets = 0;
  for (const EpBeatTime *beat = end - n_held; beat < end; beat++)
    if (fabs (beat->cycle_ms / median_ms - 1) > params.odd) {
      n_upsets++;
      beat += beat->cycle_ms < median_ms; /* the pause after an early beat is part of it */
    }
  self.irregular = !changed && n_upsets > params.odd_share * n_held;
  guint n_paced = 0;
  for (const EpBeatTime *beat = end - n_few - 1; beat < end; beat++)
    n_paced += isfinite (beat->stimulus_sample) ? 1 : 0;
  self.paced = 2 * n_paced > n_few + 1;
  self.any_paced = n_paced > 0;
  for (const EpBeatTime *beat = end - 1;
       beat > beats && beat->cycle_ms < fast_ms && isnan (beat->stimulus_sample); beat--)
    self.fast_sample = beat[-1].sample;
  return self;
}
