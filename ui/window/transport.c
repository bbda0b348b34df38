/* The row of the timeline, with play, pause and the speed of replay. */
#include "ui/kit/form.h"
#include "ui/window/parts.h"

static const gdouble rates[] = { 0.02, 0.1, 0.25, 0.5, 1, 2, 4, 8 };
#define USUAL_RATE 4

typedef struct {
  EpViewState *view;
  GtkWidget *play;
  GtkWidget *clock;
  gint rate;
} Transport;

static void
refresh (gpointer data)
{
  const Transport *self = data;
  const EpViewState *view = self->view;
  const gboolean still = ep_view_is_frozen (view);
  const char *name = still ? _ ("Play") : _ ("Pause");
  if (g_strcmp0 (name, gtk_widget_get_tooltip_text (self->play)) != 0) {
    gtk_button_set_icon_name (GTK_BUTTON (self->play), still ? "media-playback-start-symbolic"
                                                             : "media-playback-pause-symbolic");
    ep_hinted (ep_named (self->play, name), name);
  }
  g_autofree char *clock
      = ep_clock_text (ep_view_moment (view) / ep_view_rate_hz (view), still ? 3 : 0);
  ep_set_text (self->clock, clock);
}

static void
on_rate (gpointer data)
{
  const Transport *self = data;
  ep_view_set_play_rate (self->view, rates[self->rate]);
}

GtkWidget *
ep_transport_new (EpViewState *view)
{
  static const char *const names[]
      = { "0.02×", "0.1×", "0.25×", "0.5×", "1×", "2×", "4×", "8×", NULL };
  GtkWidget *ui = ep_ui_load ("window/transport");
  Transport *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Transport){ view, EP_CHILD (ui, play), EP_CHILD (ui, clock), .rate = USUAL_RATE };
  ep_form_choice (ep_ui_put (ui, "rate", ep_form_new_bar (on_rate, self)), _ ("Replay speed"),
                  &self->rate, names);
  ep_ui_put (ui, "timeline", ep_timeline_new (view));
  ep_watch (view, EP_CHANGE_POSITION | EP_CHANGE_STATE | EP_CHANGE_MAPS, ui, refresh, self);

  return ui;
}
