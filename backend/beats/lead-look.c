/* Flutter and fibrillation have no baseline and are nearly a sine, so that the lead cancels itself
 * half a period later. What is left of it then is its leakage. */
#include "beats/lead-look.h"

#include "dsp/order.h"
#include "dsp/series.h"

#define N_PARTS 3

/* The weights follow a logistic regression on the tuning records of docs/accuracy.md, moved by hand
 * towards the fill, which depends less on how regular the waves are. */
static const struct {
  gdouble window_ms, brief_ms, shortest_ms, stuck_ms, baseline_ms, slope_ms, slow_quantile,
      steep_quantile;
  gfloat flat_mv, even_fill, fill_weight, even_leakage, leakage_weight, even_busy, busy_weight,
      slowest_hz, fastest_hz, band_weight;
} params = {
  .window_ms = 3000,      /* about as short as tells fibrillation from a run of ectopic beats */
  .brief_ms = 1500,       /* less than this after a shock says little, */
  .shortest_ms = 900,     /* and less than this nothing */
  .stuck_ms = 500,        /* "just" */
  .baseline_ms = 400,     /* a mean over this is the baseline: it takes out what is under 2 Hz */
  .slope_ms = 1000. / 60, /* as the waveform's */
  .slow_quantile = 0.3,   /* of the slopes lie on the baseline, where there is one */
  .steep_quantile = 0.9,  /* and beyond this on the QRS */
  .flat_mv = 1e-5F,       /* far under any amplifier's noise */
  .even_fill = 0.71F,     /* at these three values the odds are even, */
  .even_leakage = 0.48F,
  .even_busy = 0.18F,
  .fill_weight = 20, /* and a unit more of each adds this */
  .leakage_weight = -22,
  .busy_weight = 5,
  .slowest_hz = 2.3F, /* ventricles flutter and fibrillate between this */
  .fastest_hz = 10,   /* and this; */
  .band_weight = -15, /* the log of how far a wave lies outside adds this */
};

/* The last seconds, as far as they are free of the rails. */
static EpSpan
readable_rows (const EpWaveform *waveform, guint lead)
{
  EpSpan rows = ep_waveform_rows (waveform);
  rows.start = MAX (rows.start, rows.end - ep_waveform_rows_in (waveform, params.window_ms));
  const gfloat *stuck = ep_waveform_at (waveform, lead, EP_BAND_STUCK, rows.start);
  gint64 n_before = ep_span_length (rows);
  while (n_before > 0 && stuck[n_before - 1] == 0)
    n_before--;
  /* The way back from a rail is no signal either. */
  rows.start
      += n_before > 0 ? n_before + ep_waveform_rows_in (waveform, params.baseline_ms / 2) : 0;
  return rows;
}

static gfloat
leakage (const gfloat *waves, guint n, guint lag)
{
  gfloat left = 0;
  gfloat whole = 1e-20F;
  for (guint i = lag; i < n; i++) {
    left += fabsf (waves[i] + waves[i - lag]);
    whole += fabsf (waves[i]) + fabsf (waves[i - lag]);
  }
  return left / whole;
}

EpLeadLook
ep_lead_look (const EpWaveform *waveform, guint lead)
{
  const EpSpan rows = readable_rows (waveform, lead);
  const guint n = (guint) ep_span_length (rows);
  EpLeadLook look
      = { .stuck = ep_waveform_is_stuck (
              waveform, lead,
              (EpSpan){ rows.end - ep_waveform_rows_in (waveform, params.stuck_ms), rows.end }) };
  if (n < MAX (ep_waveform_rows_in (waveform, params.shortest_ms), 4 * N_PARTS))
    return look;
  look.brief = n < ep_waveform_rows_in (waveform, params.brief_ms);
  const gfloat *levels = ep_waveform_at (waveform, lead, EP_BAND_LEVEL, rows.start);
  const gfloat *slopes = ep_waveform_at (waveform, lead, EP_BAND_SLOPE, rows.start);
  g_autofree gfloat *waves = g_memdup2 (levels, n * sizeof *levels);
  g_autofree gfloat *sizes = g_new (gfloat, n);
  ep_smooth (waves, n, (guint) ep_waveform_rows_in (waveform, params.baseline_ms / 2));
  gdouble wave_sum = 1e-20;
  for (guint i = 0; i < n; i++) {
    waves[i] = levels[i] - waves[i];
    sizes[i] = fabsf (slopes[i]);
    wave_sum += (gdouble) fabsf (waves[i]);
  }
  const guint part = n / N_PARTS;
  look.readable = ep_range (sizes + n - 2 * part, 2 * (gsize) part).high > params.flat_mv;
  /* Medians over the parts, so that one artefact changes little. */
  gfloat heights_mv[N_PARTS], fills[N_PARTS];
  for (guint p = 0; p < N_PARTS; p++) {
    const guint first = n - (p + 1) * part;
    const EpRange range = ep_range (waves + first, part);
    gfloat squares = 1e-20F;
    for (guint i = first; i < first + part; i++)
      squares += sizes[i] * sizes[i] / (gfloat) part;
    heights_mv[p] = range.high - range.low;
    fills[p] = (gfloat) ep_mean (sizes + first, part) / sqrtf (squares);
  }
  look.height_mv = ep_median (heights_mv, N_PARTS);
  look.fill = ep_median (fills, N_PARTS);
  const gdouble turn = ep_mean (sizes, n) * n / wave_sum
                       / (gdouble) ep_waveform_rows_in (waveform, params.slope_ms);
  look.wave_hz = (gfloat) (turn * 1000 * ep_waveform_rows_per_ms (waveform) / (2 * G_PI)) + 1e-6F;
  look.quiet_mv = ep_median (sizes, n);
  look.busy = ep_quantile (sizes, n, params.slow_quantile)
              / (ep_quantile (sizes, n, params.steep_quantile) + 1e-20F);
  const gfloat outside = MAX (logf (params.slowest_hz / look.wave_hz), 0)
                         + MAX (logf (look.wave_hz / params.fastest_hz), 0);
  look.flutter = params.fill_weight * (look.fill - params.even_fill)
                 + params.busy_weight * (look.busy - params.even_busy)
                 + params.leakage_weight
                       * (leakage (waves, n, (guint) lround (CLAMP (G_PI / (turn + 1e-9), 1, part)))
                          - params.even_leakage)
                 + params.band_weight * outside;
  return look;
}
