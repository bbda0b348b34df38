#include "render/chart.h"

#include "mapping/map.h"

EpAxes
ep_axes_fit (gdouble width_px, gdouble height_px, gdouble top_lines, gdouble bottom_lines,
             gdouble y_low, gdouble y_high)
{
  const gdouble text_px = CLAMP (MIN (width_px / 35, height_px / 11), 15, 26);
  const gdouble top_px = (top_lines + 1.9) * text_px;
  const gdouble bottom_px = MAX (height_px - (bottom_lines + 0.3) * text_px, top_px + 1);
  const EpScale scale = ep_scale_fit (y_low, y_high, NAN,
                                      (guint) CLAMP ((bottom_px - top_px) / text_px / 1.6, 2, 10));
  return (EpAxes){ 3.6 * text_px, top_px,     MAX (width_px - text_px, 4 * text_px),
                   bottom_px,     0,          1,
                   scale.low,     scale.high, scale.step,
                   text_px };
}

gdouble
ep_axes_x_px (const EpAxes *axes, gdouble x)
{
  return axes->left_px
         + (x - axes->x_low) / (axes->x_high - axes->x_low) * (axes->right_px - axes->left_px);
}

gdouble
ep_axes_y_px (const EpAxes *axes, gdouble y)
{
  return axes->bottom_px
         - (y - axes->y_low) / (axes->y_high - axes->y_low) * (axes->bottom_px - axes->top_px);
}

void
ep_axes_paint (cairo_t *cr, const EpAxes *axes, const EpTheme *theme, const char *label)
{
  const glong n_steps = lround ((axes->y_high - axes->y_low) / axes->y_step);
  const gboolean crowded
      = (axes->bottom_px - axes->top_px) / (gdouble) n_steps < 1.05 * axes->text_px;
  cairo_set_line_width (cr, 1);
  for (glong i = 0; i <= n_steps; i++) {
    const gdouble value = axes->y_low + (gdouble) i * axes->y_step;
    const gdouble y = floor (ep_axes_y_px (axes, value)) + 0.5;
    g_autofree char *number = ep_paint_number (value, axes->y_step);
    ep_paint_colour (cr, theme->grid, 1);
    ep_paint_line (cr, axes->left_px, y, axes->right_px, y);
    cairo_stroke (cr);
    ep_paint_colour (cr, theme->ink, 1);
    if (!crowded || i % 2 == 0)
      ep_paint_text (cr, axes->left_px - 0.4 * axes->text_px, y,
                     (EpTextStyle){ axes->text_px, 1, 0.5 }, number);
  }
  ep_paint_colour (cr, theme->faint, 1);
  ep_paint_text (cr, 0.6 * axes->text_px, axes->top_px - 0.6 * axes->text_px,
                 (EpTextStyle){ axes->text_px, 0, 1, FALSE, axes->right_px }, label);
}

static EpAxes
fit_chart (const EpChart *chart, gdouble width_px, gdouble height_px, gdouble top_lines,
           gdouble *x_step)
{
  EpChartPoint low = { INFINITY, INFINITY };
  EpChartPoint high = { -INFINITY, -INFINITY };
  for (const EpChartSeries *series = chart->series; series < chart->series + chart->n_series;
       series++)
    for (guint i = 0; i < series->n_points; i++) {
      low = (EpChartPoint){ fmin (low.x, series->points[i].x), fmin (low.y, series->points[i].y) };
      high = (EpChartPoint){ fmax (high.x, series->points[i].x),
                             fmax (high.y, series->points[i].y) };
    }
  const gdouble margin = low.y <= high.y ? MAX (chart->least_y_range - high.y + low.y, 0) / 2 : 0;
  low.y = low.y >= 0 ? MAX (low.y - margin, 0) : low.y - margin;
  high.y += margin;
  EpAxes axes = ep_axes_fit (width_px, height_px, top_lines, chart->x_label != NULL ? 2.8 : 1.5,
                             low.y, high.y);
  const EpScale scale
      = ep_scale_fit (low.x, high.x, NAN, (guint) CLAMP (width_px / axes.text_px / 5, 2, 12));
  axes.right_px -= axes.text_px / 2;
  axes.x_low = scale.low;
  axes.x_high = scale.high;
  *x_step = scale.step;
  return axes;
}

/* Series differ in symbol as well as in colour. */
static void
paint_series (cairo_t *cr, const EpAxes *axes, const EpChartSeries *series, EpSymbol symbol)
{
  for (guint i = 0; series->line && i < series->n_points; i++) {
    const EpChartPoint point = series->points[i];
    if (isfinite (point.x + point.y))
      cairo_line_to (cr, ep_axes_x_px (axes, point.x), ep_axes_y_px (axes, point.y));
    else
      cairo_new_sub_path (cr);
  }
  cairo_set_line_width (cr, axes->text_px / 8);
  cairo_stroke (cr);
  for (guint i = 0; series->dots && i < series->n_points; i++)
    if (isfinite (series->points[i].x + series->points[i].y))
      ep_paint_symbol (cr, symbol, ep_axes_x_px (axes, series->points[i].x),
                       ep_axes_y_px (axes, series->points[i].y),
                       axes->text_px / (series->n_points > 60 ? 8 : 4));
  cairo_fill (cr);
}

/* Whether the legend fits on the line of the label of y. */
static gboolean
legend_fits (cairo_t *cr, const EpChart *chart, const EpAxes *axes)
{
  const gdouble text_px = axes->text_px;
  gdouble legend_px = 0;
  for (guint i = 0; i < chart->n_series; i++)
    if (chart->series[i].name != NULL)
      legend_px += 1.6 * text_px
                   + ep_paint_text_width (cr, (EpTextStyle){ text_px, .bold = TRUE },
                                          chart->series[i].name);
  return legend_px == 0
         || legend_px + ep_paint_text_width (cr, (EpTextStyle){ text_px }, chart->y_label)
                    + text_px / 2
                <= axes->right_px;
}

void
ep_chart_paint (cairo_t *cr, const EpChart *chart, gdouble width_px, gdouble height_px)
{
  const EpTheme *theme = ep_theme (chart->dark);
  const guint32 colours[] = { theme->accent, theme->warning, theme->probe, theme->ink };
  gdouble x_step;
  EpAxes axes = fit_chart (chart, width_px, height_px, 0, &x_step);
  const gdouble text_px = axes.text_px;
  const gdouble legend_y_px = axes.top_px - 1.2 * text_px;
  if (!legend_fits (cr, chart, &axes))
    axes = fit_chart (chart, width_px, height_px, 1.3, &x_step);
  cairo_save (cr);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  ep_axes_paint (cr, &axes, theme, chart->y_label);
  ep_paint_text (cr, (axes.left_px + axes.right_px) / 2, axes.bottom_px + 1.6 * text_px,
                 (EpTextStyle){ text_px, 0.5, 0, FALSE, width_px }, chart->x_label);
  ep_paint_colour (cr, theme->ink, 1);
  for (glong i = 0; i <= lround ((axes.x_high - axes.x_low) / x_step); i++) {
    const gdouble value = axes.x_low + (gdouble) i * x_step;
    g_autofree char *number = ep_paint_number (value, x_step);
    ep_paint_text (cr, ep_axes_x_px (&axes, value), axes.bottom_px + 0.4 * text_px,
                   (EpTextStyle){ text_px, 0.5, 0 }, number);
  }
  if (chart->has_cursor && chart->cursor_x >= axes.x_low && chart->cursor_x <= axes.x_high) {
    const gdouble x = ep_axes_x_px (&axes, chart->cursor_x);
    ep_paint_line (cr, x, axes.top_px, x, axes.bottom_px);
    cairo_stroke (cr);
  }
  gdouble legend_px = axes.right_px;
  for (guint i = chart->n_series; i-- > 0;) {
    ep_paint_colour (cr, colours[i % 4], 1);
    paint_series (cr, &axes, &chart->series[i], (EpSymbol) (i % 4));
    if (chart->series[i].name == NULL)
      continue;
    legend_px -= ep_paint_text (cr, legend_px, legend_y_px,
                                (EpTextStyle){ text_px, 1, 0.5, TRUE, width_px / 3 },
                                chart->series[i].name);
    ep_paint_symbol (cr, (EpSymbol) (i % 4), legend_px - text_px / 2, legend_y_px, text_px / 4);
    cairo_fill (cr);
    legend_px -= 1.6 * text_px;
  }
  cairo_restore (cr);
}

gint
ep_chart_point_at (const EpChart *chart, gdouble width_px, gdouble height_px, gdouble x_px)
{
  gdouble x_step;
  const EpAxes axes = fit_chart (chart, width_px, height_px, 0, &x_step);
  gint nearest = -1;
  gdouble nearest_px = INFINITY;
  for (guint i = 0; chart->n_series > 0 && i < chart->series[0].n_points; i++) {
    const gdouble distance_px = fabs (ep_axes_x_px (&axes, chart->series[0].points[i].x) - x_px);
    if (distance_px < nearest_px) {
      nearest_px = distance_px;
      nearest = (gint) i;
    }
  }
  return nearest;
}
