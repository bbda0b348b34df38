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
      = index >= 0 ? g_array_index (beats, EpBeatTime, index).cycle_ms : (gdouble) NAN;
  if (isnan (cycle_ms)) {
    ep_set_text (self->cycle, "–");
    ep_set_text (self->rate, "–");
  } else {
    ep_set_printf (self->cycle, "%.0f", cycle_ms);
    ep_set_printf (self->rate, "%.0f", 60000 / cycle_ms);
  }
}

static GtkWidget *
new_figure (gint n_digits)
{
  return ep_styled (g_object_new (GTK_TYPE_LABEL, "width-chars", n_digits, "xalign", 1.0, "valign",
                                  GTK_ALIGN_BASELINE, NULL),
                    "figure");
}

static GtkWidget *
new_unit (const char *text)
{
  return ep_styled (
      g_object_new (GTK_TYPE_LABEL, "label", text, "valign", GTK_ALIGN_BASELINE, NULL), "unit");
}

GtkWidget *
ep_rate_label_new (EpViewState *view)
{
  const Rate rate = { view, new_figure (4), new_figure (3) };
  GtkWidget *widget = EP_ROW (new_unit (_ ("CL")), rate.cycle, new_unit (_ ("ms")), rate.rate,
                              new_unit (_ ("bpm")));
  Rate *self = ep_widget_data_new (widget, sizeof *self, NULL);
  *self = rate;
  gtk_widget_set_valign (widget, GTK_ALIGN_CENTER);
  ep_watch (view, EP_CHANGE_MAPS | EP_CHANGE_STATE, widget, show_rate, self);
  return ep_styled (widget, "rate");
}
