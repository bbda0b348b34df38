/* Makes a view, and keeps its parts in step with the document and with its leader. */
#include "ui/model/view-private.h"

static void
replace_workspace (EpViewState *self)
{
  const EpWorkspace *workspace = ep_view_workspace (self);
  ep_view_close_lanes (self);
  ep_view_stop_analysis (self);
  ep_view_reset_time (self);
  if (workspace == NULL)
    return;
  self->rearranged = FALSE;
  if (!self->strip)
    self->map_worker = ep_map_worker_new (workspace->recording, workspace->beat_worker, self->wake);
  ep_view_reset_selection (self);
  ep_view_reset_map_options (self);
  ep_view_reset_lanes (self);
}

static void
on_document_changed (EpViewState *self, guint changes)
{
  const EpWorkspace *workspace = ep_view_workspace (self);
  if ((changes & EP_CHANGE_WORKSPACE) != 0)
    replace_workspace (self);
  if (workspace != NULL && (changes & EP_CHANGE_SETUP) != 0) {
    const gint n_arrays = (gint) workspace->setup->arrays->len;
    if (self->map.request.array >= n_arrays || self->map.request.array < 0)
      self->map.request.array = n_arrays > 0 ? 0 : -1;
    ep_view_mend_lanes (self);
    ep_view_take_results (self);
    changes |= EP_CHANGE_LANES;
  }
  if (workspace != NULL && self->selection.caliper >= (gint) workspace->edits->calipers->len)
    self->selection.caliper = -1;
  if (workspace != NULL && self->leader == NULL && (changes & EP_CHANGE_BEATS) != 0)
    ep_view_find_first_cycle (self);
  if (self->time.motion == EP_MOTION_LIVE) {
    ep_view_advance (self);
    if (!ep_workspace_is_running (workspace))
      ep_view_freeze (self);
  }
  ep_view_changed (self, changes);
}

static void
on_leader_changed (EpViewState *self, guint changes)
{
  const EpViewState *leader = self->leader;
  /* The leader hears of a new set-up before this one does. */
  if ((changes & (EP_CHANGE_LANES | EP_CHANGE_OPTIONS)) == 0
      || (changes & (EP_CHANGE_WORKSPACE | EP_CHANGE_SETUP)) != 0 || self->map_worker == NULL)
    return;
  self->time.speed_mm_s = leader->time.speed_mm_s;
  self->time.trigger = leader->time.trigger;
  ep_view_mend_lanes (self);
  ep_view_changed (self, changes & (EP_CHANGE_LANES | EP_CHANGE_OPTIONS));
}

static void
on_calibrated (EpViewState *self)
{
  ep_view_changed (self, EP_CHANGE_OPTIONS);
}

static void
on_disposed (gpointer unused, GObject *view)
{
  ep_view_close_lanes ((EpViewState *) view);
}

static EpViewState *
make_view (EpDocument *document, EpViewState *leader, gboolean strip)
{
  EpViewState *self = g_object_new (ep_view_state_get_type (), NULL);
  self->strip = strip;
  self->document = g_object_ref (document);
  self->map.palette = g_settings_get_boolean (document->settings, "safe-palette")
                          ? EP_PALETTE_SAFE
                          : EP_PALETTE_CLINICAL;
  if (g_set_object (&self->leader, leader))
    g_signal_connect_object (leader, "changed", G_CALLBACK (on_leader_changed), self,
                             G_CONNECT_SWAPPED);
  g_signal_connect_object (document, "changed", G_CALLBACK (on_document_changed), self,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (document->settings, "changed::pixels-per-mm", G_CALLBACK (on_calibrated),
                           self, G_CONNECT_SWAPPED);
  g_object_weak_ref (G_OBJECT (self), on_disposed, NULL);
  on_document_changed (self, EP_CHANGE_ALL);
  return self;
}

EpViewState *
ep_view_new (EpDocument *document)
{
  return make_view (document, NULL, FALSE);
}

EpViewState *
ep_view_new_strip (EpDocument *document)
{
  return make_view (document, NULL, TRUE);
}

EpViewState *
ep_view_new_follower (EpViewState *leader)
{
  EpViewState *self = make_view (leader->document, leader, FALSE);
  on_leader_changed (self, EP_CHANGE_OPTIONS);
  return self;
}
