#include "ui/panels/trend.h"

#include "render/chart.h"
#include "ui/kit/canvas.h"
#include "ui/panels/panels.h"

typedef struct {
  EpViewState *view;
  GtkWidget *canvas;
  GArray *points; /* EpChartPoint */
  EpTrendSource source;
  EpChartSeries series;
  EpChart chart;
} Trend;

static void
clear_trend (gpointer data)
{
  g_array_unref (((Trend *) data)->points);
}

static void
paint (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  Trend *self = data;
  const EpViewState *view = self->view;
  const gdouble rate_hz = ep_view_rate_hz (view);
  const EpSpan span = ep_view_trend_span (view);
  gboolean any = FALSE;
  g_array_set_size (self->points, 0);
  for (guint i = 0; ep_view_results (view) != NULL && i < ep_view_results (view)->marked->len;
       i++) {
    const EpMarked *marked = ep_view_results (view)->marked->pdata[i];
    const gdouble value = self->source.value (self->source.data, marked);
    if (marked->time.sample < (gdouble) span.start || marked->time.sample > (gdouble) span.end)
      continue;
    g_array_append_vals (self->points, &(EpChartPoint){ marked->time.sample / rate_hz, value }, 1);
    any = any || !isnan (value);
  }
  const EpBeat *beat = ep_view_beat (view);
  self->series = (EpChartSeries){ NULL, (const EpChartPoint *) self->points->data,
                                  self->points->len, TRUE, TRUE };
  self->chart = (EpChart){
    _ ("Time (s)"), self->source.label (self->source.data),         &self->series,       1, TRUE,
    beat != NULL,   beat != NULL ? beat->time.sample / rate_hz : 0, EP_TREND_LEAST_RANGE
  };
  if (any)
    ep_chart_paint (cr, &self->chart, width_px, height_px);
  else
    ep_canvas_note (cr, self->source.empty, width_px, height_px);
}

static void
on_click (gpointer data, gdouble x_px, gdouble y_px, guint button)
{
  const Trend *self = data;
  const gint index = self->points->len > 0
                         ? ep_chart_point_at (&self->chart, gtk_widget_get_width (self->canvas),
                                              gtk_widget_get_height (self->canvas), x_px)
                         : -1;
  if (index >= 0)
    ep_view_go_to (self->view, g_array_index (self->points, EpChartPoint, index).x
                                   * ep_view_rate_hz (self->view));
}

GtkWidget *
ep_trend_new (EpViewState *view, const char *name, const EpTrendSource *source)
{
  Trend *self = g_new0 (Trend, 1);
  *self = (Trend){ view, ep_canvas_new (name, paint, on_click, self),
                   g_array_new (FALSE, FALSE, sizeof (EpChartPoint)), *source };
  ep_widget_data_adopt (self->canvas, self, clear_trend);
  ep_view_enable_while_shown (view, EP_FEATURE_TREND, self->canvas);
  ep_watch (view, EP_CHANGE_MAPS | EP_CHANGE_LANES, self->canvas, ep_redraw, self->canvas);
  return self->canvas;
}

static gdouble
lane_time_ms (gpointer view, const EpMarked *marked)
{
  const EpMark *mark = &marked->marks[ep_view_lead (view)];
  return ep_status_is_mapped (mark->status) ? mark->lat_ms : (gdouble) NAN;
}

static EpText
lane_label (gpointer view)
{
  return ep_text_printf (_ ("%s, ms from the reference"),
                         ep_setup_lead (ep_view_setup (view), ep_view_lead (view))->name);
}

GtkWidget *
ep_trend_panel_new (EpViewState *view, GtkWidget *tools)
{
  return ep_trend_new (view, _ ("Trend of the chosen lane"),
                       &(EpTrendSource){ lane_time_ms, lane_label,
                                         _ ("The chosen lane has no marks here. Click a trace or "
                                            "an electrode to follow its time across beats."),
                                         view });
}
