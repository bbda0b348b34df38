#include "points/point-mark.h"

#include "dsp/deflection.h"
#include "dsp/order.h"

static const struct {
  gdouble sigma_ms, margin_ms, before_spike_ms, after_spike_ms;
  gdouble swing_share, swing_noises, slowest_swing_ms;
} params = {
  .sigma_ms = 3,   /* of the Gaussian that makes the bipolar envelope */
  .margin_ms = 10, /* read to either side of the window, for that Gaussian */
  .before_spike_ms = 3,
  .after_spike_ms = 10,
  .swing_share = 0.1,     /* a deflection swings by this share of the whole, by the threshold, */
  .swing_noises = 7,      /* and by this many deviations of the noise; */
  .slowest_swing_ms = 10, /* it is sharp if at its steepest it would do so within this time */
};

/* A point's window within the stretch of its beat that was read. Positions count in that. */
typedef struct {
  const gfloat *bipolar;
  const gfloat *unipolar; /* NULL where it is not known throughout the window */
  gint64 n;
  gint64 first;
  gint64 last;
  gdouble zero; /* the reference */
  gdouble per_ms;
  const EpPointRhythm *rhythm;
} Window;

EpPointMark
ep_point_mark_blank (EpStatus status, EpText reason, const EpPointSource *source)
{
  return (EpPointMark){ status, reason, EP_NO_POINT_VALUES, NAN, NAN, NAN, FALSE, NAN, *source };
}

static gint64
sample_at (const EpPointSource *source, gdouble rate_hz, gdouble time_ms)
{
  return llround (source->reference_sample + time_ms * rate_hz / 1000);
}

EpSpan
ep_point_mark_span (const EpPointSource *source, gdouble rate_hz)
{
  return (EpSpan){ sample_at (source, rate_hz, source->from_ms - params.margin_ms),
                   sample_at (source, rate_hz, source->to_ms + params.margin_ms) + 1 };
}

static gdouble
time_of (const Window *window, gdouble position)
{
  return (position - window->zero) / window->per_ms;
}

static gboolean
is_on_spike (const Window *window, gint64 position)
{
  for (guint k = 0; k < window->rhythm->n_stimuli; k++) {
    const gdouble after_ms = time_of (window, (gdouble) position) - window->rhythm->stimuli_ms[k];
    if (after_ms >= -params.before_spike_ms && after_ms <= params.after_spike_ms)
      return TRUE;
  }
  return FALSE;
}

/* In mV/ms; 0 where it is not known. */
static gfloat
slope_at (const Window *window, const gfloat *values, gint64 position)
{
  const gfloat rise
      = position > 0 && position + 1 < window->n ? values[position + 1] - values[position - 1] : 0;
  return isnan (rise) ? 0 : rise * (gfloat) window->per_ms / 2;
}

/* Multiplies the @scores of the window by the bipolar envelope. */
static void
weigh_by_envelope (const Window *window, gfloat *scores)
{
  const gint64 n = window->last - window->first + 1;
  const gdouble sigma = params.sigma_ms * window->per_ms;
  const gint64 reach = (gint64) (3 * sigma);
  g_autofree gfloat *sizes = g_new0 (gfloat, (gsize) (n + 2 * reach));
  g_autofree gfloat *envelope = g_new0 (gfloat, (gsize) n);
  for (gint64 i = MAX (window->first - reach, 0); i <= MIN (window->last + reach, window->n - 1);
       i++)
    if (!isnan (window->bipolar[i]) && !is_on_spike (window, i))
      sizes[i - window->first + reach] = fabsf (window->bipolar[i]);
  for (gint64 k = -reach; k <= reach; k++) {
    const gfloat weight = (gfloat) exp (-(gdouble) (k * k) / (2 * sigma * sigma));
    for (gint64 i = 0; i < n; i++)
      envelope[i] += weight * sizes[i + reach + k];
  }
  for (gint64 i = 0; i < n; i++)
    scores[i] *= envelope[i];
}

static void
find_mark (const Window *window, EpPointMethod method, EpPointMark *mark)
{
  const gint64 n = window->last - window->first + 1;
  g_autofree gfloat *scores = g_new0 (gfloat, (gsize) n);
  for (gint64 i = window->first; i <= window->last; i++)
    scores[i - window->first] = is_on_spike (window, i)   ? 0
                                : method == EP_POINT_PEAK ? fabsf (window->bipolar[i])
                                : method == EP_POINT_SLOPE
                                    ? fabsf (slope_at (window, window->bipolar, i))
                                    : -slope_at (window, window->unipolar, i);
  if (method == EP_POINT_AUTO || method == EP_POINT_WEIGHTED)
    weigh_by_envelope (window, scores);
  gint64 best = 0;
  for (gint64 i = 1; i < n; i++)
    best = scores[i] > scores[best] ? i : best;
  if (!(scores[best] > 0)) {
    mark->status = EP_STATUS_LOW;
    mark->reason = _ ("the signal has no deflection to mark");
    return;
  }
  mark->doubtful = best == 0 || best == n - 1;
  mark->reason = mark->doubtful ? _ ("it lies at the edge of the window") : NULL;
  mark->values.lat_ms
      = time_of (window, (gdouble) window->first
                             + (mark->doubtful ? (gdouble) best : ep_refine_peak (scores, best)));
}

/* The deviation of the bipolar noise, from the quietest half of the window. */
static gdouble
measure_noise_mv (const Window *window)
{
  gfloat sizes[63];
  const gint64 n = window->last - window->first;
  for (gint64 k = 0; k < (gint64) G_N_ELEMENTS (sizes); k++) {
    const gfloat *at = window->bipolar + window->first + k * n / (gint64) G_N_ELEMENTS (sizes);
    sizes[k] = fabsf (at[1] - at[0]);
  }
  return (gdouble) ep_median (sizes, G_N_ELEMENTS (sizes));
}

/* Notes the swing between two turning points, if it is sharp. */
static void
add_swing (const Window *window, gint64 from, gint64 to, gdouble least_mv, EpPointMark *mark)
{
  const gfloat *values = window->bipolar;
  gint64 steepest = from;
  for (gint64 i = from; i < to; i++)
    if (fabsf (values[i + 1] - values[i]) > fabsf (values[steepest + 1] - values[steepest]))
      steepest = i;
  const gdouble slope = (gdouble) fabsf (values[steepest + 1] - values[steepest]) * window->per_ms;
  if (slope * params.slowest_swing_ms < least_mv || is_on_spike (window, steepest))
    return;
  mark->last_ms = time_of (window, (gdouble) steepest + 0.5);
  mark->first_ms = fmin (mark->first_ms, mark->last_ms);
  mark->n_deflections++;
}

/* A deflection is a swing from one turning point to the next: an RS complex has three. */
static void
find_deflections (const Window *window, gdouble threshold_mv, EpPointMark *mark)
{
  const gfloat *values = window->bipolar;
  const gdouble least_mv = MAX (MAX (threshold_mv, params.swing_share * mark->values.bipolar_mv),
                                params.swing_noises * measure_noise_mv (window));
  gint64 lowest = window->first;
  gint64 highest = window->first;
  gint direction = 0;
  mark->n_deflections = 0;
  for (gint64 i = window->first; i <= window->last; i++) {
    highest = direction >= 0 && values[i] > values[highest] ? i : highest;
    lowest = direction <= 0 && values[i] < values[lowest] ? i : lowest;
    const gboolean falls = direction >= 0 && (gdouble) (values[highest] - values[i]) > least_mv;
    const gboolean rises = direction <= 0 && (gdouble) (values[i] - values[lowest]) > least_mv;
    if (!falls && !rises)
      continue;
    if (direction != 0)
      add_swing (window, MIN (lowest, highest), MAX (lowest, highest), least_mv, mark);
    direction = falls ? -1 : 1;
    *(falls ? &lowest : &highest) = i;
  }
  if (direction != 0)
    add_swing (window, MIN (lowest, highest), MAX (lowest, highest), least_mv, mark);
}

static gdouble
peak_to_peak_mv (const Window *window, const gfloat *values)
{
  const gsize n = (gsize) (window->last - window->first + 1);
  if (values == NULL || !ep_all_finite (values + window->first, n))
    return NAN;
  const EpRange range = ep_range (values + window->first, n);
  return (gdouble) range.high - (gdouble) range.low;
}

static const gfloat *
values_of (const EpPointBeat *beat, const EpPointSource *source, EpPointTrace trace)
{
  const gint channel = ep_point_beat_trace (beat, source, trace);
  return channel >= 0 ? ep_signals_lead (beat->signals, (guint) channel) : NULL;
}

EpPointMark
ep_point_mark (const EpPointBeat *beat, const EpPointSource *source, const EpPointRule *rule,
               const EpPointRhythm *rhythm)
{
  const gdouble rate_hz = beat->signals->rate_hz;
  const EpSpan span = ep_point_beat_span (beat);
  Window window = { values_of (beat, source, EP_TRACE_BIPOLAR),
                    values_of (beat, source, EP_TRACE_UNIPOLAR),
                    ep_span_length (span),
                    MAX (sample_at (source, rate_hz, source->from_ms), span.start) - span.start,
                    MIN (sample_at (source, rate_hz, source->to_ms), span.end - 1) - span.start,
                    source->reference_sample - (gdouble) span.start,
                    rate_hz / 1000,
                    rhythm };
  if (window.last - window.first < 2)
    return ep_point_mark_blank (EP_STATUS_BAD, _ ("its window holds none of its signals"), source);
  EpPointMark mark = ep_point_mark_blank (EP_STATUS_OK, NULL, source);
  mark.values.bipolar_mv = peak_to_peak_mv (&window, window.bipolar);
  mark.values.unipolar_mv = peak_to_peak_mv (&window, window.unipolar);
  const gboolean needs_unipolar = rule->method != EP_POINT_PEAK && rule->method != EP_POINT_SLOPE;
  if (isnan (mark.values.bipolar_mv)) {
    mark.status = window.bipolar == NULL ? EP_STATUS_BAD : EP_STATUS_GAP;
    mark.reason = window.bipolar == NULL ? _ ("its bipolar channel is not among its signals")
                  : beat->damage != NULL ? beat->damage
                                         : _ ("it has no signal in its window");
  } else if (mark.values.bipolar_mv < rule->threshold_mv) {
    mark.status = EP_STATUS_LOW;
    mark.reason = _ ("the bipolar signal is under the threshold");
  } else if (needs_unipolar && isnan (mark.values.unipolar_mv)) {
    mark.status = EP_STATUS_BAD;
    mark.reason = _ ("it has no unipolar signal; the methods \"peak\" and \"slope\" need none");
  } else {
    find_mark (&window, rule->method, &mark);
  }
  if (mark.status == EP_STATUS_OK)
    find_deflections (&window, rule->threshold_mv, &mark);
  return mark;
}
