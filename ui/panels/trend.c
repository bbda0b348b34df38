#include "ui/panels/trend.h"

#include "render/chart.h"
#include "ui/kit/canvas.h"
#include "ui/panels/panels.h"

typedef struct {
  EpViewState *viewer;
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
  const EpViewState *viewer = self->viewer;
  const gdouble rate_hz = ep_document_rate_hz (viewer->document);
  const EpSpan span = ep_view_state_trend_span (viewer);
  gboolean any = FALSE;
  g_array_set_size (self->points, 0);
  for (guint i = 0; viewer->results != NULL && i < viewer->results->marked->len; i++) {
    const EpMarked *marked = viewer->results->marked->pdata[i];
    const gdouble value = self->source.value (self->source.data, marked);
    if (marked->time.sample < (gdouble) span.start || marked->time.sample > (gdouble) span.end)
      continue;
    g_array_append_vals (self->points, &(EpChartPoint){ marked->time.sample / rate_hz, value }, 1);
    any = any || !isnan (value);
  }
  const EpBeat *beat = ep_view_state_beat (viewer);
  self->series = (EpChartSeries){ NULL, (const EpChartPoint *) self->points->data,
                                  self->points->len, TRUE, TRUE };
  self->chart = (EpChart){
    _ ("Time (s)"), self->source.label (self->source.data),        &self->series, 1, TRUE,
    beat != NULL,   beat != NULL ? beat->time.sample / rate_hz : 0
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
    ep_view_state_go_to (self->viewer, g_array_index (self->points, EpChartPoint, index).x
                                           * ep_document_rate_hz (self->viewer->document));
}

GtkWidget *
ep_trend_new (EpViewState *viewer, const char *name, const EpTrendSource *source)
{
  Trend *self = g_new0 (Trend, 1);
  *self = (Trend){ viewer, ep_canvas_new (name, paint, on_click, self),
                   g_array_new (FALSE, FALSE, sizeof (EpChartPoint)), *source };
  ep_state_adopt (self->canvas, self, clear_trend);
  ep_view_state_wish_while_shown (viewer, EP_WISH_TREND, self->canvas);
  ep_watch (viewer, EP_CHANGE_MAPS | EP_CHANGE_LANES, self->canvas, ep_redraw, self->canvas);
  return self->canvas;
}

static gdouble
lane_time_ms (gpointer viewer, const EpMarked *marked)
{
  const EpMark *mark = &marked->marks[ep_view_state_lead (viewer)];
  return ep_status_is_mapped (mark->status) ? mark->lat_ms : (gdouble) NAN;
}

static EpText
lane_label (gpointer viewer)
{
  return ep_text_printf (
      _ ("%s, ms from the reference"),
      ep_setup_lead (ep_view_state_setup (viewer), ep_view_state_lead (viewer))->name);
}

GtkWidget *
ep_trend_panel_new (EpStage *stage, GtkWidget *tools)
{
  return ep_trend_new (stage->viewer, _ ("Trend of the chosen lane"),
                       &(EpTrendSource){ lane_time_ms, lane_label,
                                         _ ("The chosen lane has no marks here. Click a trace or "
                                            "an electrode to follow its time across beats."),
                                         stage->viewer });
}
