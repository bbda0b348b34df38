#include "ui/model/view-state.h"

#include "engine/worker.h"
#include "ui/kit/task.h"

#define MARGIN_S 0.5
#define TREND_BEATS 100
/* A map that needs no beat is drawn this often while the view moves. */
#define BEATLESS_EVERY_S 0.5

G_DEFINE_FINAL_TYPE (EpViewState, ep_view_state, G_TYPE_OBJECT)

static void
order_maps (const EpViewState *self, EpMapGoal *goal)
{
  const guint n_arrays = goal->setup->arrays->len;
  const EpMapKindInfo *info = ep_map_kind_info (self->request.kind);
  EpMapRequest request = self->request;
  request.cursor_sample = info->follows_cursor ? self->cursor_sample : (gdouble) NAN;
  if (!info->needs_beat && (goal->following || isnan (request.cursor_sample))) {
    const gdouble every = BEATLESS_EVERY_S * ep_document_rate_hz (self->document);
    request.cursor_sample
        = goal->following ? (floor (self->end_sample / every) - 1) * every : self->beat_sample;
  }
  if (self->leader != NULL || (n_arrays == 0 && goal->edits->points->len == 0))
    return;
  if (!isnan (self->other_sample)) {
    goal->maps[goal->n_maps++] = (EpMapOrder){ request, TRUE };
    goal->maps[goal->n_maps++] = (EpMapOrder){ request, FALSE };
    goal->maps[goal->n_maps++].request
        = (EpMapRequest){ EP_MAP_DIFFERENCE, request.array, request.polar, NAN, NAN, NAN, NAN };
  } else if (self->all_arrays && n_arrays > 1) {
    for (request.array = 0; request.array < (gint) MIN (n_arrays, EP_MAX_MAPS); request.array++)
      goal->maps[goal->n_maps++].request = request;
  } else {
    goal->maps[goal->n_maps++].request = request;
  }
}

EpSpan
ep_view_state_trend_span (const EpViewState *self)
{
  const GArray *beats = ep_view_state_workspace (self)->beats;
  if (beats->len == 0)
    return (EpSpan){ 0, 0 };
  /* It moves in steps, so that stepping through the beats leaves the graph still. */
  const gint here = ep_beats_nearest (beats, self->end_sample);
  const gint ahead
      = self->motion == EP_MOTION_FROZEN ? TREND_BEATS / 2 - here % (TREND_BEATS / 4) : 0;
  const gint last = MIN (MAX (here + ahead, ahead > 0 ? TREND_BEATS : 0), (gint) beats->len - 1);
  return (EpSpan){ (gint64) g_array_index (beats, EpBeatTime, MAX (last - TREND_BEATS, 0)).sample,
                   (gint64) g_array_index (beats, EpBeatTime, last).sample + 1 };
}

static void
state_goal (const EpViewState *self)
{
  const EpWorkspace *workspace = ep_view_state_workspace (self);
  const gdouble margin = MARGIN_S * ep_document_rate_hz (self->document);
  EpMapGoal goal = {
    .setup = workspace->setup,
    .edits = workspace->edits,
    .following = self->motion != EP_MOTION_FROZEN,
    .now_sample = self->motion == EP_MOTION_PLAYING ? self->end_sample : (gdouble) INFINITY,
    .beat_sample = self->beat_sample,
    .other_sample = self->other_sample,
    .averaged = self->averaged,
    .shape = self->shape,
    .measuring = (self->wishes & EP_WISH_INTERVALS) != 0,
    .matching = (self->wishes & EP_WISH_MATCH) != 0,
    .wanted = { (gint64) (self->end_sample - self->span_samples - margin),
                (gint64) (self->end_sample + margin) },
  };
  if ((self->wishes & EP_WISH_TREND) != 0)
    goal.further = ep_view_state_trend_span (self);
  order_maps (self, &goal);
  ep_map_worker_set_goal (self->map_worker, &goal);
  ep_beat_worker_focus (workspace->beat_worker, self->end_sample);
}

void
ep_view_state_changed (EpViewState *self, EpChange changes)
{
  if (self->map_worker != NULL && (changes & ~(guint) (EP_CHANGE_MAPS | EP_CHANGE_LANES)) != 0)
    state_goal (self);
  if (changes != 0)
    g_signal_emit_by_name (self, "changed", changes);
}

static void
toggle_wish (GtkWidget *widget, EpViewState *self)
{
  self->wishes ^= GPOINTER_TO_UINT (g_object_get_data (G_OBJECT (widget), "ep-wish"));
  /* A panel also leaves the screen while its workspace is being replaced. */
  if (gtk_widget_get_mapped (widget))
    ep_view_state_changed (self, EP_CHANGE_OPTIONS);
}

void
ep_view_state_wish_while_shown (EpViewState *self, EpWish wish, GtkWidget *widget)
{
  g_object_set_data (G_OBJECT (widget), "ep-wish", GUINT_TO_POINTER (wish));
  g_signal_connect_object (widget, "map", G_CALLBACK (toggle_wish), self, G_CONNECT_AFTER);
  g_signal_connect_object (widget, "unmap", G_CALLBACK (toggle_wish), self, G_CONNECT_AFTER);
}

const EpMarked *
ep_view_state_marked (const EpViewState *self)
{
  const EpBeat *beat = ep_view_state_beat (self);
  for (guint i = 0; beat != NULL && i < self->results->marked->len; i++) {
    const EpMarked *marked = self->results->marked->pdata[i];
    if (marked->time.sample == beat->time.sample)
      return marked;
  }
  return NULL;
}

static void
take_findings (EpViewState *self)
{
  g_clear_pointer (&self->results, ep_map_results_unref);
  self->results = self->map_worker != NULL ? ep_map_worker_results (self->map_worker) : NULL;
  const guint n_leads = self->results != NULL ? ep_view_state_setup (self)->leads->len : 0;
  if (self->results != NULL && self->results->setup->leads->len != n_leads)
    g_clear_pointer (&self->results, ep_map_results_unref);
}

static gboolean
on_findings (gpointer data)
{
  take_findings (data);
  ep_view_state_changed (data, EP_CHANGE_MAPS);
  return G_SOURCE_CONTINUE;
}

static void
free_map_worker (gpointer map_worker)
{
  ep_map_worker_free (map_worker);
}

static void
detach (EpViewState *self)
{
  ep_view_state_remember_lanes (self);
  ep_task_dispose (free_map_worker, g_steal_pointer (&self->map_worker));
  g_clear_pointer (&self->results, ep_map_results_unref);
  g_array_set_size (self->scales, 0);
  self->motion = EP_MOTION_FROZEN;
  self->n_lanes = 0;
}

static void
attach (EpViewState *self)
{
  const EpWorkspace *workspace = ep_view_state_workspace (self);
  const gboolean file = workspace->acquisition == NULL;
  self->map_worker = ep_map_worker_new (workspace->recording, workspace->beat_worker, self->wake);
  self->motion = file ? EP_MOTION_FROZEN : EP_MOTION_LIVE;
  self->beat_sample
      = file && !isnan (self->document->start_sample) ? self->document->start_sample : 0;
  self->end_sample = self->beat_sample + self->span_samples / 2;
  self->fit_speed = file;
  self->speed_mm_s = g_settings_get_double (self->document->settings, "speed");
  self->cursor_sample = self->other_sample = NAN;
  self->probe_mm[0] = self->probe_mm[1] = self->probe_mm[2] = self->probe_place = NAN;
  self->caliper = self->shape = -1;
  self->averaged = FALSE;
  self->all_arrays = workspace->setup->arrays->len > 1;
  self->request = (EpMapRequest){ EP_MAP_ACTIVATION, 0, FALSE, NAN, NAN, NAN, NAN };
  ep_view_state_restore_lanes (self);
}

static void
on_document_changed (EpViewState *self, guint changes)
{
  const EpWorkspace *workspace = ep_view_state_workspace (self);
  if ((changes & EP_CHANGE_WORKSPACE) != 0) {
    detach (self);
    if (workspace != NULL)
      attach (self);
  }
  if (workspace != NULL && (changes & EP_CHANGE_SETUP) != 0) {
    const gint n_arrays = (gint) workspace->setup->arrays->len;
    if (self->request.array >= n_arrays || self->request.array < 0)
      self->request.array = n_arrays > 0 ? 0 : -1;
    ep_view_state_mend_lanes (self);
    take_findings (self);
    changes |= EP_CHANGE_LANES;
  }
  if (workspace != NULL && self->caliper >= (gint) workspace->edits->calipers->len)
    self->caliper = -1;
  if (self->motion == EP_MOTION_LIVE) {
    ep_view_state_advance (self);
    if (!ep_workspace_is_running (workspace))
      ep_view_state_freeze (self);
  }
  ep_view_state_changed (self, changes);
}

static void
on_leader_changed (EpViewState *self, guint changes)
{
  const EpViewState *leader = self->leader;
  /* The leader hears of a new set-up before this one does. */
  if ((changes & (EP_CHANGE_LANES | EP_CHANGE_OPTIONS)) == 0
      || (changes & (EP_CHANGE_WORKSPACE | EP_CHANGE_SETUP)) != 0 || self->map_worker == NULL)
    return;
  self->speed_mm_s = leader->speed_mm_s;
  self->trigger = leader->trigger;
  ep_view_state_mend_lanes (self);
  ep_view_state_changed (self, changes & (EP_CHANGE_LANES | EP_CHANGE_OPTIONS));
}

static void
finalize (GObject *object)
{
  EpViewState *self = EP_VIEW_STATE (object);
  detach (self);
  ep_wake_free (self->wake);
  g_array_unref (self->scales);
  g_clear_object (&self->leader);
  g_object_unref (self->document);
  G_OBJECT_CLASS (ep_view_state_parent_class)->finalize (object);
}

static void
ep_view_state_class_init (EpViewStateClass *class)
{
  G_OBJECT_CLASS (class)->finalize = finalize;
  ep_change_signal_new (G_TYPE_FROM_CLASS (class));
}

static void
ep_view_state_init (EpViewState *self)
{
  self->wake = ep_wake_new (on_findings, self);
  self->scales = g_array_new (FALSE, FALSE, sizeof (EpLeadScale));
  self->play_rate = 1;
}

static EpViewState *
make_viewer (EpDocument *document, EpViewState *leader)
{
  EpViewState *self = g_object_new (ep_view_state_get_type (), NULL);
  self->document = g_object_ref (document);
  self->palette = g_settings_get_boolean (document->settings, "safe-palette") ? EP_PALETTE_SAFE
                                                                              : EP_PALETTE_CLINICAL;
  if (g_set_object (&self->leader, leader))
    g_signal_connect_object (leader, "changed", G_CALLBACK (on_leader_changed), self,
                             G_CONNECT_SWAPPED);
  g_signal_connect_object (document, "changed", G_CALLBACK (on_document_changed), self,
                           G_CONNECT_SWAPPED);
  on_document_changed (self, EP_CHANGE_ALL);
  return self;
}

EpViewState *
ep_view_state_new (EpDocument *document)
{
  return make_viewer (document, NULL);
}

EpViewState *
ep_view_state_new_follower (EpViewState *leader)
{
  EpViewState *self = make_viewer (leader->document, leader);
  on_leader_changed (self, EP_CHANGE_OPTIONS);
  return self;
}
