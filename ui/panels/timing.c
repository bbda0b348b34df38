/* The timing graph: activation time against electrode. */
#include "render/timing-painter.h"
#include "ui/kit/canvas.h"
#include "ui/panels/panels.h"

typedef struct {
  EpViewState *view;
  GtkWidget *canvas;
} Timing;

static EpTimingStyle
style_of (const Timing *self)
{
  return (EpTimingStyle){ TRUE, ep_view_map_options (self->view)->timing_bars,
                          (gint) ep_view_lead (self->view), FALSE };
}

static void
paint (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  const Timing *self = data;
  g_autoptr (EpBelt) belt = ep_view_belt (self->view);
  const EpTimingStyle style = style_of (self);
  ep_timing_paint (cr, belt, &style, width_px, height_px);
}

static void
on_click (gpointer data, gdouble x_px, gdouble y_px, guint button)
{
  const Timing *self = data;
  g_autoptr (EpBelt) belt = ep_view_belt (self->view);
  const EpTimingStyle style = style_of (self);
  const gint lead = ep_timing_lead_at (belt, &style, gtk_widget_get_width (self->canvas),
                                       gtk_widget_get_height (self->canvas), x_px);
  if (lead < 0)
    return;
  if (button == GDK_BUTTON_PRIMARY)
    ep_view_toggle_lead (self->view, (guint) lead);
  ep_view_show_lead (self->view, (guint) lead);
}

static void
on_bars (GtkToggleButton *button, Timing *self)
{
  EpMapOptions options = *ep_view_map_options (self->view);
  options.timing_bars = gtk_toggle_button_get_active (button);
  ep_view_set_map_options (self->view, &options);
}

GtkWidget *
ep_timing_panel_new (EpViewState *view, GtkWidget *tools)
{
  Timing *self = g_new0 (Timing, 1);
  *self = (Timing){ view, ep_canvas_new (_ ("Timing graph"), paint, on_click, self) };
  ep_widget_data_adopt (self->canvas, self, NULL);
  GtkWidget *bars = ep_action_toggle (_ ("_Bars"), NULL);
  g_signal_connect (bars, "toggled", G_CALLBACK (on_bars), self);
  gtk_box_append (GTK_BOX (tools), bars);
  ep_watch (view, EP_CHANGE_MAPS | EP_CHANGE_LANES | EP_CHANGE_OPTIONS, self->canvas, ep_redraw,
            self->canvas);
  return self->canvas;
}
