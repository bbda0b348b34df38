/* The slider and the movie of the maps that follow the cursor. */
#include "ui/map/map-pane.h"

#define FRAME_MS 40
#define FRAMES_PER_BEAT 120
/* Where there is no beat, the movie covers this much. */
#define BEATLESS_MS 400.0

typedef struct {
  EpViewState *viewer;
  GtkWidget *widget;
  GtkWidget *play;
  GtkAdjustment *share; /* of the way through the window, from 0 to 1 */
  GtkWidget *label;
  guint timer;
  gboolean refreshing;
} Bar;

typedef struct {
  gdouble start_sample;
  gdouble length_samples;
  gdouble zero_sample;
} Stretch;

static Stretch
stretch_of (const EpViewState *viewer)
{
  const EpBeat *beat = ep_view_state_beat (viewer);
  if (beat != NULL && ep_map_kind_info (viewer->request.kind)->needs_beat)
    return (Stretch){ beat->window_start_sample,
                      MAX (beat->window_end_sample - beat->window_start_sample, 1),
                      beat->time.sample };
  const gdouble length = BEATLESS_MS * ep_document_rate_hz (viewer->document) / 1000;
  const gdouble start = viewer->end_sample - viewer->span_samples / 2;
  return (Stretch){ start, length, start };
}

static void
on_slid (Bar *self)
{
  EpViewState *viewer = self->viewer;
  if (self->refreshing)
    return;
  const gdouble share = gtk_adjustment_get_value (self->share);
  if (viewer->motion != EP_MOTION_FROZEN)
    ep_view_state_freeze (viewer);
  const Stretch stretch = stretch_of (viewer);
  viewer->cursor_sample = stretch.start_sample + share * stretch.length_samples;
  ep_view_state_changed (viewer, EP_CHANGE_POSITION);
}

static gboolean
next_frame (gpointer data)
{
  const Bar *self = data;
  gtk_adjustment_set_value (
      self->share, fmod (gtk_adjustment_get_value (self->share) + 1.0 / FRAMES_PER_BEAT, 1));
  return G_SOURCE_CONTINUE;
}

static void
on_toggled (Bar *self)
{
  g_clear_handle_id (&self->timer, g_source_remove);
  if (!gtk_toggle_button_get_active (GTK_TOGGLE_BUTTON (self->play)))
    return;
  ep_view_state_freeze (self->viewer);
  self->timer = g_timeout_add (FRAME_MS, next_frame, self);
}

static void
stop (Bar *self)
{
  gtk_toggle_button_set_active (GTK_TOGGLE_BUTTON (self->play), FALSE);
}

static void
refresh (gpointer data)
{
  Bar *self = data;
  const EpViewState *viewer = self->viewer;
  const gboolean shown = ep_view_state_workspace (viewer) != NULL
                         && ep_map_kind_info (viewer->request.kind)->follows_cursor;
  gtk_widget_set_visible (self->widget, shown);
  if (viewer->motion != EP_MOTION_FROZEN)
    stop (self);
  if (!shown)
    return;
  const Stretch stretch = stretch_of (viewer);
  const gdouble sample
      = isnan (viewer->cursor_sample) ? stretch.zero_sample : viewer->cursor_sample;
  self->refreshing = TRUE;
  gtk_adjustment_set_value (self->share, (sample - stretch.start_sample) / stretch.length_samples);
  self->refreshing = FALSE;
  ep_set_printf (self->label, _ ("%.0f ms"),
                 (sample - stretch.zero_sample) * 1000 / ep_document_rate_hz (viewer->document));
}

GtkWidget *
ep_cursor_bar_new (EpViewState *viewer)
{
  GtkAdjustment *share = gtk_adjustment_new (0, 0, 1, 0.005, 0.05, 0);
  const Bar bar = { viewer, NULL, ep_action_toggle (_ ("Movie"), NULL), share,
                    g_object_new (GTK_TYPE_LABEL, "width-chars", 7, "xalign", 1.0, NULL) };
  GtkWidget *widget = EP_ROW (
      bar.play,
      ep_wide (ep_named (gtk_scale_new (GTK_ORIENTATION_HORIZONTAL, share), _ ("Cursor"))),
      bar.label);
  Bar *self = ep_state_new (widget, sizeof *self, NULL);
  *self = bar;
  self->widget = widget;
  g_signal_connect_swapped (share, "value-changed", G_CALLBACK (on_slid), self);
  g_signal_connect_swapped (bar.play, "toggled", G_CALLBACK (on_toggled), self);
  g_signal_connect_swapped (widget, "unmap", G_CALLBACK (stop), self);
  gtk_widget_set_visible (widget, FALSE);
  ep_watch_always (viewer, EP_CHANGE_OPTIONS | EP_CHANGE_POSITION | EP_CHANGE_MAPS, widget, refresh,
                   self);
  return ep_styled (widget, "bar");
}
