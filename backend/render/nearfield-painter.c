#include "render/nearfield-painter.h"

#include "dsp/order.h"
#include "mapping/map.h"
#include "render/chart.h"

#define SHOWN_MS 2.0 /* on each side of the downstroke: the electrodes differ by a tenth of one */
#define MAX_POINTS 300

typedef struct {
  gdouble x_px, y_px, width_px, height_px;
} Box;

static void
paint_chart (cairo_t *cr, const EpChart *chart, Box box)
{
  cairo_save (cr);
  cairo_translate (cr, box.x_px, box.y_px);
  ep_chart_paint (cr, chart, box.width_px, box.height_px);
  cairo_restore (cr);
}

static EpSpan
shown_points (const EpNearfieldWave *wave)
{
  const gdouble middle = (wave->beat.time_s - wave->start_s) / wave->step_s;
  const gdouble side
      = wave->beat.status == EP_NEARFIELD_OK ? SHOWN_MS / 1000 / wave->step_s : wave->n_points;
  return ep_span_intersect ((EpSpan){ (gint64) ceil (middle - side), (gint64) (middle + side) },
                            (EpSpan){ 0, wave->n_points });
}

static void
paint_signals (cairo_t *cr, const EpNearfieldWave *wave, gfloat *const *signals, const char *label,
               Box box)
{
  static const char *const names[] = { "1", "2", "3", "4" };
  const EpSpan shown = shown_points (wave);
  const gint64 step = ep_span_length (shown) / MAX_POINTS + 1;
  EpChartPoint points[EP_NEARFIELD_ELECTRODES][MAX_POINTS];
  EpChartSeries series[EP_NEARFIELD_ELECTRODES];
  for (gsize e = 0; e < EP_NEARFIELD_ELECTRODES; e++) {
    series[e] = (EpChartSeries){ names[e], points[e], .line = TRUE };
    for (gint64 i = shown.start; i < shown.end; i += step)
      points[e][series[e].n_points++]
          = (EpChartPoint){ 1000 * (wave->start_s + (gdouble) i * wave->step_s - wave->beat.time_s),
                            signals[e][i] };
  }
  paint_chart (cr, &(EpChart){ _ ("ms"), label, series, EP_NEARFIELD_ELECTRODES, TRUE }, box);
}

static void
paint_arrow (cairo_t *cr, gdouble degrees, gdouble length_px)
{
  cairo_save (cr);
  cairo_rotate (cr, -degrees * G_PI / 180);
  cairo_set_line_width (cr, length_px / 25);
  ep_paint_line (cr, 0, 0, 0.8 * length_px, 0);
  cairo_stroke (cr);
  ep_paint_line (cr, length_px, 0, 0.75 * length_px, 0.11 * length_px);
  cairo_line_to (cr, 0.75 * length_px, -0.11 * length_px);
  cairo_fill (cr);
  cairo_restore (cr);
}

static void
paint_loop (cairo_t *cr, const EpNearfieldWave *wave, Box box)
{
  const EpTheme *theme = ep_theme (TRUE);
  const EpSpan shown = shown_points (wave);
  const gdouble text_px = ep_axes_fit (box.width_px, box.height_px, 0, 0, 0, 1).text_px;
  const gdouble radius_px
      = MAX (MIN (box.width_px / 2 - 1.5 * text_px, box.height_px / 2 - 2 * text_px), 1);
  gdouble peak = 1e-3;
  for (gint64 i = shown.start; i < shown.end; i++)
    peak = fmax (peak, hypot (wave->field_mv_mm[0][i], wave->field_mv_mm[1][i]));
  const gdouble rim = ep_round_step (peak);
  g_autofree char *title = g_strdup_printf (_ ("Field; the rim is %g mV/mm"), rim);
  cairo_save (cr);
  ep_paint_colour (cr, theme->faint, 1);
  ep_paint_text (cr, box.x_px + box.width_px / 2, box.y_px,
                 (EpTextStyle){ text_px, 0.5, 0, FALSE, box.width_px }, title);
  cairo_translate (cr, box.x_px + box.width_px / 2, box.y_px + box.height_px / 2 + 0.7 * text_px);
  for (gint e = 0; e < EP_NEARFIELD_ELECTRODES; e++) {
    const gdouble out_px = (e % 2 == 0 ? -1 : 1) * (radius_px + 0.6 * text_px);
    ep_paint_text (cr, e < 2 ? out_px : 0, e < 2 ? 0 : -out_px,
                   (EpTextStyle){ text_px, 0.5, 0.5, TRUE }, (char[]){ (char) ('1' + e), 0 });
  }
  ep_paint_colour (cr, theme->grid, 1);
  cairo_new_path (cr);
  cairo_arc (cr, 0, 0, radius_px, 0, 2 * G_PI);
  ep_paint_line (cr, -radius_px, 0, radius_px, 0);
  ep_paint_line (cr, 0, -radius_px, 0, radius_px);
  cairo_stroke (cr);
  if (wave->beat.status == EP_NEARFIELD_OK) {
    ep_paint_colour (cr, theme->warning, 1);
    paint_arrow (cr, wave->beat.direction_deg, radius_px);
  }
  for (gint64 i = shown.start; i < shown.end; i += ep_span_length (shown) / MAX_POINTS + 1)
    cairo_line_to (cr, (gdouble) wave->field_mv_mm[0][i] / rim * radius_px,
                   (gdouble) -wave->field_mv_mm[1][i] / rim * radius_px);
  ep_paint_colour (cr, theme->accent, 1);
  cairo_set_line_width (cr, text_px / 6);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  cairo_stroke (cr);
  cairo_restore (cr);
}

/* @offset is that of a measure in EpNearfieldBeat. Its axis spans 0 to @least_top at least, so that
 * noise does not look like change. */
static void
paint_trend (cairo_t *cr, const EpNearfieldView *view, gsize offset, const char *label,
             gdouble least_top, Box box)
{
  g_autofree EpChartPoint *points = g_new (EpChartPoint, view->trend->len);
  const EpChartPoint frame[] = { { NAN, 0 }, { NAN, least_top } };
  for (guint i = 0; i < view->trend->len; i++) {
    const EpNearfieldBeat *beat = &g_array_index (view->trend, EpNearfieldBeat, i);
    points[i] = (EpChartPoint){ beat->time_s, G_STRUCT_MEMBER (gdouble, beat, offset) };
  }
  const EpChartSeries series[]
      = { { NULL, points, view->trend->len, FALSE, TRUE }, { NULL, frame, 2 } };
  paint_chart (cr, &(EpChart){ NULL, label, series, 2, TRUE, TRUE, view->wave->beat.time_s }, box);
}

void
ep_nearfield_paint (cairo_t *cr, const EpNearfieldView *view, gdouble width_px, gdouble height_px)
{
  const EpNearfieldWave *wave = view->wave;
  const gdouble third_px = width_px / 3;
  const gdouble upper_px = 0.6 * height_px;
  paint_signals (cr, wave, wave->potentials_mv, _ ("Potential (mV)"),
                 (Box){ 0, 0, third_px, upper_px });
  paint_signals (cr, wave, wave->slopes_mv_ms, _ ("Slope (V/s)"),
                 (Box){ third_px, 0, third_px, upper_px });
  paint_loop (cr, wave, (Box){ 2 * third_px, 0, third_px, upper_px });
  paint_trend (cr, view, offsetof (EpNearfieldBeat, speed_m_s), _ ("Speed (m/s) against time (s)"),
               1, (Box){ 0, upper_px, width_px / 2, height_px - upper_px });
  paint_trend (cr, view, offsetof (EpNearfieldBeat, direction_deg),
               _ ("Direction (°) against time (s)"), 360,
               (Box){ width_px / 2, upper_px, width_px / 2, height_px - upper_px });
}

static EpAxes
fit_strip (const EpNearfieldView *view, gdouble width_px, gdouble height_px)
{
  gdouble low = view->rule.level;
  gdouble high = view->rule.level;
  for (gsize i = 0; i < EP_STRIP_COLUMNS; i++) {
    low = fmin (low, view->strip.low[i]);
    high = fmax (high, view->strip.high[i]);
  }
  EpAxes axes = ep_axes_fit (width_px, height_px, 0, 0.4, low, high);
  axes.x_low = (gdouble) view->strip.span.start;
  axes.x_high = (gdouble) view->strip.span.end;
  return axes;
}

gdouble
ep_nearfield_strip_level (const EpNearfieldView *view, gdouble width_px, gdouble height_px,
                          gdouble y_px)
{
  const EpAxes axes = fit_strip (view, width_px, height_px);
  return axes.y_low
         + (axes.bottom_px - y_px) / (axes.bottom_px - axes.top_px) * (axes.y_high - axes.y_low);
}

void
ep_nearfield_paint_strip (cairo_t *cr, const EpNearfieldView *view, gdouble width_px,
                          gdouble height_px)
{
  const EpTheme *theme = ep_theme (TRUE);
  const EpAxes axes = fit_strip (view, width_px, height_px);
  ep_axes_paint (cr, &axes, theme,
                 _ ("Trigger: one second, with each beat's window. Click to set the level."));
  ep_paint_colour (cr, theme->probe, 0.4);
  for (guint i = 0; i < view->trend->len; i++) {
    const EpSpan window = ep_span_intersect (g_array_index (view->trend, EpNearfieldBeat, i).window,
                                             view->strip.span);
    const gdouble left_px = ep_axes_x_px (&axes, (gdouble) window.start);
    cairo_rectangle (cr, left_px, axes.top_px, ep_axes_x_px (&axes, (gdouble) window.end) - left_px,
                     axes.bottom_px - axes.top_px);
  }
  cairo_fill (cr);
  const gdouble column_px = (axes.right_px - axes.left_px) / EP_STRIP_COLUMNS;
  for (guint i = 0; i < EP_STRIP_COLUMNS; i++)
    if (!isnan (view->strip.low[i])) {
      const gdouble top_px = floor (ep_axes_y_px (&axes, view->strip.high[i])) - 1;
      cairo_rectangle (cr, floor (axes.left_px + i * column_px), top_px, ceil (column_px),
                       ceil (ep_axes_y_px (&axes, view->strip.low[i])) - top_px);
    }
  ep_paint_colour (cr, theme->accent, 1);
  cairo_fill (cr);
  if (isnan (view->rule.level))
    return;
  ep_paint_colour (cr, theme->warning, 1);
  cairo_set_line_width (cr, 2);
  ep_paint_line (cr, axes.left_px, ep_axes_y_px (&axes, view->rule.level), axes.right_px,
                 ep_axes_y_px (&axes, view->rule.level));
  cairo_stroke (cr);
}
