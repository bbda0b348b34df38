/* A sample can be late, but never early. So the clock is fitted to the quickest arrival in each
 * stretch of the check, which a busy computer does not disturb. */
#include "engine/check/arrivals.h"

#include "dsp/order.h"

#define N_STRETCHES 10

static gdouble
delay_s (const EpArrival *arrival, gdouble period_s)
{
  return arrival->time_s - (gdouble) arrival->samples.end * period_s;
}

static EpArrival
quickest (const EpArrival *arrivals, guint n_arrivals, gdouble period_s)
{
  EpArrival best = arrivals[0];
  for (guint i = 1; i < n_arrivals; i++)
    if (delay_s (&arrivals[i], period_s) < delay_s (&best, period_s))
      best = arrivals[i];
  return best;
}

/* The seconds from sample to sample, and in *@error_s their standard error. */
static gdouble
fit_period_s (const EpArrival *arrivals, guint n_arrivals, gdouble guess_s, gdouble *error_s)
{
  gdouble samples[N_STRETCHES];
  gdouble times_s[N_STRETCHES];
  gdouble mean_sample = 0;
  gdouble mean_s = 0;
  for (guint k = 0; k < N_STRETCHES; k++) {
    const guint first = k * n_arrivals / N_STRETCHES;
    const EpArrival best
        = quickest (arrivals + first, (k + 1) * n_arrivals / N_STRETCHES - first, guess_s);
    samples[k] = (gdouble) best.samples.end;
    times_s[k] = best.time_s;
    mean_sample += samples[k] / N_STRETCHES;
    mean_s += times_s[k] / N_STRETCHES;
  }
  gdouble squares = 0;
  gdouble products = 0;
  for (guint k = 0; k < N_STRETCHES; k++) {
    squares += pow (samples[k] - mean_sample, 2);
    products += (samples[k] - mean_sample) * (times_s[k] - mean_s);
  }
  const gdouble period_s = products / squares;
  gdouble residue = 0;
  for (guint k = 0; k < N_STRETCHES; k++)
    residue += pow (times_s[k] - mean_s - (samples[k] - mean_sample) * period_s, 2);
  *error_s = sqrt (residue / (N_STRETCHES - 2) / squares);
  return period_s;
}

EpTiming
ep_arrivals_measure (const EpArrival *arrivals, guint n_arrivals, gdouble stated_rate_hz)
{
  if (n_arrivals < N_STRETCHES)
    return (EpTiming){ NAN, NAN, NAN, NAN, NAN };
  gdouble error_s = 0;
  /* Which arrivals are quickest depends on the rate, so it is fitted twice. */
  const gdouble rough_s = fit_period_s (arrivals, n_arrivals, 1 / stated_rate_hz, &error_s);
  const gdouble period_s = fit_period_s (arrivals, n_arrivals, rough_s, &error_s);
  const EpArrival best = quickest (arrivals, n_arrivals, period_s);
  g_autofree gfloat *ages_ms = g_new (gfloat, n_arrivals);
  for (guint i = 0; i < n_arrivals; i++)
    ages_ms[i] = (gfloat) (1e3
                           * (delay_s (&arrivals[i], period_s) - delay_s (&best, period_s)
                              + (gdouble) (ep_span_length (arrivals[i].samples) - 1) * period_s));
  EpTiming timing = { 1 / period_s, 2 * error_s / period_s / period_s };
  timing.median_latency_ms = (gdouble) ep_median (ages_ms, n_arrivals);
  timing.p99_latency_ms = (gdouble) ep_quantile (ages_ms, n_arrivals, 0.99);
  timing.worst_latency_ms = (gdouble) ep_range (ages_ms, n_arrivals).high;
  return timing;
}
