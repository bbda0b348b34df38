/* The heart's cycle length and rate, in large figures. */
#include "ui/window/parts.h"

/* Without a beat for this long, a live rate would be a stale one. */
#define STALE_AFTER_S 4.0

typedef struct {
  EpViewState *view;
  GtkWidget *cycle;
  GtkWidget *rate;
} Rate;

static void
show_rate (gpointer data)
{
  const Rate *self = data;
  const EpViewState *view = self->view;
  const EpBeat *beat = ep_view_beat (view);
  const gboolean stale
      = beat == NULL
        || (!ep_view_is_frozen (view)
            && ep_view_time (view)->end_sample - beat->time.sample
                   > STALE_AFTER_S * ep_view_rate_hz (view))
        || (ep_view_time (view)->motion == EP_MOTION_LIVE
            && ep_acquisition_state (ep_view_workspace (view)->acquisition).silent);
  /* Not the beat's own figure: a first beat borrows the next one's for its search window. */
  const GArray *beats = stale ? NULL : ep_view_workspace (view)->beats;
  const gint index = stale ? -1 : ep_beats_nearest (beats, beat->time.sample);
  const gdouble cycle_ms
      = index >= 0
                && fabs (g_array_index (beats, EpBeatTime, index).sample - beat->time.sample)
                       < STALE_AFTER_S * ep_view_rate_hz (view)
            ? g_array_index (beats, EpBeatTime, index).cycle_ms
            : (gdouble) NAN;
  if (isnan (cycle_ms)) {
    ep_set_text (self->cycle, "–");
    ep_set_text (self->rate, "–");
  } else {
    ep_set_printf (self->cycle, "%.0f", cycle_ms);
    ep_set_printf (self->rate, "%.0f", 60000 / cycle_ms);
  }
}

GtkWidget *
ep_rate_label_new (EpViewState *view)
{
  GtkWidget *ui = ep_ui_load ("window/rate-label");
  Rate *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Rate){ view, EP_CHILD (ui, cycle), EP_CHILD (ui, rate) };
  ep_watch (view, EP_CHANGE_MAPS | EP_CHANGE_STATE, ui, show_rate, self);
  return ui;
}
