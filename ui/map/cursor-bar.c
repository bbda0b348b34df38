/* The slider and the movie of the maps that follow the cursor. */
#include "ui/map/map-pane.h"

#define FRAME_MS 40
#define FRAMES_PER_BEAT 120
/* Where there is no beat, the movie covers this much. */
#define BEATLESS_MS 400.0
/* Among waves it covers this many times as much, at the same pace. */
#define WAVE_TIMES 4

typedef struct {
  EpViewState *view;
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
stretch_of (const EpViewState *view)
{
  const EpBeat *beat = ep_view_beat (view);
  if (beat != NULL && beat->is_wave)
    return (Stretch){ beat->time.sample,
                      CLAMP ((gdouble) ep_view_waves (view)->span.end - beat->time.sample, 1,
                             WAVE_TIMES * BEATLESS_MS * ep_view_rate_hz (view) / 1000),
                      beat->time.sample };
  if (beat != NULL && ep_map_kind_info (ep_view_map_options (view)->request.kind)->needs_beat)
    return (Stretch){ beat->window_start_sample,
                      MAX (beat->window_end_sample - beat->window_start_sample, 1),
                      beat->time.sample };
  const gdouble length = BEATLESS_MS * ep_view_rate_hz (view) / 1000;
  const gdouble start = ep_view_time (view)->end_sample - ep_view_time (view)->span_samples / 2;
  return (Stretch){ start, length, start };
}

static void
on_slid (Bar *self)
{
  EpViewState *view = self->view;
  if (self->refreshing)
    return;
  const gdouble share = gtk_adjustment_get_value (self->share);
  if (!ep_view_is_frozen (view))
    ep_view_freeze (view);
  const Stretch stretch = stretch_of (view);
  ep_view_point_at (view, ep_view_time (view)->beat_sample,
                    stretch.start_sample + share * stretch.length_samples);
}

static gboolean
next_frame (gpointer data)
{
  const Bar *self = data;
  const gdouble step
      = 1.0 / FRAMES_PER_BEAT / (ep_view_waves (self->view) != NULL ? WAVE_TIMES : 1);
  gtk_adjustment_set_value (self->share, fmod (gtk_adjustment_get_value (self->share) + step, 1));
  return G_SOURCE_CONTINUE;
}

static void
on_toggled (Bar *self)
{
  g_clear_handle_id (&self->timer, g_source_remove);
  if (!gtk_toggle_button_get_active (GTK_TOGGLE_BUTTON (self->play)))
    return;
  ep_view_freeze (self->view);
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
  const EpViewState *view = self->view;
  const gboolean shown
      = ep_view_workspace (view) != NULL
        && ep_map_kind_info (ep_view_map_options (view)->request.kind)->follows_cursor;
  gtk_widget_set_visible (self->widget, shown);
  if (!ep_view_is_frozen (view))
    stop (self);
  if (!shown)
    return;
  const Stretch stretch = stretch_of (view);
  const gdouble sample = isnan (ep_view_time (view)->cursor_sample)
                             ? stretch.zero_sample
                             : ep_view_time (view)->cursor_sample;
  self->refreshing = TRUE;
  gtk_adjustment_set_value (self->share, (sample - stretch.start_sample) / stretch.length_samples);
  self->refreshing = FALSE;
  ep_set_printf (self->label, _ ("%.0f ms"),
                 (sample - stretch.zero_sample) * 1000 / ep_view_rate_hz (view));
}

GtkWidget *
ep_cursor_bar_new (EpViewState *view)
{
  GtkWidget *ui = ep_ui_load ("map/cursor-bar");
  Bar *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self
      = (Bar){ view, ui, EP_CHILD (ui, play),
               .share = gtk_range_get_adjustment (ep_ui_get (ui, "slider")), EP_CHILD (ui, label) };
  g_signal_connect_swapped (self->share, "value-changed", G_CALLBACK (on_slid), self);
  g_signal_connect_swapped (self->play, "toggled", G_CALLBACK (on_toggled), self);
  g_signal_connect_swapped (ui, "unmap", G_CALLBACK (stop), self);
  ep_watch_always (view, EP_CHANGE_OPTIONS | EP_CHANGE_POSITION | EP_CHANGE_MAPS, ui, refresh,
                   self);
  return ui;
}
