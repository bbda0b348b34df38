#include "rhythm/atrial-cycle.h"

#include "dsp/order.h"

#define N_PARTS 3
#define MOST_CYCLES 15

/* Found by trial on the recordings of docs/ep-study.md. Heights are over the lead's floor. */
static const struct {
  gdouble window_ms, floor_quantile, refractory_ms, qrs_ms, stale, latest_ms;
  gfloat least_contrast, high_favour, least_height, far_field;
} params = {
  .window_ms = 4800,      /* three cycles at 40 a minute */
  .floor_quantile = 0.25, /* of the time lies between activations, even in fibrillation */
  .least_contrast = 3,    /* times the floor, that the usual activation must reach */
  .high_favour = 4,       /* a lead high in the atrium counts as so many times clearer */
  .refractory_ms = 85,    /* the atria do not fire again sooner */
  .least_height = 0.16F,  /* share of the usual height that an activation has, */
  .qrs_ms = 110,          /* or, within this of a beat, */
  .far_field = 0.55F,     /* this share: less is the ventricles' */
  .stale = 2,             /* after so many cycles with none, */
  .latest_ms = 500,       /* and this much, the cycle is out of date */
};

typedef struct {
  const gfloat *values;
  gfloat floor;
  gfloat height;
} Lead;

static Lead
measure (const EpWaveform *slopes, guint index, EpSpan rows)
{
  const guint n = (guint) ep_span_length (rows);
  Lead lead = { ep_waveform_at (slopes, index, EP_BAND_LEVEL, rows.start) };
  g_autofree gfloat *copy = g_memdup2 (lead.values, n * sizeof *copy);
  gfloat tops[N_PARTS];
  for (guint p = 0; p < N_PARTS; p++)
    tops[p] = ep_range (lead.values + p * (n / N_PARTS), n / N_PARTS).high;
  lead.floor = ep_quantile (copy, n, params.floor_quantile);
  lead.height = ep_median (tops, N_PARTS) - lead.floor;
  return lead;
}

/* The middle of the summit at @top, which is steadier than its highest place. */
static gdouble
centre_of (const Lead *lead, gint64 top, gint64 reach)
{
  gdouble total = 0;
  gdouble moment = 0;
  for (gint64 i = top - reach; i <= top + reach; i++) {
    const gdouble weight = MAX (lead->values[i] - (lead->values[top] + lead->floor) / 2, 0);
    total += weight;
    moment += weight * (gdouble) i;
  }
  return moment / total;
}

gdouble
ep_atrial_cycle_ms (const EpWaveform *slopes, guint n_high, const gdouble *beats, guint n_beats)
{
  EpSpan rows = ep_waveform_rows (slopes);
  rows.start = MAX (rows.start, rows.end - ep_waveform_rows_in (slopes, params.window_ms));
  const gint64 n = ep_span_length (rows);
  const gint64 reach = ep_waveform_rows_in (slopes, params.refractory_ms);
  const gdouble per_ms = ep_waveform_rows_per_ms (slopes);
  Lead lead = { 0 };
  gfloat clearest = 0;
  for (guint i = 0; n > 8 * reach && i < ep_waveform_n_leads (slopes); i++) {
    const Lead own = measure (slopes, i, rows);
    const gfloat contrast = own.height / (own.floor + 1e-4F);
    if (contrast > params.least_contrast
        && contrast * (i < n_high ? params.high_favour : 1) > clearest) {
      clearest = contrast * (i < n_high ? params.high_favour : 1);
      lead = own;
    }
  }
  gfloat cycles_ms[MOST_CYCLES];
  guint n_cycles = 0;
  gdouble newest = NAN;
  gdouble later = NAN;
  for (gint64 i = n - 1 - reach; lead.values != NULL && i >= reach && n_cycles < MOST_CYCLES; i--) {
    const gfloat height = (lead.values[i] - lead.floor) / lead.height;
    if (height < params.least_height
        || lead.values[i] < ep_range (lead.values + i - reach, (gsize) (2 * reach + 1)).high)
      continue;
    gboolean far_field = FALSE;
    for (guint b = 0; height < params.far_field && b < n_beats; b++)
      far_field
          = far_field || fabs (beats[b] - (gdouble) (rows.start + i)) < params.qrs_ms * per_ms;
    const gdouble centre = centre_of (&lead, i, reach / 2);
    i -= reach;
    if (far_field)
      continue;
    if (isnan (newest))
      newest = centre;
    else
      cycles_ms[n_cycles++] = (gfloat) ((later - centre) / per_ms);
    later = centre;
  }
  const gdouble cycle_ms
      = n_cycles >= 2 ? (gdouble) ep_median (cycles_ms, n_cycles) : (gdouble) NAN;
  return ((gdouble) n - newest) / per_ms < params.stale * cycle_ms + params.latest_ms
             ? cycle_ms
             : (gdouble) NAN;
}
