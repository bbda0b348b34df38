#include "engine/points/point-worker.h"

#include "engine/worker.h"

#define PROGRESS_EVERY_US 250000

struct EpPointWorker {
  EpPointStudy *study;
  EpWorker drawer;
  EpWorker marker;

  /* These are under the drawer's mutex. */
  EpPointGoal goal;
  EpPointMarking **markings; /* for each map */
  EpPointResults *fresh;
  gdouble progress;
  gboolean drawn; /* the goal's map has been, so its picture does not wait for the marker */
  gboolean closing;

  /* The marker's own. */
  guint marked_map;
  EpPointRule marked_rule;
  gint64 reported_us;

  /* The drawer's own. */
  EpPointFields *fields;
  GArray *regions; /* EpShellRegion */
  EpPointResults *last;
};

static EpPointGoal
copy_goal (const EpPointGoal *goal)
{
  ep_point_edits_ref (goal->edits);
  g_array_ref (goal->stops_mm);
  return *goal;
}

static void
clear_goal (EpPointGoal *goal)
{
  g_clear_pointer (&goal->edits, ep_point_edits_unref);
  g_clear_pointer (&goal->stops_mm, g_array_unref);
}

static void
clear_results (gpointer data)
{
  EpPointResults *self = data;
  clear_goal (&self->goal);
  g_clear_pointer (&self->marking, ep_point_marking_unref);
  g_array_unref (self->marks);
  for (guint i = 0; i < EP_N_POINT_VIEWS; i++)
    g_clear_pointer (&self->maps[i], ep_map_unref);
  g_array_unref (self->parts);
  g_ptr_array_unref (self->warnings);
  ep_point_study_unref (self->map->study);
}

void
ep_point_results_unref (EpPointResults *self)
{
  g_atomic_rc_box_release_full (self, clear_results);
}

static void
poke (EpWorker *worker)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&worker->mutex);
  ep_worker_poke (worker);
}

/* Call it with the drawer's mutex held. */
static EpPointRule
wanted_rule (const EpPointWorker *self)
{
  return ep_point_edits_settings (self->goal.edits, self->study->maps->pdata[self->goal.map]).rule;
}

static gboolean
report_progress (gdouble fraction, gpointer data)
{
  EpPointWorker *self = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->drawer.mutex);
  const EpPointRule rule = wanted_rule (self);
  self->progress = fraction;
  if (g_get_monotonic_time () - self->reported_us >= PROGRESS_EVERY_US) {
    self->reported_us = g_get_monotonic_time ();
    ep_worker_announce (&self->drawer);
  }
  return !self->closing && self->goal.map == self->marked_map
         && ep_point_rules_equal (&rule, &self->marked_rule);
}

static gint64
mark (gpointer data)
{
  EpPointWorker *self = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->drawer.mutex);
  if (!self->drawn || self->closing)
    return EP_WORKER_IDLE;
  self->marked_map = self->goal.map;
  self->marked_rule = wanted_rule (self);
  EpPointMarking **kept = &self->markings[self->marked_map];
  if (*kept != NULL && ep_point_rules_equal (&(*kept)->rule, &self->marked_rule))
    return EP_WORKER_IDLE;
  g_clear_pointer (&locker, g_mutex_locker_free);
  EpPointMarking *marking
      = ep_point_marking_new (ep_point_study_map (self->study, self->marked_map),
                              &self->marked_rule, &(EpProgress){ report_progress, self }, NULL);
  locker = g_mutex_locker_new (&self->drawer.mutex);
  self->progress = NAN;
  if (marking != NULL) {
    g_clear_pointer (kept, ep_point_marking_unref);
    *kept = marking;
  }
  ep_worker_poke (&self->drawer);
  return EP_WORKER_AGAIN;
}

/* Whether the points stand as in @last, but for marks that were moved by hand. */
static gboolean
only_marks_moved (const EpPointResults *last, const EpPointResults *now)
{
  if (last == NULL || last->marking != now->marking || last->cycle_ms != now->cycle_ms)
    return FALSE;
  const EpPointSettings settings[2] = { ep_point_edits_settings (last->goal.edits, now->map),
                                        ep_point_edits_settings (now->goal.edits, now->map) };
  for (guint i = 0; i < now->marks->len; i++)
    if ((g_array_index (last->marks, EpPointMark, i).status == EP_STATUS_EXCLUDED)
        != (g_array_index (now->marks, EpPointMark, i).status == EP_STATUS_EXCLUDED))
      return FALSE;
  return ep_point_settings_equal (&settings[0], &settings[1]);
}

static gboolean
holds_sure_marks (const EpScale *scale, const GArray *marks)
{
  for (guint i = 0; !scale->cyclic && i < marks->len; i++) {
    const EpPointMark *mark = &g_array_index (marks, EpPointMark, i);
    if (ep_status_is_mapped (mark->status) && !mark->doubtful
        && (mark->values.lat_ms < scale->low || mark->values.lat_ms > scale->high))
      return FALSE;
  }
  return TRUE;
}

static EpMap *
draw_view (const EpPointWorker *self, const EpPointResults *now, guint view, const GArray *way)
{
  const EpPointResults *last = self->last;
  EpPointKind kind = (EpPointKind) now->goal.kinds[view];
  const gboolean waits = now->marking == NULL && kind < EP_POINTS_STORED_ACTIVATION;
  const EpMap *old = only_marks_moved (last, now) && last->goal.kinds[view] == now->goal.kinds[view]
                         ? last->maps[view]
                         : NULL;
  if (waits && kind <= EP_POINTS_UNIPOLAR)
    kind += EP_POINTS_STORED_ACTIVATION;
  const gboolean follows_marks = kind != EP_POINTS_BIPOLAR && kind != EP_POINTS_UNIPOLAR
                                 && kind < EP_POINTS_STORED_ACTIVATION;
  if (old != NULL && !follows_marks && last->goal.stops_mm == now->goal.stops_mm
      && ep_point_regions_equal (last->goal.edits, now->goal.edits))
    return ep_map_ref (old);
  /* A mark that is moved by hand repaints the rest of the map only once it leaves the scale. */
  const gboolean keeps_scale
      = old != NULL && kind == EP_POINTS_ACTIVATION && holds_sure_marks (&old->scale, now->marks);
  EpMap *map
      = ep_point_fields_draw (self->fields, kind, self->regions, keeps_scale ? &old->scale : NULL);
  g_array_append_vals (map->paths, way->data, way->len);
  if (waits)
    map->verdict = ep_text (kind >= EP_POINTS_STORED_ACTIVATION ? _ ("As stored, for now")
                                                                : _ ("Reading the signals…"));
  return map;
}

static void
clear_part (gpointer part)
{
  g_array_unref (((EpMeasuredPart *) part)->facts);
}

static GArray *
measure_parts (const EpPointWorker *self, gboolean marked)
{
  GArray *parts = g_array_new (FALSE, FALSE, sizeof (EpMeasuredPart));
  g_array_set_clear_func (parts, clear_part);
  for (guint i = 0; i <= self->regions->len; i++) {
    const EpShellRegion *region
        = i > 0 ? &g_array_index (self->regions, EpShellRegion, i - 1) : NULL;
    const EpMeasuredPart part
        = { i > 0 ? region->name : NULL, ep_point_facts_new (self->fields, region, marked) };
    g_array_append_val (parts, part);
  }
  return parts;
}

static void
fill_results (EpPointWorker *self, EpPointResults *now)
{
  const EpPointMap *map = now->map = ep_point_study_map (self->study, now->goal.map);
  ep_point_study_ref (self->study);
  if (self->last == NULL || self->last->map != map) {
    g_clear_pointer (&self->last, ep_point_results_unref);
    g_clear_pointer (&self->fields, ep_point_fields_free);
    self->fields = ep_point_fields_new (map);
  }
  if (self->last == NULL || !ep_point_regions_equal (self->last->goal.edits, now->goal.edits)) {
    g_clear_pointer (&self->regions, g_array_unref);
    self->regions = ep_point_regions_trace (map, now->goal.edits);
  }
  ep_point_fields_update (self->fields, now->marking, now->goal.edits);
  const EpPointState *state = ep_point_fields_state (self->fields);
  now->marks = g_array_ref (state->marks);
  now->cycle_ms = state->cycle_ms;
  now->qrs_end_ms = state->qrs_end_ms;
  now->warnings = ep_point_fields_warnings (self->fields, now->marking);
  g_autoptr (GArray) way = g_array_new (FALSE, FALSE, sizeof (EpSegment));
  now->way_mm
      = map->shell != NULL ? ep_point_way_mm (map->shell, now->goal.stops_mm, way) : (gdouble) NAN;
  for (guint view = 0; view < EP_N_POINT_VIEWS; view++)
    now->maps[view] = now->goal.kinds[view] >= 0 ? draw_view (self, now, view, way) : NULL;
  now->parts = measure_parts (self, now->marking != NULL);
}

static gint64
draw (gpointer data)
{
  EpPointWorker *self = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->drawer.mutex);
  if (self->goal.edits == NULL)
    return EP_WORKER_IDLE;
  EpPointResults *now = g_atomic_rc_box_new0 (EpPointResults);
  now->goal = copy_goal (&self->goal);
  if (self->markings[now->goal.map] != NULL)
    now->marking = ep_point_marking_ref (self->markings[now->goal.map]);
  g_clear_pointer (&locker, g_mutex_locker_free);

  fill_results (self, now);
  g_clear_pointer (&self->last, ep_point_results_unref);
  self->last = now;

  locker = g_mutex_locker_new (&self->drawer.mutex);
  g_autoptr (EpPointResults) untaken = self->fresh;
  self->fresh = g_atomic_rc_box_acquire (now);
  self->drawn = self->goal.map == now->goal.map;
  g_clear_pointer (&locker, g_mutex_locker_free);
  ep_worker_announce (&self->drawer);
  poke (&self->marker);
  return EP_WORKER_IDLE;
}

EpPointWorker *
ep_point_worker_new (EpPointStudy *study, GSource *wake)
{
  EpPointWorker *self = g_new (EpPointWorker, 1);
  *self
      = (EpPointWorker){ ep_point_study_ref (study),
                         .markings = g_new0 (EpPointMarking *, study->maps->len), .progress = NAN };
  ep_worker_start (&self->drawer, "point-maps", draw, self, wake);
  ep_worker_start (&self->marker, "point-marks", mark, self, NULL);
  return self;
}

void
ep_point_worker_free (EpPointWorker *self)
{
  g_mutex_lock (&self->drawer.mutex);
  self->closing = TRUE;
  g_mutex_unlock (&self->drawer.mutex);
  ep_worker_join (&self->drawer);
  ep_worker_stop (&self->marker);
  ep_worker_stop (&self->drawer);
  clear_goal (&self->goal);
  for (guint i = 0; i < self->study->maps->len; i++)
    g_clear_pointer (&self->markings[i], ep_point_marking_unref);
  g_free (self->markings);
  g_clear_pointer (&self->fresh, ep_point_results_unref);
  g_clear_pointer (&self->last, ep_point_results_unref);
  g_clear_pointer (&self->regions, g_array_unref);
  g_clear_pointer (&self->fields, ep_point_fields_free);
  ep_point_study_unref (self->study);
  g_free (self);
}

void
ep_point_worker_set_goal (EpPointWorker *self, const EpPointGoal *goal)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->drawer.mutex);
  self->drawn = self->drawn && goal->map == self->goal.map;
  clear_goal (&self->goal);
  self->goal = copy_goal (goal);
  ep_worker_poke (&self->drawer);
}

EpPointResults *
ep_point_worker_take (EpPointWorker *self, gdouble *progress)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->drawer.mutex);
  *progress = self->progress;
  return g_steal_pointer (&self->fresh);
}
