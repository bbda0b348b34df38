/* The chosen lane's mark across the beats round the view. */
#include "report/chart.h"
#include "ui/kit/canvas.h"
#include "ui/panels/panels.h"

typedef struct {
  EpViewer *viewer;
  GtkWidget *canvas;
  GArray *points; /* EpChartPoint */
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
  const EpViewer *viewer = self->viewer;
  const guint lead = ep_viewer_lead (viewer);
  const gdouble rate_hz = ep_desk_rate_hz (viewer->desk);
  const EpSpan span = ep_viewer_trend_span (viewer);
  const char *name = ep_setup_lead (ep_viewer_setup (viewer), lead)->name;
  gboolean any = FALSE;
  g_array_set_size (self->points, 0);
  for (guint i = 0; viewer->findings != NULL && i < viewer->findings->marked->len; i++) {
    const EpMarked *marked = viewer->findings->marked->pdata[i];
    const gboolean mapped = ep_status_is_mapped (marked->marks[lead].status);
    if (marked->time.sample < (gdouble) span.start || marked->time.sample > (gdouble) span.end)
      continue;
    g_array_append_vals (self->points,
                         &(EpChartPoint){ marked->time.sample / rate_hz,
                                          mapped ? marked->marks[lead].lat_ms : (gdouble) NAN },
                         1);
    any = any || mapped;
  }
  const EpBeat *beat = ep_viewer_beat (viewer);
  self->series = (EpChartSeries){ NULL, (const EpChartPoint *) self->points->data,
                                  self->points->len, TRUE, TRUE };
  self->chart = (EpChart){
    _ ("Time (s)"), ep_text_printf (_ ("%s, ms from the reference"), name), &self->series, 1, TRUE,
    beat != NULL,   beat != NULL ? beat->time.sample / rate_hz : 0
  };
  if (any)
    ep_chart_paint (cr, &self->chart, width_px, height_px);
  else
    ep_canvas_note (cr,
                    ep_text_printf (_ ("%s has no marks here. Click a trace or an electrode to "
                                       "follow its time across beats."),
                                    name),
                    width_px, height_px);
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
    ep_viewer_go_to (self->viewer, g_array_index (self->points, EpChartPoint, index).x
                                       * ep_desk_rate_hz (self->viewer->desk));
}

GtkWidget *
ep_trend_panel_new (EpStage *stage, GtkWidget *tools)
{
  Trend *self = g_new0 (Trend, 1);
  *self = (Trend){ stage->viewer,
                   ep_canvas_new (_ ("Trend of the chosen lane"), paint, on_click, self),
                   g_array_new (FALSE, FALSE, sizeof (EpChartPoint)) };
  ep_state_adopt (self->canvas, self, clear_trend);
  ep_viewer_wish_while_shown (stage->viewer, EP_WISH_TREND, self->canvas);
  ep_watch (stage->viewer, EP_CHANGE_FINDINGS | EP_CHANGE_LANES, self->canvas, ep_redraw,
            self->canvas);
  return self->canvas;
}
