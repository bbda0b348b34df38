#include "beats/period.h"

#include "dsp/deflection.h"
#include "dsp/order.h"

#define MOST_LAGS 400

/* A multiple of the period fits as well as the period, and by chance a little better. */
#define AS_WELL 0.85F

EP_VECTORISED static void
add_products (gfloat *restrict products, const gfloat *restrict past, gfloat value, gint64 n)
{
  for (gint64 k = 0; k < n; k++)
    products[k] += value * past[k];
}

EpPeriod
ep_waveform_period (const EpWaveform *waveform, const gfloat *weights, EpSpan rows,
                    gdouble shortest_ms, gdouble longest_ms)
{
  const gint64 length = ep_span_length (rows);
  const gint64 longest = MIN (ep_waveform_rows_in (waveform, longest_ms) + 1,
                              rows.start - ep_waveform_rows (waveform).start);
  const gint64 n = MIN (longest - ep_waveform_rows_in (waveform, shortest_ms) + 2, MOST_LAGS);
  gfloat likeness[MOST_LAGS] = { 0 }; /* of the lag `longest` first */
  for (guint lead = 0; n >= 3 && lead < ep_waveform_n_leads (waveform); lead++) {
    if (!(weights[lead] > 0))
      continue;
    const gfloat *past = ep_waveform_at (waveform, lead, EP_BAND_SLOPE, rows.start - longest);
    const gfloat *now = past + longest;
    gfloat products[MOST_LAGS] = { 0 };
    gdouble squares = 1e-20;
    for (gint64 i = 0; i < length; i++) {
      add_products (products, past + i, now[i], n);
      squares += (gdouble) (now[i] * now[i] + past[i] * past[i]);
    }
    for (gint64 k = 0; k < n; k++) {
      likeness[k] += weights[lead] * 2 * products[k] / (gfloat) MAX (squares, 1e-20);
      squares += (gdouble) (past[k + length] * past[k + length] - past[k] * past[k]);
    }
  }
  EpPeriod best = { 0 };
  for (gint64 k = n - 2; k >= 1; k--)
    if (likeness[k] >= likeness[k - 1] && likeness[k] > likeness[k + 1]
        && AS_WELL * likeness[k] > best.likeness)
      best = (EpPeriod){ ((gdouble) longest - ep_refine_peak (likeness, k))
                             / ep_waveform_rows_per_ms (waveform),
                         likeness[k] };
  return best;
}
