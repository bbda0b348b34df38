#include "beats/detector.h"
#include "mapping/belt.h"
#include "mapping/probe-points.h"
#include "queries/map-job.h"
#include "scan/scan.h"

#define WHOLE_MS 60.0 /* of signal on both sides of its reference make a beat whole */
#define FIRST_LOOK_S 10.0
#define LONGEST_LOOK_S 160.0
#define SPARE_BEATS 5 /* the last beats of a look may not be those of the whole */

static gdouble
rate_of (const EpMapJob *job)
{
  return job->input.recording->stream->rate_hz;
}

static void
list_header (const EpMapJob *job)
{
  ep_call_columns (
      job->call, job->summary ? "#beat,time_s,#mapped,$pattern,origin_x_mm,origin_y_mm,origin_z_mm,"
                                "origin_radius_mm,total_ms"
                              : "#beat,$channel,time_s,lat_ms,amplitude_mv,$status,#earliest,"
                                "speed_m_s,direction_deg,recovery_s");
  ep_call_header (job->call, job->details && !job->summary ? "confidence,second_s,$note" : "");
}

static void
list_marks (const EpMapJob *job, const EpBeat *beat, guint number)
{
  EpCall *call = job->call;
  for (guint i = 0; i < beat->n_marks; i++) {
    const EpMark *mark = &beat->marks[i];
    call->number (call, number, 0);
    call->text (call, ep_setup_lead (job->input.setup, i)->name);
    call->number (call, mark->sample / rate_of (job), 6);
    call->number (call, mark->lat_ms, 3);
    call->number (call, mark->amplitude_mv, 4);
    call->text (call, ep_status_names[mark->status]);
    call->number (call, (gint) i == beat->earliest, 0);
    call->number (call, mark->speed_m_s, 4);
    call->number (call,
                  mark->direction_deg < 359.95 ? mark->direction_deg : 0 * mark->direction_deg, 1);
    call->number (call, mark->repolarisation_sample / rate_of (job), 6);
    if (job->details) {
      call->number (call, mark->confidence, 2);
      call->number (call, mark->second_sample / rate_of (job), 6);
      call->text (call, ep_text_or_empty (mark->reason));
    }
    call->end_row (call);
  }
}

/* The array that was asked for, or else the one with the earliest lead. With no layout, the marks
 * have no pattern. */
static EpOrigin
origin_of (const EpMapJob *job, const EpBeat *beat)
{
  gint array = job->request.array;
  for (guint a = 0; !job->array_chosen && beat->earliest >= 0 && a < beat->n_origins; a++) {
    const GArray *leads = ep_setup_array (job->input.setup, a)->leads;
    for (guint i = 0; i < leads->len; i++)
      array = g_array_index (leads, gint, i) == beat->earliest ? (gint) a : array;
  }
  if (array >= 0)
    return beat->origins[array];
  EpOrigin origin = { .total_ms = NAN };
  for (guint i = 0; i < beat->n_marks; i++)
    if (ep_status_is_mapped (beat->marks[i].status)) {
      origin.n_mapped++;
      origin.total_ms
          = fmax (origin.total_ms, beat->marks[i].lat_ms - beat->marks[beat->earliest].lat_ms);
    }
  return origin;
}

static void
list_summary (const EpMapJob *job, const EpBeat *beat, guint number)
{
  EpCall *call = job->call;
  const EpOrigin origin = origin_of (job, beat);
  const gdouble figures[] = { origin.at_mm.x, origin.at_mm.y, origin.at_mm.z, origin.radius_mm };
  call->number (call, number, 0);
  call->number (call, beat->time.sample / rate_of (job), 6);
  call->number (call, origin.n_mapped, 0);
  call->text (call, ep_pattern_names[origin.pattern]);
  for (gsize i = 0; i < G_N_ELEMENTS (figures); i++)
    call->number (call, ep_origin_is_under_array (&origin) ? figures[i] : (gdouble) NAN, 2);
  call->number (call, origin.total_ms, 2);
  call->end_row (call);
}

static gint
first_whole_beat (const EpMapJob *job)
{
  const gdouble margin = WHOLE_MS * rate_of (job) / 1000;
  for (guint i = 0; i < job->beats->len; i++) {
    const EpBeatTime *time = &g_array_index (job->beats, EpBeatTime, i);
    const EpSpan near = { (gint64) MAX (time->sample - margin, time->stimulus_sample >= 0 ? 0 : -1),
                          (gint64) (time->sample + margin) };
    if (near.start >= 0 && near.end <= job->input.recording->n_samples
        && ep_span_length (ep_recording_next_run (job->input.recording, near))
               == ep_span_length (near)
        && !ep_beat_is_excluded (job->beats, i, job->input.edits, rate_of (job)))
      return (gint) i;
  }
  return job->beats->len > 0 ? 0 : -1;
}

/* One of the first beats of a long recording is found without reading all of it. Leaves `beats`
 * NULL for any other, and where the later beats have a bearing on it. */
static gboolean
look_at_start (EpMapJob *job, GError **error)
{
  const EpInput *input = &job->input;
  const gdouble needed = fmax (fmax (job->beat, job->against), 1) + SPARE_BEATS;
  if (job->all || job->average > 1 || input->edits->excluded_shapes->len > 0)
    return TRUE;
  const gint64 longest
      = MIN ((gint64) (LONGEST_LOOK_S * rate_of (job)), input->recording->n_samples / 4);
  for (gint64 end = (gint64) ceil (FIRST_LOOK_S * rate_of (job)); end <= longest; end *= 4) {
    g_autoptr (GArray) detected
        = ep_beats_detect (input->recording, input->setup, (EpSpan){ 0, end }, NULL, error);
    if (detected == NULL)
      return FALSE;
    if (detected->len >= needed) {
      job->beats = ep_beats_with_edits (detected, input->edits, rate_of (job));
      break;
    }
    /* At this rate, no look would reach it. */
    if ((detected->len + 1.0) * (gdouble) longest < needed * (gdouble) end)
      break;
  }
  return TRUE;
}

static gboolean
find_beats (EpMapJob *job, GError **error)
{
  const EpInput *input = &job->input;
  g_auto (EpScanned) saved = { 0 };
  if (ep_saved_beats (input->recording, input->setup, NULL, &saved))
    job->beats = ep_beats_with_edits (saved.beats, input->edits, rate_of (job));
  else if (!look_at_start (job, error))
    return FALSE;
  g_autoptr (GArray) found = job->beats != NULL
                                 ? job->beats
                                 : ep_scan_beats (input->recording, input->setup, input->edits,
                                                  job->call->progress, error);
  if (found == NULL)
    return FALSE;
  job->beats = ep_beats_or_clip (found, input->recording);
  if (job->beats->len == 0)
    return ep_fail (error, EP_ERROR_NOT_FOUND,
                    "%s: no beat was found; give the search window with --from and --to, or in "
                    "fibrillation a wave with --wave",
                    job->input.recording->path);
  return !(fmax (job->beat, job->against) > job->beats->len)
         || ep_fail (error, EP_ERROR_NOT_FOUND, "%s: there is no beat %.0f (it has %u)",
                     job->input.recording->path, fmax (job->beat, job->against), job->beats->len);
}

/* The reference is the beat nearest to the window's middle if one lies in it, or else its start. */
static gboolean
take_window (EpMapJob *job, guint *number, GError **error)
{
  EpRecording *recording = job->input.recording;
  const gdouble from = fmax (job->from_s, 0) * rate_of (job);
  const gdouble to = fmin (job->to_s * rate_of (job), (gdouble) recording->n_samples);
  if (from >= to)
    return ep_fail (error, EP_ERROR_NOT_FOUND, "%s: --from %g is past its end, at %g s",
                    recording->path, job->from_s, (gdouble) recording->n_samples / rate_of (job));
  const gint64 reach = (gint64) (EP_DETECTOR_WARM_UP_S * rate_of (job));
  g_autoptr (GArray) detected
      = ep_beats_detect (recording, job->input.setup,
                         (EpSpan){ (gint64) from - reach, (gint64) to + reach / 2 }, NULL, error);
  if (detected == NULL)
    return FALSE;
  job->beats = ep_beats_with_edits (detected, job->input.edits, rate_of (job));
  const gint nearest = ep_beats_nearest (job->beats, (from + to) / 2);
  EpBeatTime time = nearest >= 0 ? ep_beats_time (job->beats, (guint) nearest) : (EpBeatTime){ -1 };
  if (time.sample < from || time.sample >= to)
    time = (EpBeatTime){ from, NAN, NAN, -1 };
  EpRules *rules = &job->input.setup->rules;
  rules->window_start_ms = (from - time.sample) * 1000 / rate_of (job);
  rules->window_ms = (to - from) * 1000 / rate_of (job);
  time.cycle_ms = time.cycle_ms < 0.97 * rules->window_ms ? (gdouble) NAN
                  : time.cycle_ms < rules->window_ms      ? rules->window_ms
                                                          : time.cycle_ms;
  g_array_set_size (job->beats, 0);
  g_array_append_val (job->beats, time);
  *number = 1;
  return TRUE;
}

static EpBeat *
mark_plainly (const EpMapJob *job, EpMarker *marker, guint index, GError **error)
{
  const EpSetup *setup = job->input.setup;
  const EpEdits *edits = job->input.edits;
  EpMarkFlags flags
      = job->show < EP_N_MAP_KINDS ? ep_map_kind_info (job->show)->flags : EP_MARK_ACTIVATION;
  for (guint i = 0; i < setup->leads->len; i++)
    flags
        |= ep_lead_kind (ep_setup_lead (setup, i)) == EP_KIND_UNIPOLAR ? EP_MARK_REPOLARISATION : 0;
  flags |= ep_beat_is_excluded (job->beats, index, edits, rate_of (job)) ? EP_MARK_EXCLUDED : 0;
  const EpBeatTime time = ep_beats_time (job->beats, index);
  return job->average > 1 ? ep_marker_average (marker, job->beats, index, (guint) job->average,
                                               edits, flags, NULL, error)
                          : ep_marker_mark (marker, &time, edits, flags, error);
}

static EpBeat *
mark (EpMapJob *job, guint index, GError **error)
{
  return isnan (job->wave)
             ? ep_map_job_review (job, mark_plainly (job, job->marker, index, error), error)
             : ep_map_job_wave (job, error);
}

static gboolean
save_picture (EpMapJob *job, guint number, GError **error)
{
  g_autoptr (EpBeat) beat = mark (job, number - 1, error);
  g_autoptr (EpBeat) other
      = beat != NULL && !isnan (job->against) ? mark (job, (guint) job->against - 1, error) : NULL;
  return beat != NULL && (other != NULL || isnan (job->against))
         && ep_map_job_save (job, beat, number, other, error);
}

static void
tell_pathway (const EpMapJob *job, const EpBeat *beat)
{
  g_autoptr (EpBelt) belt
      = ep_belt_new (job->input.setup, job->request.array, beat, job->input.edits);
  if (belt->ring)
    job->call->tell (job->call, belt->answer, FALSE);
}

static gpointer
mark_one_of_all (gpointer data, guint index, guint thread, GError **error)
{
  EpMapJob *job = data;
  if (job->markers[thread] == NULL)
    job->markers[thread] = ep_marker_new (job->input.recording, job->input.setup);
  return mark_plainly (job, job->markers[thread], index, error);
}

static gboolean
list_one_of_all (gpointer data, guint index, gpointer marked, GError **error)
{
  EpMapJob *job = data;
  g_autoptr (EpBeat) beat = ep_map_job_review (job, marked, error);
  if (beat == NULL
      || !ep_progress_step (job->call->progress, (index + 1.0) / job->beats->len, error))
    return FALSE;
  if (index == 0)
    list_header (job);
  (job->summary ? list_summary : list_marks) (job, beat, index + 1);
  return TRUE;
}

gboolean
ep_query_map (EpCall *call, GError **error)
{
  g_auto (EpMapJob) job = { 0 };
  guint number = 0;
  if (!ep_map_job_parse (&job, call, error))
    return FALSE;
  if (job.show < EP_N_MAP_KINDS && ep_map_kind_info (job.show)->needs_stretch)
    return ep_map_job_sum_up (&job, error);
  if (!isnan (job.wave))
    number = (guint) job.wave;
  else if (!(isnan (job.from_s) && isnan (job.to_s) ? find_beats (&job, error)
                                                    : take_window (&job, &number, error)))
    return FALSE;
  if (number == 0)
    number = isnan (job.beat) ? (guint) first_whole_beat (&job) + 1 : (guint) job.beat;
  g_autoptr (EpEdits) stored = job.input.edits;
  job.input.edits = ep_probe_points_retime (job.input.recording, job.input.setup, stored, NULL);
  job.marker = ep_marker_new (job.input.recording, job.input.setup);
  if (job.output != NULL && !save_picture (&job, number, error))
    return FALSE;
  if (job.all)
    return ep_in_order (
        &(EpInOrder){ mark_one_of_all, list_one_of_all, (GDestroyNotify) ep_beat_unref }, &job,
        job.beats->len, error);
  g_autoptr (EpBeat) beat = mark (&job, number - 1, error);
  if (beat == NULL)
    return FALSE;
  list_header (&job);
  (job.summary ? list_summary : list_marks) (&job, beat, number);
  tell_pathway (&job, beat);
  return TRUE;
}
