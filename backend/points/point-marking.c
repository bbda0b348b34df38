#include "points/point-marking.h"

#include "dsp/order.h"

#define MOST_THREADS 8
#define RHYTHM_BEATS 9
#define MOST_WARNINGS 20
#define DESCRIBING_SHARE 0.1 /* of the whole work, for the progress */

typedef struct Job Job;
struct Job {
  const EpPointMap *map;
  EpPointMarking *marking;
  GPtrArray *beats; /* for each, a GArray of the guint indices of its points */
  EpPointRhythm rhythms[RHYTHM_BEATS];
  void (*step) (Job *job, guint index);
  guint n_steps;
  gint next_step; /* atomic */
};

static gboolean
take_step (Job *job)
{
  const guint index = (guint) g_atomic_int_add (&job->next_step, 1);
  if (index < job->n_steps)
    job->step (job, index);
  return index < job->n_steps;
}

static gpointer
take_steps (gpointer job)
{
  while (take_step (job))
    continue;
  return NULL;
}

/* Calls @step for each index below @n_steps. The progress goes from @from to @to meanwhile. */
static gboolean
run_steps (Job *job, void (*step) (Job *job, guint index), guint n_steps,
           const EpProgress *progress, gdouble from, gdouble to, GError **error)
{
  GThread *threads[MOST_THREADS];
  const guint n_threads = MIN (MIN (g_get_num_processors (), MOST_THREADS), n_steps);
  job->step = step;
  job->n_steps = n_steps;
  job->next_step = 0;
  for (guint i = 1; i < n_threads; i++)
    threads[i] = g_thread_try_new ("points", take_steps, job, NULL);
  gboolean going = TRUE;
  while (going && take_step (job)) {
    const gdouble share = MIN (g_atomic_int_get (&job->next_step) / (gdouble) n_steps, 1);
    going = ep_progress_step (progress, from + share * (to - from), error);
  }
  g_atomic_int_set (&job->next_step, (gint) n_steps);
  for (guint i = 1; i < n_threads; i++)
    if (threads[i] != NULL)
      g_thread_join (threads[i]);
  return going;
}

gboolean
ep_point_describe (const EpPointMap *map, guint index, const EpPointRule *rule,
                   EpPointSource *source, GError **error)
{
  *source = (EpPointSource){ NULL, { NULL }, NAN, NAN, NAN, ep_point_map_at (map, index)->stored };
  if (!map->study->ops->describe (map, index, source, error)) {
    source->beat = NULL;
    return FALSE;
  }
  /* A stored mark outside its own window is how a point is set aside. */
  source->stored_outside
      = source->stored.lat_ms < source->from_ms || source->stored.lat_ms > source->to_ms;
  source->from_ms = isnan (rule->from_ms) ? source->from_ms : rule->from_ms;
  source->to_ms = isnan (rule->to_ms) ? source->to_ms : rule->to_ms;
  const gboolean has_reference
      = source->reference_sample >= 0 && source->reference_sample < EP_MAX_POINT_SAMPLES;
  if (has_reference && source->from_ms < source->to_ms && source->from_ms >= -EP_MAX_POINT_WINDOW_MS
      && source->to_ms <= EP_MAX_POINT_WINDOW_MS)
    return TRUE;
  source->beat = NULL;
  return has_reference ? ep_fail (error, EP_ERROR_DAMAGED, "it has no window (from %g to %g ms)",
                                  source->from_ms, source->to_ms)
                       : ep_fail (error, EP_ERROR_DAMAGED, "it has no reference mark");
}

EpPointBeat *
ep_point_read_whole (const EpPointMap *map, guint index, const EpPointSource *source,
                     GError **error)
{
  if (source->beat != NULL)
    return map->study->ops->read_beat (map, index, source, (EpSpan){ 0, EP_MAX_POINT_SAMPLES },
                                       TRUE, error);
  ep_fail (error, EP_ERROR_NOT_FOUND, "it has no signals");
  return NULL;
}

static void
describe_point (Job *job, guint index)
{
  g_autoptr (GError) cause = NULL;
  EpPointSource source;
  ep_point_describe (job->map, index, &job->marking->rule, &source, &cause);
  job->marking->marks[index] = ep_point_mark_blank (
      EP_STATUS_BAD, cause != NULL ? ep_text (cause->message) : _ ("it has no signals"), &source);
}

static GPtrArray *
group_by_beat (const EpPointMark *marks, guint n_marks)
{
  GPtrArray *beats = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);
  g_autoptr (GHashTable) known = g_hash_table_new (NULL, NULL);
  for (guint i = 0; i < n_marks; i++) {
    if (marks[i].source.beat == NULL)
      continue;
    GArray *points = g_hash_table_lookup (known, marks[i].source.beat);
    if (points == NULL) {
      points = g_array_new (FALSE, FALSE, sizeof (guint));
      g_ptr_array_add (beats, points);
      g_hash_table_insert (known, (gpointer) marks[i].source.beat, points);
    }
    g_array_append_val (points, i);
  }
  return beats;
}

static void
measure_rhythm (Job *job, guint step)
{
  const GArray *points = job->beats->pdata[(2 * step + 1) * job->beats->len / (2 * job->n_steps)];
  const guint index = g_array_index (points, guint, 0);
  const EpPointSource *source = &job->marking->marks[index].source;
  g_autoptr (EpPointBeat) beat = ep_point_read_whole (job->map, index, source, NULL);
  job->rhythms[step]
      = beat != NULL ? ep_point_rhythm_measure (beat, source) : EP_UNKNOWN_POINT_RHYTHM;
}

static void
mark_beat (Job *job, guint step)
{
  const EpPointStudy *study = job->map->study;
  const GArray *points = job->beats->pdata[step];
  const guint *indices = (const guint *) points->data;
  EpPointMark *marks = job->marking->marks;
  EpSpan span = { G_MAXINT64, G_MININT64 };
  for (guint k = 0; k < points->len; k++) {
    const EpSpan own = ep_point_mark_span (&marks[indices[k]].source, study->rate_hz);
    span = (EpSpan){ MIN (span.start, own.start), MAX (span.end, own.end) };
  }
  g_autoptr (GError) cause = NULL;
  g_autoptr (EpPointBeat) beat = study->ops->read_beat (
      job->map, indices[0], &marks[indices[0]].source, span, FALSE, &cause);
  for (guint k = 0; k < points->len; k++) {
    EpPointMark *mark = &marks[indices[k]];
    if (beat != NULL)
      *mark = ep_point_mark (beat, &mark->source, &job->marking->rule, &job->marking->rhythm);
    else
      mark->reason = ep_text (cause->message);
  }
}

/* The probe's points were marked when they were taken, under the rules of their recording. */
static void
keep_as_taken (EpPointMark *mark, gboolean has_rule)
{
  /* Under a rule of its own, its one lead still gives only the voltage that it is of. */
  const EpPointValues *stored = &mark->source.stored;
  *(isnan (stored->bipolar_mv) ? &mark->values.bipolar_mv : &mark->values.unipolar_mv) = NAN;
  if (has_rule)
    return;
  mark->status = isnan (mark->source.stored.lat_ms) ? EP_STATUS_LOW : EP_STATUS_OK;
  mark->values = mark->source.stored;
  mark->doubtful = FALSE;
  mark->reason = NULL;
}

static void
list_faults (EpPointMarking *self, const EpPointMap *map)
{
  guint n_faults = 0;
  for (guint i = 0; i < map->points->len; i++) {
    const EpPointMark *mark = &self->marks[i];
    if ((mark->status == EP_STATUS_BAD || mark->status == EP_STATUS_GAP)
        && !ep_point_map_at (map, i)->left_out && n_faults++ < MOST_WARNINGS)
      ep_points_warn (self->warnings, "map \"%s\", point %s is not marked: %s", map->name,
                      ep_point_map_at (map, i)->id, mark->reason);
  }
  if (n_faults > MOST_WARNINGS)
    ep_points_warn (self->warnings, "map \"%s\": %u more points are not marked, for such reasons",
                    map->name, n_faults - MOST_WARNINGS);
}

EpPointMarking *
ep_point_marking_new (const EpPointMap *map, const EpPointRule *rule, const EpProgress *progress,
                      GError **error)
{
  const guint n_points = map->points->len;
  g_autoptr (EpPointMarking) self = g_atomic_rc_box_new (EpPointMarking);
  *self = (EpPointMarking){ *rule, EP_UNKNOWN_POINT_RHYTHM, g_new (EpPointMark, n_points),
                            g_ptr_array_new_with_free_func (g_free) };
  Job job = { map, self };
  if (!run_steps (&job, describe_point, n_points, progress, 0, DESCRIBING_SHARE, error))
    return NULL;
  g_autoptr (GPtrArray) beats = job.beats = group_by_beat (self->marks, n_points);
  const guint n_rhythms = MIN (beats->len, RHYTHM_BEATS);
  run_steps (&job, measure_rhythm, n_rhythms, NULL, 0, 0, NULL);
  self->rhythm = ep_point_rhythm_agree (job.rhythms, n_rhythms);
  if (!run_steps (&job, mark_beat, beats->len, progress, DESCRIBING_SHARE, 1, error))
    return NULL;
  const gboolean has_rule
      = rule->method != EP_POINT_AUTO || !isnan (rule->from_ms) || !isnan (rule->to_ms);
  for (guint i = 0; map->study->marked_here && i < n_points; i++)
    keep_as_taken (&self->marks[i], has_rule);
  list_faults (self, map);
  return g_steal_pointer (&self);
}

EpPointMarking *
ep_point_marking_ref (const EpPointMarking *self)
{
  return g_atomic_rc_box_acquire ((EpPointMarking *) self);
}

static void
clear_marking (gpointer data)
{
  EpPointMarking *self = data;
  g_free (self->marks);
  g_ptr_array_unref (self->warnings);
}

void
ep_point_marking_unref (EpPointMarking *self)
{
  g_atomic_rc_box_release_full (self, clear_marking);
}
