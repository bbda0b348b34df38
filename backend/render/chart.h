/* A small x-y chart, for trends and curves. */
#pragma once

#include "render/paint.h"

/* In ms, or mmHg: a change that is worth a cardiologist's look. */
#define EP_TREND_LEAST_RANGE 30

typedef struct {
  gdouble x;
  gdouble y; /* NaN breaks the line */
} EpChartPoint;

typedef struct {
  const char *name; /* for the legend; may be NULL */
  const EpChartPoint *points;
  guint n_points;
  gboolean line;
  gboolean dots;
} EpChartSeries;

/* It borrows all that it points to. */
typedef struct {
  const char *x_label; /* with the unit; either may be NULL */
  const char *y_label;
  const EpChartSeries *series;
  guint n_series;
  gboolean dark;
  gboolean has_cursor;
  gdouble cursor_x;
  gdouble least_y_range; /* keeps a steady value's jitter from filling the chart */
} EpChart;

void ep_chart_paint (cairo_t *cr, const EpChart *chart, gdouble width_px, gdouble height_px);

/* The point of the first series that lies nearest to @x_px along x, or -1. */
gint ep_chart_point_at (const EpChart *chart, gdouble width_px, gdouble height_px, gdouble x_px);

/* The frame of a chart, for painters that draw their own data in it. */
typedef struct {
  gdouble left_px, top_px, right_px, bottom_px;
  gdouble x_low, x_high;
  gdouble y_low, y_high, y_step;
  gdouble text_px;
} EpAxes;

/* Fits round values of y about the given ones, leaving @top_lines and @bottom_lines of text free.
 */
EpAxes ep_axes_fit (gdouble width_px, gdouble height_px, gdouble top_lines, gdouble bottom_lines,
                    gdouble y_low, gdouble y_high);
gdouble ep_axes_x_px (const EpAxes *axes, gdouble x);
gdouble ep_axes_y_px (const EpAxes *axes, gdouble y);

/* The grid and the values of y, with @label above them. */
void ep_axes_paint (cairo_t *cr, const EpAxes *axes, const EpTheme *theme, const char *label);
