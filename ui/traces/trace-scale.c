/* The scales of the lanes. Surface leads are calibrated and a pressure is fixed. Any other grows at
 * once and shrinks reluctantly, so that traces hold still. */
#include "dsp/order.h"
#include "ui/model/settings.h"
#include "ui/traces/trace-view.h"

#define JUDGE_EVERY_US 200000
#define HEADROOM 1.35
#define SHRINK_BELOW 0.35
#define DRIFT_SHARE 0.2
/* How far from the middle of its lane, as a share of that, a baseline is put and may wander. */
#define BASELINE_SHARE 0.2
#define WANDER_SHARE 0.5
#define BASELINE_COLUMNS 101
#define PRESSURE_MMHG 200.0
/* Long enough to hold a beat. */
#define SHRINK_AFTER_S 2.5
#define STILL_SHRINK_FROM_S 1.2
/* Amplifiers and filters take this long to come back from their rails. */
#define RECOVERY_S 0.7
/* No heart gives more on the skin, so an artefact cannot flatten the ECG. */
#define MOST_ECG_MV 5.0

/* In the lead's own unit. Noise alone is not blown up to look like a signal. */
static gdouble
least_range (EpKind kind)
{
  return kind == EP_KIND_LAPLACIAN || kind == EP_KIND_OTHER     ? 0.02
         : kind == EP_KIND_STIMULUS || kind == EP_KIND_PRESSURE ? 2
                                                                : 0.4;
}

/* The first column that counts for the scales. A shock on the screen does not, once there is enough
 * after it. */
static gint64
first_judged (const EpTraceView *self)
{
  const EpSweep *sweep = &self->sweep;
  const GArray *events = ep_view_workspace (self->view)->events;
  const gdouble per_s = ep_view_rate_hz (self->view) / sweep->samples_per_column;
  for (guint i = events->len; i-- > 0;) {
    const EpEvent *event = &g_array_index (events, EpEvent, i);
    const gdouble after = event->sample / sweep->samples_per_column + RECOVERY_S * per_s;
    if (after < (gdouble) sweep->drawn.start)
      break;
    if (g_str_equal (event->kind, EP_EVENT_SATURATION)
        && after + STILL_SHRINK_FROM_S * per_s < (gdouble) sweep->drawn.end)
      return (gint64) after;
  }
  return sweep->drawn.start;
}

static EpLaneExtremes
envelope_of (const EpTraceView *self, guint lane, gint64 first_column)
{
  const EpSweep *sweep = &self->sweep;
  const EpColumn *columns = &g_array_index (self->columns, EpColumn, (gsize) lane * sweep->width);
  gfloat lowest = INFINITY;
  gfloat highest = -INFINITY;
  for (gint64 k = first_column - sweep->first; k < sweep->drawn.end - sweep->first; k++) {
    lowest = fminf (lowest, fminf (columns[k].first, columns[k].second));
    highest = fmaxf (highest, fmaxf (columns[k].first, columns[k].second));
  }
  return (EpLaneExtremes){ self->leads[lane], lowest, highest,
                           ep_view_time (self->view)->end_sample };
}

/* The median of what is drawn, or NaN. */
static gdouble
baseline_of (const EpTraceView *self, guint lane)
{
  const EpSweep *sweep = &self->sweep;
  const EpColumn *columns = &g_array_index (self->columns, EpColumn, (gsize) lane * sweep->width);
  gfloat values[BASELINE_COLUMNS];
  guint n = 0;
  for (gint64 i = 0; i < BASELINE_COLUMNS; i++) {
    const EpColumn *column = &columns[sweep->drawn.start - sweep->first
                                      + i * ep_span_length (sweep->drawn) / BASELINE_COLUMNS];
    if (!isnan (column->first + column->second))
      values[n++] = (column->first + column->second) / 2;
  }
  return n > 0 ? (gdouble) ep_median (values, n) : (gdouble) NAN;
}

/* For a given range: keeps the baseline in its lane, and as much of the trace as that allows. */
static void
hold_baseline (EpLeadScale *scale, const EpLaneExtremes *seen, gboolean afresh)
{
  if (afresh || !(fabs (scale->centre - scale->baseline) <= WANDER_SHARE * scale->range))
    scale->centre = CLAMP ((seen->highest + seen->lowest) / 2,
                           scale->baseline - BASELINE_SHARE * scale->range,
                           scale->baseline + BASELINE_SHARE * scale->range);
}

static void
fit (EpLeadScale *scale, const EpLaneExtremes *seen, const EpLead *lead)
{
  scale->range = MAX (HEADROOM * (seen->highest - seen->lowest), least_range (lead->kind));
  scale->centre = (seen->highest + seen->lowest) / 2;
  if (lead->kind == EP_KIND_ECG && g_str_equal (lead->unit, "mV") && scale->range > MOST_ECG_MV) {
    scale->range = MOST_ECG_MV;
    hold_baseline (scale, seen, TRUE);
  }
}

static void
judge (EpTraceView *self, guint lane)
{
  const EpViewState *view = self->view;
  const gdouble rate_hz = ep_view_rate_hz (view);
  EpLeadScale scale = *ep_view_scale (view, self->leads[lane]);
  const gint64 first_column = first_judged (self);
  const EpLaneExtremes now = envelope_of (self, lane, first_column);
  if (!isfinite (now.highest - now.lowest))
    return;
  EpLaneExtremes *seen = &self->envelopes[lane];
  const gboolean still = ep_view_is_frozen (view);
  const gdouble from_sample = (gdouble) first_column * self->sweep.samples_per_column;
  const gboolean recovered = first_column > self->sweep.drawn.start
                             && seen->since_sample < from_sample + STILL_SHRINK_FROM_S * rate_hz;
  if (still || recovered || seen->lead != now.lead || seen->since_sample > now.since_sample
      || isnan (scale.range))
    *seen = now;
  seen->lowest = MIN (seen->lowest, now.lowest);
  seen->highest = MAX (seen->highest, now.highest);
  const gboolean ripe = still ? ep_view_time (view)->span_samples > STILL_SHRINK_FROM_S * rate_hz
                              : now.since_sample - seen->since_sample > SHRINK_AFTER_S * rate_hz;
  /* A trace may reach into its neighbours' lanes, but not off the screen. */
  const gboolean outermost = lane == 0 || lane + 1 == self->n_lanes;
  const gdouble reach = (0.5 + (outermost ? 0 : DRIFT_SHARE)) * scale.range;
  const gboolean outside
      = !(now.highest < scale.centre + reach && now.lowest > scale.centre - reach);
  const EpLead *lead = ep_setup_lead (ep_view_setup (view), now.lead);
  scale.baseline = baseline_of (self, lane);
  if (isnan (scale.baseline))
    scale.baseline = (now.highest + now.lowest) / 2;
  if (lead->kind == EP_KIND_PRESSURE && g_str_equal (lead->unit, "mmHg")) {
    scale.range = scale.by_hand ? scale.range : PRESSURE_MMHG;
    scale.centre = scale.range / 2;
    scale.baseline = 0;
  } else if (ep_view_is_calibrated (view, now.lead)) {
    const gdouble range = ep_trace_view_lane_px (self)
                          / ep_pixels_per_mm (GTK_WIDGET (self), ep_view_document (view)->settings)
                          / ep_view_lanes (view)->surface_mm_mv;
    const gboolean afresh = range != scale.range;
    scale.range = range;
    hold_baseline (&scale, &now, afresh);
  } else if (scale.by_hand) {
    hold_baseline (&scale, &now, FALSE);
  } else if (outside || recovered
             || (ripe && seen->highest - seen->lowest < SHRINK_BELOW * scale.range)) {
    fit (&scale, seen, lead);
  }
  ep_view_fit_scale (self->view, now.lead, &scale);
  if (ripe)
    *seen = now;
}

void
ep_trace_view_fit (EpTraceView *self)
{
  const gint64 now_us = g_get_monotonic_time ();
  const gboolean due = ep_view_is_frozen (self->view) || now_us - self->fitted_us > JUDGE_EVERY_US;
  /* Nothing jumps under the pointer. */
  for (guint lane = 0; lane < self->n_lanes; lane++)
    if ((due && self->target.kind == EP_TARGET_NONE)
        || isnan (ep_view_scale (self->view, self->leads[lane])->range))
      judge (self, lane);
  if (due)
    self->fitted_us = now_us;
}
