#include "activation/repolarisation.h"

#include "dsp/order.h"

#define MOST_POOLED 64

/* Where no origin is given, a number was found by trial on the recordings of docs/accuracy.md.
 * Times shrink in a small heart. */
static const struct {
  gdouble small_cycle_ms, full_cycle_ms, sharp_ms, pooled_ms, floor_quantile, st_ms, next_clear_ms,
      margin_ms, t_calm_ms;
  gfloat qrs_foot, next_qrs, t_foot;
} params = {
  .small_cycle_ms = 250,  /* a heart with a shorter cycle is small, */
  .full_cycle_ms = 300,   /* and its times shrink as the cycle does from this */
  .sharp_ms = 4,          /* smoothing of the slopes of the QRS, */
  .pooled_ms = 10,        /* and of their sum */
  .floor_quantile = 0.35, /* of the window lies outside the QRS */
  .qrs_foot = 0.07F,      /* share of its summit at which the QRS starts and ends */
  .st_ms = 40,            /* from the QRS to the first place for a T wave */
  .next_qrs = 0.6F,       /* share of the QRS's slope that marks the next one, */
  .next_clear_ms = 20,    /* which the search stops this far short of */
  .margin_ms = 15,        /* kept at the end of the T wave */
  .t_foot = 0.3F,         /* share of its summit at which the T wave ends, */
  .t_calm_ms = 30,        /* if it stays under that for this long */
};

/* A centred mean over @ms; the ends are held. Its length need not be a whole number of samples. */
static void
smooth (gfloat *values, gint64 n, gdouble ms, gdouble rate_hz)
{
  const gdouble half = MAX (ms * rate_hz / 2000, 0.5);
  const gint64 whole = (gint64) (half - 0.5);
  const gdouble edge = half - 0.5 - (gdouble) whole;
  g_autofree gfloat *from = g_memdup2 (values, (gsize) n * sizeof *values);
  const gdouble share = 1 / (2 * half);
  gdouble sum = 0;
  for (gint64 k = -whole; k <= whole; k++)
    sum += (gdouble) from[CLAMP (k, 0, n - 1)];
  for (gint64 i = 0; i < n; i++) {
    const gdouble next = from[MIN (i + whole + 1, n - 1)];
    values[i] = (gfloat) ((sum + edge * (next + (gdouble) from[MAX (i - whole - 1, 0)])) * share);
    sum += next - (gdouble) from[MAX (i - whole, 0)];
  }
}

/* The slope of a lead after two means of the given lengths; 0 where samples are missing. */
EP_VECTORISED static void
slope_of (const EpSignals *signals, guint lead, gdouble first_ms, gdouble second_ms, gfloat *slopes)
{
  const gfloat *values = ep_signals_lead (signals, lead);
  const guint n = signals->n_samples;
  if (n == 0)
    return;
  slopes[0] = values[MIN (1, n - 1)] - values[0];
  for (gsize i = 1; i + 1 < n; i++)
    slopes[i] = values[i + 1] - values[i - 1];
  slopes[n - 1] = values[n - 1] - values[MAX (n, 2) - 2];
  for (gsize i = 0; i < n; i++)
    slopes[i] = fabsf (slopes[i]) <= G_MAXFLOAT ? slopes[i] : 0;
  smooth (slopes, n, first_ms, signals->rate_hz);
  smooth (slopes, n, second_ms, signals->rate_hz);
}

/* The mean size of the slopes of the mapped leads. */
static gfloat *
pool_slopes (const EpBeat *beat, gdouble first_ms, gdouble second_ms)
{
  const guint n = beat->signals->n_samples;
  gfloat *pooled = g_new0 (gfloat, n);
  g_autofree gfloat *slopes = g_new (gfloat, n);
  for (guint lead = 0; lead < beat->n_marks; lead += beat->n_marks / MOST_POOLED + 1) {
    if (!ep_status_is_mapped (beat->marks[lead].status))
      continue;
    slope_of (beat->signals, lead, first_ms, second_ms, slopes);
    for (guint i = 0; i < n; i++)
      pooled[i] += fabsf (slopes[i]);
  }
  return pooled;
}

static gint64
summit (const gfloat *values, gint64 start, gint64 end)
{
  gint64 best = start;
  for (gint64 i = start; i < end; i++)
    best = values[i] > values[best] ? i : best;
  return best;
}

/* Smaller hearts are quicker throughout. */
static gdouble
time_scale (const EpBeat *beat)
{
  return beat->time.cycle_ms < params.small_cycle_ms ? beat->time.cycle_ms / params.full_cycle_ms
                                                     : 1;
}

static EpSpan
find_qrs (const EpBeat *beat, const gfloat *pooled)
{
  const EpSignals *signals = beat->signals;
  const gint64 n = signals->n_samples;
  const gint64 start
      = CLAMP ((gint64) ep_signals_position (signals, 0, beat->window_start_sample), 0, n - 1);
  const gint64 end
      = CLAMP ((gint64) ep_signals_position (signals, 0, beat->window_end_sample), start + 1, n);
  const gint64 top = summit (pooled, start, end);
  g_autofree gfloat *copy = g_memdup2 (pooled + start, (gsize) (end - start) * sizeof *pooled);
  const gfloat floor = ep_quantile (copy, (guint) (end - start), params.floor_quantile);
  const gfloat least = floor + params.qrs_foot * (pooled[top] - floor);
  EpSpan qrs = { top, top };
  while (qrs.start > start && pooled[qrs.start] > least)
    qrs.start--;
  while (qrs.end + 1 < end && pooled[qrs.end] > least)
    qrs.end++;
  return qrs;
}

void
ep_beat_find_qrs (const EpBeat *beat, gdouble *start_sample, gdouble *end_sample)
{
  g_autofree gfloat *pooled = pool_slopes (beat, params.sharp_ms * time_scale (beat), 0);
  smooth (pooled, beat->signals->n_samples, params.pooled_ms * time_scale (beat),
          beat->signals->rate_hz);
  const EpSpan qrs = find_qrs (beat, pooled);
  *start_sample = ep_signals_sample (beat->signals, 0, (gdouble) qrs.start);
  *end_sample = ep_signals_sample (beat->signals, 0, (gdouble) qrs.end);
}

/* From the ST segment to where the T waves have ended, stopping short of the next QRS. */
static EpSpan
find_t_wave (const EpMarking *self, gdouble first_ms, gdouble second_ms)
{
  const EpBeat *beat = self->beat;
  const gdouble per_ms = time_scale (beat) * beat->signals->rate_hz / 1000;
  gdouble qrs_start, qrs_end;
  ep_beat_find_qrs (beat, &qrs_start, &qrs_end);
  g_autofree gfloat *sharp = pool_slopes (beat, params.sharp_ms * time_scale (beat), 0);
  g_autofree gfloat *pooled = pool_slopes (beat, first_ms, second_ms);
  const gdouble next_qrs
      = beat->time.cycle_ms > 0 ? qrs_start + beat->time.cycle_ms * self->marker->per_ms : HUGE_VAL;
  const EpSpan qrs = ep_marking_window (self, 0, qrs_start, qrs_end);
  EpSpan search = ep_marking_window (self, 0, qrs_end, next_qrs);
  if (ep_span_length (qrs) == 0)
    return qrs;
  search.start += (gint64) (params.st_ms * per_ms);
  const gfloat steepest = sharp[summit (sharp, qrs.start, qrs.end)];
  for (gint64 i = search.start; i < search.end; i++)
    if (sharp[i] > params.next_qrs * steepest)
      search.end = i - (gint64) (params.next_clear_ms * per_ms);
  search.end -= (gint64) (params.margin_ms * per_ms);
  if (ep_span_length (search) < 4)
    return (EpSpan){ 0, 0 };
  while (search.start + 2 < search.end && pooled[search.start + 1] < pooled[search.start])
    search.start++;
  const gint64 top = summit (pooled, search.start, search.end);
  gint64 end = top;
  for (gint64 i = top; i < MIN (search.end, end + (gint64) (params.t_calm_ms * per_ms)); i++)
    end = pooled[i] > params.t_foot * pooled[top] ? i : end;
  return (EpSpan){ MIN (search.start, qrs.end + (top - qrs.end) * 2 / 5),
                   MIN (search.end, end + (gint64) (params.margin_ms * per_ms)) };
}

void
ep_marking_find_repolarisation (EpMarking *self)
{
  const EpBeat *beat = self->beat;
  /* Means over a cycle of each mains cancel hum, whose slope rivals that of a T wave. */
  const gdouble first_ms = time_scale (beat) * 1000 / 50;
  const gdouble second_ms = time_scale (beat) * 1000 / 60;
  const EpSpan wave = find_t_wave (self, first_ms, second_ms);
  g_autofree gfloat *slopes = g_new (gfloat, beat->signals->n_samples);
  for (guint lead = 0; ep_span_length (wave) > 2 && lead < beat->n_marks; lead++) {
    if (!ep_status_is_mapped (beat->marks[lead].status)
        || self->marker->kinds[lead] != EP_KIND_UNIPOLAR
        || !ep_all_finite (ep_signals_lead (beat->signals, lead) + wave.start,
                           (gsize) ep_span_length (wave)))
      continue;
    slope_of (beat->signals, lead, first_ms, second_ms, slopes);
    gint64 best = -1;
    for (gint64 i = wave.start + 1; i + 1 < wave.end; i++)
      if (slopes[i] > (best < 0 ? 0 : slopes[best]) && slopes[i] > slopes[i - 1]
          && slopes[i] >= slopes[i + 1])
        best = i;
    if (best >= 0)
      beat->marks[lead].repolarisation_sample
          = ep_signals_sample (beat->signals, lead, ep_refine_peak (slopes, best));
  }
}
