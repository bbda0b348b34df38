/* The bottom line: what the keys do now, the room on the disk, and what has been lost. */
#include "ui/window/parts.h"

typedef struct {
  EpViewState *view;
  GtkWidget *hint;
  GtkWidget *disk;
  GtkWidget *beats;
  GtkWidget *lost;
} Status;

static const char *
hint_for (const EpViewState *view)
{
  if (!ep_view_is_frozen (view) && ep_view_is_study (view))
    return _ ("Space freezes  ·  B bookmark  ·  N note  ·  G drug  ·  E 12-lead  ·  F1 help");
  if (!ep_view_is_frozen (view))
    return _ (
        "Space freezes  ·  ↑ ↓ channels  ·  B bookmark  ·  Ctrl+S keeps this beat  ·  F1 help");
  if (ep_view_selection (view)->measuring)
    return _ (
        "Drag to measure  ·  ← → move the caliper's end  ·  C puts the calipers away  ·  F1 help");
  if (ep_view_results (view) != NULL && ep_view_results (view)->kept_name != NULL)
    return _ ("A kept beat is shown as it was kept, whatever the rules  ·  Marks > Stop keeping "
              "this beat  ·  F1 help");
  if (ep_view_has (view, EP_FEATURE_INTERVALS))
    return _ ("Drag a landmark to correct it  ·  Right-click a name for gain and clip  ·  , . step "
              "beats  ·  R puts this in the report");
  if (ep_view_waves (view) != NULL)
    return _ ("Drag an activation  ·  F3 adds one  ·  Delete removes it  ·  , . step waves  ·  "
              "Space resumes  ·  F1 help");
  return _ ("Drag a mark, or ← →  ·  , . step beats  ·  D next doubtful mark  ·  Ctrl+Z undoes  ·  "
            "Space resumes  ·  F1 help");
}

static void
show_disk (const Status *self, const EpWorkspace *workspace)
{
  const gdouble left_s = workspace->recorder != NULL
                             ? ep_recorder_state (workspace->recorder).disk_left_s
                             : (gdouble) NAN;
  const gdouble searched = ep_beat_worker_progress (workspace->beat_worker);
  if (left_s >= 3 * 86400)
    ep_set_printf (self->disk, _ ("disk: %.0f days left"), floor (left_s / 86400));
  else if (left_s >= 7200)
    ep_set_printf (self->disk, _ ("disk: %.0f h left"), floor (left_s / 3600));
  else if (left_s >= 0)
    ep_set_printf (self->disk, _ ("disk: %.0f min left"), floor (left_s / 60));
  else if (workspace->acquisition == NULL && searched < 1)
    ep_set_printf (self->disk, _ ("finding beats: %.0f %%"), 100 * searched);
  else
    ep_set_text (self->disk, "");
}

static gint64
count_lost (const EpWorkspace *workspace)
{
  gint64 lost = 0;
  for (guint i = 0; i < workspace->recording->gaps->len; i++)
    lost += ep_span_length (g_array_index (workspace->recording->gaps, EpSpan, i));
  if (workspace->acquisition != NULL)
    lost = ep_acquisition_state (workspace->acquisition).lost_samples;
  return workspace->recorder != NULL
             ? MAX (lost, ep_recorder_state (workspace->recorder).lost_samples)
             : lost;
}

static void
refresh (gpointer data)
{
  const Status *self = data;
  const EpWorkspace *workspace = ep_view_workspace (self->view);
  const EpMapResults *results = ep_view_results (self->view);
  ep_set_text (self->hint, hint_for (self->view));
  show_disk (self, workspace);
  if (results != NULL && results->error != NULL)
    ep_set_text (self->hint, ep_text (results->error->message));
  gtk_widget_set_visible (self->beats, results != NULL && results->n_skipped > 0
                                           && ep_view_time (self->view)->motion == EP_MOTION_LIVE);
  if (results != NULL)
    ep_set_printf (self->beats, _ ("beats not mapped live: %u"), results->n_skipped);
  const gint64 lost = count_lost (workspace);
  const gboolean windowed = ep_recording_is_windowed (workspace->recording);
  if (windowed)
    ep_set_text (self->lost, _ ("triggered windows only: F8"));
  else if (lost > 0)
    ep_set_printf (self->lost, _ ("%.3f s of signal lost"),
                   (gdouble) lost / ep_view_rate_hz (self->view));
  else
    ep_set_text (self->lost, _ ("no signal lost"));
  ep_set_style (self->lost, "doubtful", lost > 0 && !windowed);
}

GtkWidget *
ep_status_bar_new (EpViewState *view)
{
  GtkWidget *ui = ep_ui_load ("window/status-bar");
  Status *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Status){ view, EP_CHILD (ui, hint), EP_CHILD (ui, disk), EP_CHILD (ui, beats),
                    EP_CHILD (ui, lost) };
  ep_watch (view, EP_CHANGE_STATE | EP_CHANGE_POSITION | EP_CHANGE_OPTIONS | EP_CHANGE_MAPS, ui,
            refresh, self);
  /* A toast is gone before a screen reader can be sent to it, so the last one is kept here. */
  g_signal_connect_object (ep_view_document (view), "said", G_CALLBACK (ep_named), ui,
                           G_CONNECT_SWAPPED);
  return ui;
}
