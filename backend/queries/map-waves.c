/* `epicard map` in fibrillation and fast re-entry. */
#include "activation/marking.h"
#include "queries/map-job.h"
#include "render/picture.h"
#include "waves/stretch.h"
#include "waves/wave-beat.h"

/* The rhythm round a beat is judged, and its waves are followed, over this much to either side. */
#define REACH_S 1.0

static gboolean
search (EpMapJob *job, EpSpan span, const EpProgress *progress, GError **error)
{
  if (job->finder == NULL)
    job->finder = ep_wave_finder_new (job->marker);
  g_clear_pointer (&job->waves, ep_wave_set_unref);
  job->waves = ep_wave_finder_find (job->finder, span, job->input.edits, progress, error);
  return job->waves != NULL;
}

EpBeat *
ep_map_job_review (EpMapJob *job, EpBeat *taken, GError **error)
{
  g_autoptr (EpBeat) beat = taken;
  if (beat == NULL || job->no_waves || !ep_beat_may_hold_waves (beat))
    return g_steal_pointer (&beat);
  const gdouble reach = REACH_S * job->input.recording->stream->rate_hz;
  const guint array = (guint) job->request.array;
  if (!search (
          job,
          (EpSpan){ (gint64) (beat->time.sample - reach), (gint64) (beat->time.sample + reach) },
          NULL, error))
    return NULL;
  const gdouble cycle_ms
      = ep_wave_set_fast_cycle_ms (job->waves, &job->marker->arrays[array], &beat->time);
  const gint wave
      = ep_wave_set_largest (job->waves, array, beat->window_start_sample, beat->window_end_sample);
  if (isnan (cycle_ms) || wave < 0)
    return g_steal_pointer (&beat);
  if (!job->told_of_waves)
    ep_call_warn (job->call,
                  "%s: the array fires every %.0f ms, so one mark for each beat is not valid; "
                  "the largest wave in the beat's window is mapped instead. `epicard "
                  "activations` lists them all",
                  job->input.recording->path, cycle_ms);
  job->told_of_waves = TRUE;
  return ep_wave_mark (job->marker, job->waves, (guint) wave, error);
}

EpBeat *
ep_map_job_wave (EpMapJob *job, GError **error)
{
  const EpRecording *recording = job->input.recording;
  if (job->waves == NULL
      && !search (job, (EpSpan){ 0, recording->n_samples }, job->call->progress, error))
    return NULL;
  if (job->wave > job->waves->waves->len) {
    ep_fail (error, EP_ERROR_NOT_FOUND, "%s: there is no wave %.0f (it has %u)", recording->path,
             job->wave, job->waves->waves->len);
    return NULL;
  }
  job->request.array = (gint) ep_wave_set_wave (job->waves, (guint) job->wave - 1)->array;
  return ep_wave_mark (job->marker, job->waves, (guint) job->wave - 1, error);
}

static void
list_figures (const EpMapJob *job)
{
  const EpElectrodes *array = &job->marker->arrays[job->request.array];
  g_autofree EpLocalFigures *all
      = ep_stretch_measure (job->waves, array, (guint) job->request.array, job->request.stretch);
  EpCall *call = job->call;
  ep_call_header (call,
                  "$channel,cycle_ms,block_percent,breakthroughs,direction_deg,direction_percent");
  for (guint i = 0; i < array->n; i++) {
    const EpVector heading = all[i].heading;
    call->text (call, ep_setup_lead (job->input.setup, array->leads[i])->name);
    call->number (call, all[i].cycle_ms, 1);
    call->number (call, all[i].block_percent, 0);
    call->number (call, all[i].n_breakthroughs, 0);
    call->number (call, fmod (round (atan2 (heading.y, heading.x) * 180 / G_PI) + 360, 360), 0);
    call->number (call, 100 * ep_vector_length (heading), 0);
    call->end_row (call);
  }
}

static gboolean
save_stretch (EpMapJob *job, GError **error)
{
  EpRecording *recording = job->input.recording;
  g_autofree char *name = g_path_get_basename (recording->path);
  g_autofree char *subtitle
      = g_strdup_printf (_ ("%s, from %.3f to %.3f s"), name,
                         (gdouble) job->request.stretch.start / recording->stream->rate_hz,
                         (gdouble) job->request.stretch.end / recording->stream->rate_hz);
  job->request.kind = job->show;
  job->request.waves = job->waves;
  g_autoptr (EpMapper) mapper = ep_mapper_new (recording, job->input.setup);
  g_autoptr (EpMap) map = ep_mapper_map (mapper, NULL, NULL, &job->request, error);
  return map != NULL
         && ep_map_save (job->output, map, NULL, job->palette, subtitle, job->force, error);
}

gboolean
ep_map_job_sum_up (EpMapJob *job, GError **error)
{
  const EpRecording *recording = job->input.recording;
  const gdouble rate_hz = recording->stream->rate_hz;
  job->request.stretch
      = (EpSpan){ (gint64) (fmax (job->from_s, 0) * rate_hz),
                  (gint64) fmin (job->to_s * rate_hz, (gdouble) recording->n_samples) };
  if (ep_span_length (job->request.stretch) == 0)
    return ep_fail (error, EP_ERROR_NOT_FOUND, "%s: --from %g is past its end, at %g s",
                    recording->path, job->from_s, (gdouble) recording->n_samples / rate_hz);
  if (job->request.array < 0)
    return ep_fail (error, EP_ERROR_NOT_FOUND,
                    "%s has no layout, and waves need one: give --layout", recording->path);
  job->marker = ep_marker_new (job->input.recording, job->input.setup);
  if (!search (job, job->request.stretch, job->call->progress, error)
      || (job->output != NULL && !save_stretch (job, error)))
    return FALSE;
  list_figures (job);
  return TRUE;
}
