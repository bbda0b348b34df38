#include "engine/map-worker.h"

#include "activation/kept-beat.h"
#include "activation/marker.h"
#include "beats/detector.h"
#include "engine/map-goal.h"
#include "engine/worker.h"
#include "mapping/probe-points.h"

#define POLL_US 2000
#define PARTIAL_POLL_US 100000
#define MAX_AVERAGED 16
/* Further behind than this, a map is of no use to whoever watches. */
#define MAX_LAG_S 5.0

struct EpMapWorker {
  EpWorker worker;
  EpRecording *recording;
  EpBeatWorker *beat_worker;

  /* Under the mutex. Both goals hold references to their set-up and edits. */
  EpMapGoal wanted;
  EpMapResults *results;

  /* The thread's own. */
  EpMapGoal goal;
  GArray *beats;
  EpMarker *marker;
  EpMapper *mapper;
  EpWaveFollower waves;
  EpEdits *timed_edits; /* the goal's, with the points timed from its reference */
  GArray *known_points;
  EpText kept_name; /* these three are NULL unless `beat` is a kept one */
  EpEdits *kept_edits;
  EpMapper *kept_mapper;
  guint beat_readable; /* what count_readable() gave when `beat` was marked */
  guint generation;    /* rises whenever marks may have changed */
  EpMarkFlags flags;
  EpBeat *beat;
  guint beat_generation;
  gint64 beat_read_to; /* less than its span's end where a live beat was marked too soon */
  gboolean excluded;
  guint n_averaged;
  EpBeat *other;
  guint other_generation;
  EpMap *maps[EP_MAX_MAPS];
  gboolean maps_stale;
  gdouble mapped_sample; /* the beat of `maps`, while only its marks have changed; otherwise NaN */
  EpTemplate *template;
  gdouble template_sample;
  EpPaceMatch *match;
  GPtrArray *marked;
  guint n_followed;
  guint n_skipped;
  GError *error;
};

static const EpBeatTime *
beat_at (const EpMapWorker *self, gint index)
{
  return &g_array_index (self->beats, EpBeatTime, index);
}

static const EpMarked *
marked_at (const EpMapWorker *self, guint index)
{
  return self->marked->pdata[index];
}

static gboolean
is_excluded (const EpMapWorker *self, gint index)
{
  return ep_beat_is_excluded (self->beats, (guint) index, self->goal.edits,
                              self->recording->stream->rate_hz);
}

static void
keep (EpMapWorker *self, const EpBeat *beat, guint number, gboolean excluded)
{
  EpMarked *marked = g_atomic_rc_box_new (EpMarked);
  *marked = (EpMarked){ beat->time,
                        beat->window_start_sample,
                        beat->window_end_sample,
                        beat->n_marks,
                        g_memdup2 (beat->marks, beat->n_marks * sizeof (EpMark)),
                        g_array_ref (beat->spikes),
                        excluded,
                        self->generation };
  marked->measured = self->goal.measuring && number < self->beats->len
                     && ep_intervals_measure (self->recording, self->goal.setup, self->beats,
                                              number, self->goal.edits, &marked->intervals, NULL);
  ep_marked_put (self->marked, marked);
}

static EpBeat *
mark (EpMapWorker *self, gint index, EpMarkFlags flags)
{
  const gboolean excluded = is_excluded (self, index);
  g_clear_error (&self->error);
  const EpBeatTime time = ep_beats_time (self->beats, (guint) index);
  EpBeat *beat = ep_marker_mark (self->marker, &time, self->goal.edits,
                                 flags | (excluded ? EP_MARK_EXCLUDED : 0), &self->error);
  if (beat != NULL)
    keep (self, beat, (guint) index, excluded);
  return beat;
}

/* The end of the samples that the goal needs of a beat. */
static gint64
needed_end (const EpMapWorker *self, gint index)
{
  const EpBeatTime *time = beat_at (self, index);
  const EpStream *stream = self->recording->stream;
  gint64 end = ep_marker_span (self->marker, time, self->flags).end;
  if (self->goal.measuring)
    end = MAX (end, ep_intervals_end (stream, self->goal.setup, time));
  if (self->goal.matching)
    end = MAX (end, ep_pace_match_span (stream, self->goal.setup, time->sample).end);
  return end;
}

static gboolean
has_arrived (const EpMapWorker *self, gint index, gint64 end)
{
  if (self->recording->ops->extent == NULL)
    return beat_at (self, index)->sample <= self->goal.now_sample;
  return needed_end (self, index) <= end;
}

/* The beat to map while following. Sets @waiting where a later one is not whole yet. */
static gint
choose_next (EpMapWorker *self, gint64 end, gboolean *waiting)
{
  gint newest = ep_beats_nearest (self->beats, MIN (self->goal.now_sample, (gdouble) end));
  while (newest >= 0 && !has_arrived (self, newest, end))
    newest--;
  *waiting = newest + 1 < (gint) self->beats->len && self->recording->ops->extent != NULL;
  if (!isnan (self->goal.shape_sample) && newest >= 0) {
    const gint shape
        = beat_at (self, ep_beats_nearest (self->beats, self->goal.shape_sample))->shape;
    while (newest >= 0 && beat_at (self, newest)->shape != shape)
      newest--;
    return newest;
  }
  const gint shown
      = self->beat != NULL ? ep_beats_nearest (self->beats, self->beat->time.sample) : -1;
  if (shown < 0 || shown >= newest)
    return newest;
  const gdouble lag = beat_at (self, newest)->sample - beat_at (self, shown + 1)->sample;
  const gint next = lag > MAX_LAG_S * self->recording->stream->rate_hz ? newest : shown + 1;
  self->n_followed++;
  self->n_skipped += (guint) (next - shown - 1);
  return next;
}

static gboolean
is_current (const EpMapWorker *self, const EpBeat *beat, guint generation, gint index)
{
  if (beat == NULL || index < 0)
    return beat == NULL && index < 0;
  return generation == self->generation && beat->time.sample == beat_at (self, index)->sample;
}

/* How many of two samples that marking @time needs can still be read. */
static guint
count_readable (const EpMapWorker *self, const EpBeatTime *time)
{
  const EpStream *stream = self->recording->stream;
  const gint64 samples[]
      = { ep_marker_span (self->marker, time, EP_MARK_ACTIVATION).start, (gint64) time->sample };
  g_autofree EpSample *row = g_new (EpSample, stream->n_channels);
  guint count = 0;
  for (gsize i = 0; self->recording->ops->extent != NULL && i < G_N_ELEMENTS (samples); i++)
    count += ep_recording_read (self->recording, (EpSpan){ samples[i], samples[i] + 1 }, row, NULL)
             && !isnan (ep_stream_value (stream, 0, row[0]));
  return count;
}

/* A live beat that was never recorded leaves the ring, and marking it again would erase it. */
static gboolean
has_lost_its_samples (const EpMapWorker *self, gint index)
{
  return self->beat != NULL && index >= 0
         && self->beat->time.sample == beat_at (self, index)->sample
         && self->beat->n_marks == self->goal.setup->leads->len
         && count_readable (self, &self->beat->time) < self->beat_readable;
}

static void
leave_kept_beat (EpMapWorker *self)
{
  if (self->kept_edits == NULL)
    return;
  self->kept_name = NULL;
  g_clear_pointer (&self->kept_edits, ep_edits_unref);
  g_clear_pointer (&self->kept_mapper, ep_mapper_free);
  g_clear_pointer (&self->beat, ep_beat_unref);
  g_ptr_array_set_size (self->marked, 0);
  self->maps_stale = TRUE;
}

/* Shows the chosen beat as it was kept, if it was. Returns whether it does. */
static gboolean
update_kept_beat (EpMapWorker *self, gint index)
{
  const EpStream *stream = self->recording->stream;
  const gdouble sample = index >= 0 ? beat_at (self, index)->sample : self->goal.beat_sample;
  const EpKeptBeat *kept
      = self->goal.following ? NULL : ep_kept_beat_at (self->goal.edits, sample, stream->rate_hz);
  /* Of fast beats, two may be in reach of the kept one. */
  if (kept != NULL && ep_beats_nearest (self->beats, kept->sample) != index)
    kept = NULL;
  if (kept != NULL && self->kept_edits != NULL && self->beat_generation == self->generation
      && self->beat->time.sample == kept->sample)
    return TRUE;
  leave_kept_beat (self);
  g_autoptr (EpEdits) edits
      = kept != NULL ? ep_kept_beat_edits (kept, stream, self->goal.edits) : NULL;
  EpBeat *beat = edits != NULL && edits->setup->leads->len == self->goal.setup->leads->len
                     ? ep_kept_beat_restore (kept, self->recording, edits, self->flags, NULL)
                     : NULL;
  if (beat == NULL)
    return FALSE;
  g_clear_pointer (&self->beat, ep_beat_unref);
  g_clear_error (&self->error);
  self->beat = beat;
  self->beat_generation = self->generation;
  self->excluded = index >= 0 && is_excluded (self, index);
  self->n_averaged = 0;
  self->kept_name = ep_text (kept->name);
  self->kept_mapper = ep_mapper_new (self->recording, edits->setup);
  self->kept_edits = g_steal_pointer (&edits);
  self->maps_stale = TRUE;
  g_ptr_array_set_size (self->marked, 0);
  keep (self, beat, (guint) index, self->excluded);
  return TRUE;
}

static void
update_beat (EpMapWorker *self, gint index, gint64 end)
{
  const gint64 read_to = index >= 0 ? MIN (end, needed_end (self, index)) : 0;
  if (is_current (self, self->beat, self->beat_generation, index) && read_to == self->beat_read_to)
    return;
  self->beat_generation = self->generation;
  self->beat_read_to = read_to;
  if (has_lost_its_samples (self, index))
    return;
  g_clear_pointer (&self->beat, ep_beat_unref);
  self->beat_readable = index >= 0 ? count_readable (self, beat_at (self, index)) : 0;
  self->beat = index >= 0 ? mark (self, index, self->flags) : NULL;
  self->excluded = index >= 0 && is_excluded (self, index);
  self->n_averaged = 0;
  if (self->beat != NULL && self->goal.averaged && !self->excluded) {
    ep_beat_unref (self->beat);
    self->beat = ep_marker_average (self->marker, self->beats, (guint) index, MAX_AVERAGED,
                                    self->goal.edits, self->flags, &self->n_averaged, &self->error);
  }
  self->maps_stale = TRUE;
}

static void
update_other (EpMapWorker *self)
{
  const gint index = isnan (self->goal.other_sample)
                         ? -1
                         : ep_beats_nearest (self->beats, self->goal.other_sample);
  if (is_current (self, self->other, self->other_generation, index))
    return;
  /* A live beat is still wanted when its samples have left the ring. */
  if (self->other != NULL && index >= 0 && self->other->time.sample == beat_at (self, index)->sample
      && self->other->time.sample < (gdouble) ep_recording_extent (self->recording).start)
    return;
  g_clear_pointer (&self->other, ep_beat_unref);
  self->other = index >= 0 ? mark (self, index, self->flags) : NULL;
  self->other_generation = self->generation;
  self->maps_stale = TRUE;
}

static void
update_match (EpMapWorker *self)
{
  const GArray *templates = self->goal.edits->templates;
  g_clear_pointer (&self->match, ep_pace_match_unref);
  if (!self->goal.matching || templates->len == 0 || self->beat == NULL)
    return;
  const gdouble sample = g_array_index (templates, EpBeatEdit, templates->len - 1).sample;
  if (self->template == NULL || sample != self->template_sample) {
    g_clear_pointer (&self->template, ep_template_free);
    self->template = ep_template_new (self->recording, self->goal.setup, sample,
                                      self->error == NULL ? &self->error : NULL);
    self->template_sample = sample;
  }
  if (self->template != NULL)
    self->match
        = ep_template_match (self->template, self->recording, self->beat->time.sample, NULL);
}

static void
update_waves (EpMapWorker *self, gint64 end)
{
  const EpMapGoal *goal = &self->goal;
  const gboolean mapped = goal->n_maps > 0 && (guint) goal->wave_array < goal->setup->arrays->len;
  const gboolean sums_up = mapped && ep_map_kind_info (goal->maps[0].request.kind)->needs_stretch;
  const EpSpan stretch = sums_up ? goal->maps[0].request.stretch : goal->wanted;
  const EpWaveGoal wanted = {
    .mode = goal->wave_mode,
    .array = mapped ? goal->wave_array : -1,
    .sums_up = sums_up,
    .following = goal->following,
    .sample = fmin (goal->following ? goal->now_sample : goal->beat_sample, (gdouble) end),
    .other_sample = goal->other_sample,
    .view = { MIN (goal->wanted.start, stretch.start), MAX (goal->wanted.end, stretch.end) },
    .beat = self->beat,
    .edits = goal->edits,
  };
  if (ep_wave_follower_update (&self->waves, &wanted, self->error == NULL ? &self->error : NULL))
    self->maps_stale = TRUE;
  if (self->waves.active)
    leave_kept_beat (self);
}

/* Catheters have activations, but no waves to take the beat's place. */
static gboolean
shows_wave (const EpMapWorker *self)
{
  return self->waves.active && self->goal.n_maps > 0 && self->goal.setup->arrays->len > 0;
}

static const EpBeat *
shown_beat (const EpMapWorker *self)
{
  return shows_wave (self) ? self->waves.wave : self->beat;
}

static void
update_maps (EpMapWorker *self)
{
  for (guint i = 0; i < EP_MAX_MAPS; i++) {
    g_autoptr (EpMap) old = g_steal_pointer (&self->maps[i]);
    if (i >= self->goal.n_maps)
      continue;
    const EpMapOrder *order = &self->goal.maps[i];
    EpMapRequest request = order->request;
    request.other = shows_wave (self) ? self->waves.other : self->other;
    if (shows_wave (self) || ep_map_kind_info (request.kind)->needs_stretch)
      request.waves = self->waves.waves;
    const EpBeat *beat = order->of_other ? request.other : shown_beat (self);
    if (self->kept_edits != NULL && request.array >= (gint) self->kept_edits->setup->arrays->len)
      continue;
    if (isnan (request.cursor_sample) && beat != NULL)
      request.cursor_sample = beat->time.sample;
    /* A mark that is moved by hand must not repaint the rest of the map. */
    if (old != NULL && request.kind == EP_MAP_ACTIVATION && shown_beat (self) != NULL
        && shown_beat (self)->time.sample == self->mapped_sample) {
      request.low = old->scale.low;
      request.high = old->scale.high;
      request.step = old->scale.step;
    }
    const gboolean kept = self->kept_edits != NULL && !order->of_other;
    self->maps[i] = ep_mapper_map (kept ? self->kept_mapper : self->mapper, beat,
                                   kept ? self->kept_edits : self->timed_edits, &request,
                                   self->error == NULL ? &self->error : NULL);
  }
  const EpBeat *shown = shown_beat (self);
  const gboolean whole = self->recording->ops->extent == NULL || shows_wave (self)
                         || self->beat_read_to < ep_recording_extent (self->recording).end;
  self->mapped_sample = shown != NULL && shown->earliest >= 0 && whole && !self->goal.following
                            ? shown->time.sample
                            : (gdouble) NAN;
  self->maps_stale = FALSE;
}

/* Marks one more of the beats in @span. Returns whether there was one. */
static gboolean
mark_within (EpMapWorker *self, EpSpan span, gint64 end)
{
  const EpSpan wanted = ep_span_intersect (span, ep_recording_extent (self->recording));
  const gint last = ep_beats_nearest (self->beats, (gdouble) wanted.end);
  for (gint i = last; ep_span_length (wanted) > 0 && i >= 0 && i > last - EP_MAX_MARKED / 2; i--) {
    const gdouble sample = beat_at (self, i)->sample;
    if (sample < (gdouble) wanted.start)
      break;
    if (self->goal.following ? self->beat == NULL || sample > self->beat->time.sample
                             : self->recording->ops->extent != NULL && !has_arrived (self, i, end))
      continue;
    if (self->kept_edits != NULL && i == ep_beats_nearest (self->beats, self->beat->time.sample))
      continue;
    const guint at = ep_marked_find (self->marked, sample);
    if (at < self->marked->len && marked_at (self, at)->time.sample == sample
        && marked_at (self, at)->generation == self->generation)
      continue;
    g_autoptr (EpBeat) beat = mark (self, i, EP_MARK_ACTIVATION);
    return beat != NULL;
  }
  return FALSE;
}

static void
publish (EpMapWorker *self)
{
  EpMapResults *results = g_atomic_rc_box_new0 (EpMapResults);
  results->setup
      = ep_setup_ref (self->kept_edits != NULL ? self->kept_edits->setup : self->goal.setup);
  results->edits = ep_edits_ref (self->kept_edits != NULL ? self->kept_edits : self->timed_edits);
  results->kept_name = self->kept_name;
  results->beat = shown_beat (self) != NULL ? ep_beat_ref (shown_beat (self)) : NULL;
  results->waves = self->waves.active ? ep_wave_set_ref (self->waves.waves) : NULL;
  results->fast_cycle_ms = self->waves.fast_cycle_ms;
  results->excluded = self->excluded && !shows_wave (self);
  results->n_averaged = shows_wave (self) ? 0 : self->n_averaged;
  results->n_maps = self->goal.n_maps;
  for (guint i = 0; i < results->n_maps; i++)
    results->maps[i] = self->maps[i] != NULL ? ep_map_ref (self->maps[i]) : NULL;
  results->marked = g_ptr_array_new_full (self->marked->len, ep_marked_release);
  for (guint i = 0; i < self->marked->len; i++)
    g_ptr_array_add (results->marked, g_atomic_rc_box_acquire (self->marked->pdata[i]));
  results->error = self->error != NULL ? g_error_copy (self->error) : NULL;
  results->match = self->match != NULL ? ep_pace_match_ref (self->match) : NULL;
  results->n_followed = self->n_followed;
  results->n_skipped = self->n_skipped;

  g_mutex_lock (&self->worker.mutex);
  g_autoptr (EpMapResults) old = self->results;
  self->results = results;
  g_mutex_unlock (&self->worker.mutex);
  ep_worker_announce (&self->worker);
}

static void
adopt (EpMapWorker *self, const EpMapGoal *goal)
{
  EpMarkFlags flags = EP_MARK_ACTIVATION;
  for (guint i = 0; i < goal->n_maps; i++)
    flags |= ep_map_kind_info (goal->maps[i].request.kind)->flags;
  if (goal->setup != self->goal.setup) {
    if (self->goal.setup != NULL && goal->setup->leads->len != self->goal.setup->leads->len) {
      g_ptr_array_set_size (self->marked, 0);
      g_clear_pointer (&self->other, ep_beat_unref);
    }
    g_clear_pointer (&self->template, ep_template_free);
    g_clear_pointer (&self->marker, ep_marker_free);
    g_clear_pointer (&self->mapper, ep_mapper_free);
    self->marker = ep_marker_new (self->recording, goal->setup);
    self->mapper = ep_mapper_new (self->recording, goal->setup);
    ep_wave_follower_reset (&self->waves, self->marker);
  }
  if (goal->setup != self->goal.setup || goal->edits != self->goal.edits) {
    g_clear_pointer (&self->timed_edits, ep_edits_unref);
    self->timed_edits
        = ep_probe_points_retime (self->recording, goal->setup, goal->edits, self->known_points);
  }
  if (goal->setup != self->goal.setup || goal->edits != self->goal.edits || flags != self->flags
      || goal->averaged != self->goal.averaged || goal->measuring != self->goal.measuring
      || goal->matching != self->goal.matching) {
    self->generation++;
    self->maps_stale = TRUE;
  }
  /* What passed while the view stood still was not skipped. */
  if (goal->following && !self->goal.following) {
    g_clear_pointer (&self->beat, ep_beat_unref);
    self->maps_stale = TRUE;
  }
  if (goal->setup != self->goal.setup || goal->averaged != self->goal.averaged

      || !ep_map_goal_same_maps (goal, &self->goal)
      || goal->edits->points->len != self->goal.edits->points->len)
    self->mapped_sample = NAN;
  self->maps_stale = self->maps_stale || !ep_map_goal_same_maps (goal, &self->goal);
  self->flags = flags;
  ep_map_goal_assign (&self->goal, goal);
}

static gint64
step (gpointer data)
{
  EpMapWorker *self = data;
  EpMapGoal goal = { 0 };
  g_mutex_lock (&self->worker.mutex);
  ep_map_goal_assign (&goal, &self->wanted);
  g_mutex_unlock (&self->worker.mutex);
  if (goal.setup == NULL)
    return EP_WORKER_IDLE;
  adopt (self, &goal);
  ep_map_goal_assign (&goal, &(EpMapGoal){ 0 });

  g_autoptr (GArray) old_beats = self->beats;
  g_autoptr (GArray) found = ep_beat_worker_beats (self->beat_worker);
  self->beats = ep_beats_or_clip (found, self->recording);
  const gboolean forgot = self->beats != old_beats && self->kept_edits == NULL
                          && ep_marked_forget_lost (self->marked, self->beats);
  const gint64 end = ep_recording_extent (self->recording).end;
  gboolean waiting = FALSE;
  const gint index = self->goal.following ? choose_next (self, end, &waiting)
                                          : ep_beats_nearest (self->beats, self->goal.beat_sample);
  const gboolean kept = !self->waves.active && update_kept_beat (self, index);
  if (!kept)
    update_beat (self, index, end);
  update_other (self);
  update_waves (self, end);
  const gboolean remapped = self->maps_stale;
  if (remapped) {
    update_maps (self);
    update_match (self);
  }
  if (remapped || mark_within (self, self->goal.wanted, end)
      || mark_within (self, self->goal.further, end) || forgot) {
    publish (self);
    return self->error == NULL ? EP_WORKER_AGAIN : EP_WORKER_IDLE;
  }
  if (index >= 0 && self->recording->ops->extent != NULL && !has_arrived (self, index, end))
    return PARTIAL_POLL_US;
  /* In fibrillation there may be no beat to wake it. */
  if (!waiting && self->waves.active && self->goal.following
      && self->recording->ops->extent != NULL)
    return PARTIAL_POLL_US;
  return waiting ? POLL_US : EP_WORKER_IDLE;
}

EpMapWorker *
ep_map_worker_new (EpRecording *recording, EpBeatWorker *beat_worker, GSource *wake)
{
  EpMapWorker *self = g_new0 (EpMapWorker, 1);
  self->recording = ep_recording_ref (recording);
  self->beat_worker = ep_beat_worker_ref (beat_worker);
  self->marked = g_ptr_array_new_with_free_func (ep_marked_release);
  self->known_points = g_array_new (FALSE, FALSE, sizeof (EpProbePoint));
  ep_worker_start (&self->worker, "marks", step, self, wake);
  return self;
}

void
ep_map_worker_free (EpMapWorker *self)
{
  ep_worker_stop (&self->worker);
  leave_kept_beat (self);
  g_clear_pointer (&self->timed_edits, ep_edits_unref);
  g_array_unref (self->known_points);
  ep_map_goal_assign (&self->wanted, &(EpMapGoal){ 0 });
  ep_map_goal_assign (&self->goal, &(EpMapGoal){ 0 });
  for (guint i = 0; i < EP_MAX_MAPS; i++)
    g_clear_pointer (&self->maps[i], ep_map_unref);
  g_clear_pointer (&self->results, ep_map_results_unref);
  g_clear_pointer (&self->beats, g_array_unref);
  ep_wave_follower_reset (&self->waves, NULL);
  g_clear_pointer (&self->marker, ep_marker_free);
  g_clear_pointer (&self->mapper, ep_mapper_free);
  g_clear_pointer (&self->beat, ep_beat_unref);
  g_clear_pointer (&self->other, ep_beat_unref);
  g_clear_pointer (&self->template, ep_template_free);
  g_clear_pointer (&self->match, ep_pace_match_unref);
  g_clear_error (&self->error);
  g_ptr_array_unref (self->marked);
  ep_beat_worker_unref (self->beat_worker);
  ep_recording_unref (self->recording);
  g_free (self);
}

void
ep_map_worker_set_goal (EpMapWorker *self, const EpMapGoal *goal)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  ep_map_goal_assign (&self->wanted, goal);
  ep_worker_poke (&self->worker);
}

EpMapResults *
ep_map_worker_results (EpMapWorker *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  return self->results != NULL ? g_atomic_rc_box_acquire (self->results) : NULL;
}
