#include "ui/model/view-private.h"

#include "engine/worker.h"
#include "ui/kit/task.h"

#define MARGIN_S 0.5
#define TREND_BEATS 100
/* A map that needs no beat is drawn this often while the view moves. */
#define BEATLESS_EVERY_S 0.5

G_DEFINE_FINAL_TYPE (EpViewState, ep_view_state, G_TYPE_OBJECT)

EpDocument *
ep_view_document (const EpViewState *self)
{
  return self->document;
}

EpWorkspace *
ep_view_workspace (const EpViewState *self)
{
  return self->document->workspace;
}

const EpSetup *
ep_view_setup (const EpViewState *self)
{
  return self->document->workspace->setup;
}

gdouble
ep_view_rate_hz (const EpViewState *self)
{
  return ep_document_rate_hz (self->document);
}

gboolean
ep_view_is_follower (const EpViewState *self)
{
  return self->leader != NULL || self->strip;
}

const EpMapResults *
ep_view_results (const EpViewState *self)
{
  return self->results;
}

const EpBeat *
ep_view_beat (const EpViewState *self)
{
  return self->results != NULL ? self->results->beat : NULL;
}

const EpWaveSet *
ep_view_waves (const EpViewState *self)
{
  return self->results != NULL ? self->results->waves : NULL;
}

gboolean
ep_view_has (const EpViewState *self, EpFeature feature)
{
  if (feature == EP_FEATURE_INTERVALS && self->leader != NULL)
    return ep_view_has (self->leader, feature);
  if (feature == EP_FEATURE_INTERVALS && ep_view_is_study (self)
      && ep_intervals_possible (ep_view_setup (self)))
    return TRUE;
  return (self->features & feature) != 0;
}

gboolean
ep_view_is_study (const EpViewState *self)
{
  const EpWorkspace *workspace = ep_view_workspace (self);
  return workspace != NULL
         && self->rearranged
                != (!ep_has_map (workspace) && ep_intervals_possible (workspace->setup));
}

void
ep_view_switch_arrangement (EpViewState *self)
{
  self->rearranged = !self->rearranged;
  ep_view_changed (self, EP_CHANGE_OPTIONS);
}

gboolean
ep_view_shows_panels (const EpViewState *self)
{
  return !self->panels_closed;
}

void
ep_view_show_panels (EpViewState *self, gboolean shown)
{
  self->panels_closed = !shown;
  ep_view_changed (self, EP_CHANGE_OPTIONS);
}

/* The chosen caliper's, or else what the traces show. While the view moves, it moves in steps. */
static EpSpan
stretch_of (const EpViewState *self, const EpMapGoal *goal)
{
  const GArray *calipers = goal->edits->calipers;
  if (!goal->following && self->selection.measuring
      && (guint) self->selection.caliper < calipers->len) {
    const EpCaliper *caliper = &g_array_index (calipers, EpCaliper, self->selection.caliper);
    return (EpSpan){ llround (MIN (caliper->from_sample, caliper->to_sample)),
                     llround (MAX (caliper->from_sample, caliper->to_sample)) };
  }
  const gdouble every = goal->following ? BEATLESS_EVERY_S * ep_view_rate_hz (self) : 1;
  const gdouble end = floor (self->time.end_sample / every) * every;
  return (EpSpan){ llround (end - self->time.span_samples), llround (end) };
}

static void
order_maps (const EpViewState *self, EpMapGoal *goal)
{
  const guint n_arrays = goal->setup->arrays->len;
  const EpMapKindInfo *info = ep_map_kind_info (self->map.request.kind);
  EpMapRequest request = self->map.request;
  request.cursor_sample = info->follows_cursor ? self->time.cursor_sample : (gdouble) NAN;
  if (info->needs_stretch)
    request.stretch = stretch_of (self, goal);
  else if (!info->needs_beat && (goal->following || isnan (request.cursor_sample))) {
    const gdouble every = BEATLESS_EVERY_S * ep_document_rate_hz (self->document);
    request.cursor_sample = goal->following ? (floor (self->time.end_sample / every) - 1) * every
                                            : self->time.beat_sample;
  }
  if (self->leader != NULL || (n_arrays == 0 && goal->edits->points->len == 0))
    return;
  if (!isnan (self->map.other_sample)) {
    goal->maps[goal->n_maps++] = (EpMapOrder){ request, TRUE };
    goal->maps[goal->n_maps++] = (EpMapOrder){ request, FALSE };
    goal->maps[goal->n_maps++].request
        = (EpMapRequest){ EP_MAP_DIFFERENCE, request.array, request.polar, NAN, NAN, NAN, NAN };
  } else if (self->map.all_arrays && n_arrays > 1) {
    for (request.array = 0; request.array < (gint) MIN (n_arrays, EP_MAX_MAPS); request.array++)
      goal->maps[goal->n_maps++].request = request;
  } else {
    goal->maps[goal->n_maps++].request = request;
  }
}

EpSpan
ep_view_trend_span (const EpViewState *self)
{
  const GArray *beats = ep_view_workspace (self)->beats;
  if (beats->len == 0)
    return (EpSpan){ 0, 0 };
  /* It moves in steps, so that stepping through the beats leaves the graph still. */
  const gint here = ep_beats_nearest (beats, self->time.end_sample);
  const gint ahead
      = self->time.motion == EP_MOTION_FROZEN ? TREND_BEATS / 2 - here % (TREND_BEATS / 4) : 0;
  const gint last = MIN (MAX (here + ahead, ahead > 0 ? TREND_BEATS : 0), (gint) beats->len - 1);
  return (EpSpan){ (gint64) g_array_index (beats, EpBeatTime, MAX (last - TREND_BEATS, 0)).sample,
                   (gint64) g_array_index (beats, EpBeatTime, last).sample + 1 };
}

static void
update_goal (const EpViewState *self)
{
  const EpWorkspace *workspace = ep_view_workspace (self);
  const gdouble margin = MARGIN_S * ep_document_rate_hz (self->document);
  EpMapGoal goal = {
    .setup = workspace->setup,
    .edits = workspace->edits,
    .following = self->time.motion != EP_MOTION_FROZEN,
    .now_sample
    = self->time.motion == EP_MOTION_PLAYING ? self->time.end_sample : (gdouble) INFINITY,
    .beat_sample = self->time.beat_sample,
    .other_sample = self->map.other_sample,
    .averaged = self->map.averaged,
    .wave_mode = self->map.wave_mode,
    .wave_array = self->map.request.array,
    .shape_sample = self->map.shape_sample,
    .measuring = ep_view_has (self, EP_FEATURE_INTERVALS),
    .matching = (self->features & EP_FEATURE_MATCH) != 0,
    .wanted = { (gint64) (self->time.end_sample - self->time.span_samples - margin),
                (gint64) (self->time.end_sample + margin) },
  };
  if ((self->features & EP_FEATURE_TREND) != 0)
    goal.further = ep_view_trend_span (self);
  order_maps (self, &goal);
  ep_map_worker_set_goal (self->map_worker, &goal);
  if (self->time.motion != EP_MOTION_LIVE)
    ep_beat_worker_focus (workspace->beat_worker, self->time.end_sample);
}

void
ep_view_changed (EpViewState *self, EpChange changes)
{
  if (self->map_worker != NULL && (changes & ~(guint) (EP_CHANGE_MAPS | EP_CHANGE_LANES)) != 0)
    update_goal (self);
  ep_view_find_cycles (self);
  if (changes != 0)
    g_signal_emit_by_name (self, "changed", changes);
}

static void
toggle_feature (GtkWidget *widget, EpViewState *self)
{
  self->features ^= GPOINTER_TO_UINT (g_object_get_data (G_OBJECT (widget), "ep-feature"));
  /* A panel also leaves the screen while its workspace is being replaced. */
  if (gtk_widget_get_mapped (widget))
    ep_view_changed (self, EP_CHANGE_OPTIONS);
}

void
ep_view_enable_while_shown (EpViewState *self, EpFeature feature, GtkWidget *widget)
{
  g_object_set_data (G_OBJECT (widget), "ep-feature", GUINT_TO_POINTER (feature));
  g_signal_connect_object (widget, "map", G_CALLBACK (toggle_feature), self, G_CONNECT_AFTER);
  g_signal_connect_object (widget, "unmap", G_CALLBACK (toggle_feature), self, G_CONNECT_AFTER);
}

const EpMarked *
ep_view_marked (const EpViewState *self)
{
  const EpBeat *beat = ep_view_beat (self);
  for (guint i = 0; beat != NULL && i < self->results->marked->len; i++) {
    const EpMarked *marked = self->results->marked->pdata[i];
    if (marked->time.sample == beat->time.sample)
      return marked;
  }
  return NULL;
}

void
ep_view_take_results (EpViewState *self)
{
  g_clear_pointer (&self->results, ep_map_results_unref);
  self->results = self->map_worker != NULL ? ep_map_worker_results (self->map_worker) : NULL;
  const guint n_leads = self->results != NULL ? ep_view_setup (self)->leads->len : 0;
  if (self->results != NULL && self->results->setup->leads->len != n_leads)
    g_clear_pointer (&self->results, ep_map_results_unref);
}

static gboolean
on_results (gpointer data)
{
  EpViewState *self = data;
  ep_view_take_results (self);
  /* The newest example is the one that a detector with another reference will see again. */
  if (!isnan (self->map.shape_sample) && self->time.motion == EP_MOTION_LIVE
      && ep_view_beat (self) != NULL)
    self->map.shape_sample = fmax (self->map.shape_sample, ep_view_beat (self)->time.sample);
  ep_view_changed (data, EP_CHANGE_MAPS);
  return G_SOURCE_CONTINUE;
}

void
ep_view_stop_analysis (EpViewState *self)
{
  ep_task_dispose ((GDestroyNotify) ep_map_worker_free, g_steal_pointer (&self->map_worker));
  g_clear_pointer (&self->results, ep_map_results_unref);
  ep_view_forget_cycles (self);
}

static void
finalize (GObject *object)
{
  EpViewState *self = EP_VIEW_STATE (object);
  ep_view_stop_analysis (self);
  g_clear_object (&self->underlay);
  ep_wake_free (self->wake);
  g_array_unref (self->scales);
  g_array_unref (self->styles);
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
  self->wake = ep_wake_new (on_results, self);
  self->scales = g_array_new (FALSE, FALSE, sizeof (EpLeadScale));
  self->styles = g_array_new (FALSE, TRUE, sizeof (EpTraceStyle));
  self->time.play_rate = 1;
}
