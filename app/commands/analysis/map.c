#include "app/commands/analysis/map-job.h"
#include "beats/detector.h"
#include "mapping/belt.h"
#include "mapping/probe-points.h"

#include <stdio.h>

#define WHOLE_MS 60.0 /* of signal on both sides of its reference make a beat whole */
#define FIRST_LOOK_S 10.0

static gdouble
rate_of (const EpMapJob *job)
{
  return job->input.recording->stream->rate_hz;
}

static void
print_header (const EpMapJob *job)
{
  if (job->summary)
    puts ("beat,time_s,mapped,pattern,origin_x_mm,origin_y_mm,origin_z_mm,origin_radius_mm,"
          "total_ms");
  else
    printf ("beat,channel,time_s,lat_ms,amplitude_mv,status,earliest,speed_m_s,direction_deg,"
            "recovery_s%s\n",
            job->details ? ",confidence,second_s,note" : "");
}

static void
print_marks (const EpMapJob *job, const EpBeat *beat, guint number)
{
  for (guint i = 0; i < beat->n_marks; i++) {
    const EpMark *mark = &beat->marks[i];
    ep_print_number (TRUE, number, 0);
    ep_print_text (FALSE, ep_setup_lead (job->input.setup, i)->name);
    ep_print_number (FALSE, mark->sample / rate_of (job), 6);
    ep_print_number (FALSE, mark->lat_ms, 3);
    ep_print_number (FALSE, mark->amplitude_mv, 4);
    printf (",%s,%d", ep_status_names[mark->status], (gint) i == beat->earliest);
    ep_print_number (FALSE, mark->speed_m_s, 4);
    ep_print_number (
        FALSE, mark->direction_deg < 359.95 ? mark->direction_deg : 0 * mark->direction_deg, 1);
    ep_print_number (FALSE, mark->repolarisation_sample / rate_of (job), 6);
    if (job->details) {
      ep_print_number (FALSE, mark->confidence, 2);
      ep_print_number (FALSE, mark->second_sample / rate_of (job), 6);
      ep_print_text (FALSE, ep_text_or_empty (mark->reason));
    }
    putchar ('\n');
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
print_summary (const EpMapJob *job, const EpBeat *beat, guint number)
{
  const EpOrigin origin = origin_of (job, beat);
  const gdouble figures[] = { origin.at_mm.x, origin.at_mm.y, origin.at_mm.z, origin.radius_mm };
  ep_print_number (TRUE, number, 0);
  ep_print_number (FALSE, beat->time.sample / rate_of (job), 6);
  printf (",%u,%s", origin.n_mapped, ep_pattern_names[origin.pattern]);
  for (gsize i = 0; i < G_N_ELEMENTS (figures); i++)
    ep_print_number (FALSE, ep_origin_is_under_array (&origin) ? figures[i] : (gdouble) NAN, 2);
  ep_print_number (FALSE, origin.total_ms, 2);
  putchar ('\n');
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

/* One beat of a long recording is found without reading all of it. */
static gboolean
find_beats (EpMapJob *job, GError **error)
{
  const gint64 n_samples = job->input.recording->n_samples;
  const gdouble needed = fmax (fmax (job->beat, job->against), 1) + fmax (job->average, 0) + 4;
  for (gint64 end = job->all ? n_samples : (gint64) (FIRST_LOOK_S * rate_of (job)) + 1;; end *= 4) {
    g_clear_pointer (&job->beats, g_array_unref);
    g_autoptr (GArray) found = ep_input_beats (&job->input, end, error);
    if (found == NULL)
      return FALSE;
    job->beats = ep_beats_or_clip (found, job->input.recording);
    if (end >= n_samples || ep_beats_nearest (job->beats, (gdouble) end) >= needed)
      break;
  }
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
mark (EpMapJob *job, guint index, GError **error)
{
  if (!isnan (job->wave))
    return ep_map_job_wave (job, error);
  const EpSetup *setup = job->input.setup;
  const EpEdits *edits = job->input.edits;
  EpMarkFlags flags
      = job->show < EP_N_MAP_KINDS ? ep_map_kind_info (job->show)->flags : EP_MARK_ACTIVATION;
  for (guint i = 0; i < setup->leads->len; i++)
    flags
        |= ep_lead_kind (ep_setup_lead (setup, i)) == EP_KIND_UNIPOLAR ? EP_MARK_REPOLARISATION : 0;
  flags |= ep_beat_is_excluded (job->beats, index, edits, rate_of (job)) ? EP_MARK_EXCLUDED : 0;
  const EpBeatTime time = ep_beats_time (job->beats, index);
  EpBeat *beat = job->average > 1
                     ? ep_marker_average (job->marker, job->beats, index, (guint) job->average,
                                          edits, flags, NULL, error)
                     : ep_marker_mark (job->marker, &time, edits, flags, error);
  return ep_map_job_review (job, beat, error);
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
    fprintf (stderr, "%s\n", belt->answer);
}

static gboolean
run_map (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (EpMapJob) job = { 0 };
  guint number = 0;
  if (!ep_map_job_parse (&job, command, arguments, error))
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
  const guint first = job.all ? 0 : number - 1;
  for (guint i = first; i < (job.all ? job.beats->len : number); i++) {
    g_autoptr (EpBeat) beat = mark (&job, i, error);
    if (beat == NULL
        || (job.all
            && !ep_progress_step (ep_command_progress (), (i + 1.0) / job.beats->len, error)))
      return FALSE;
    if (i == first)
      print_header (&job);
    (job.summary ? print_summary : print_marks) (&job, beat, i + 1);
    if (!job.all)
      tell_pathway (&job, beat);
  }
  return TRUE;
}

const EpCommand ep_command_map
    = { "map",
        "FILE [--layout L] [--beat N | --all | --from S --to S | --wave N] [--reference NAME] "
        "[--method M] "
        "[--summary] [-o PICTURE]",
        N_ ("Mark each channel's activation, and draw the map"), run_map };
