#include "dsp/series.h"

void
ep_smooth (gfloat *values, guint n_values, guint reach)
{
  g_autofree gdouble *sums = g_new (gdouble, n_values + 1);
  sums[0] = 0;
  for (guint i = 0; i < n_values; i++)
    sums[i + 1] = sums[i] + (gdouble) values[i];
  for (guint i = 0; i < n_values; i++) {
    const guint from = i - MIN (i, reach);
    const guint to = MIN (i + reach + 1, n_values);
    values[i] = (gfloat) ((sums[to] - sums[from]) / (to - from));
  }
}

gdouble
ep_mean (const gfloat *values, guint n_values)
{
  gdouble sum = 0;
  for (guint i = 0; i < n_values; i++)
    sum += (gdouble) values[i];
  return sum / MAX (n_values, 1);
}

gdouble
ep_correlation (const gfloat *first, const gfloat *second, guint n_values)
{
  const gdouble first_mean = ep_mean (first, n_values);
  const gdouble second_mean = ep_mean (second, n_values);
  gdouble xx = 0, yy = 0, xy = 0;
  for (guint i = 0; i < n_values; i++) {
    const gdouble x = (gdouble) first[i] - first_mean;
    const gdouble y = (gdouble) second[i] - second_mean;
    xx += x * x;
    yy += y * y;
    xy += x * y;
  }
  return xx > 0 && yy > 0 ? xy / sqrt (xx * yy) : (gdouble) NAN;
}
