/* Lists of beats: those of a whole recording, and what the operator has done to them. */
#include "beats/detector.h"

#define REPLACES_MS 150.0

GArray *
ep_beats_detect (EpRecording *recording, const EpSetup *setup, EpSpan span,
                 const EpProgress *progress, GError **error)
{
  g_autoptr (GArray) beats = g_array_new (FALSE, TRUE, sizeof (EpBeatTime));
  g_autoptr (EpDetector) detector = ep_detector_new (recording->stream, setup);
  guint n_channels = 0;
  const guint *channels = ep_detector_channels (detector, &n_channels);
  const guint most = ep_stream_block_samples (recording->stream);
  g_autofree EpSample *rows = g_new (EpSample, (gsize) most * recording->stream->n_channels);
  span = ep_span_intersect (span, ep_recording_extent (recording));
  for (EpSpan run = ep_recording_next_run (recording, span); n_channels > 0 && run.start < run.end;
       run = ep_recording_next_run (recording, (EpSpan){ run.end, span.end })) {
    run.end = MIN (run.end, run.start + most);
    const gdouble done = (gdouble) (run.end - span.start) / (gdouble) ep_span_length (span);
    if (!ep_recording_read_channels (recording, run, channels, n_channels, rows, error)
        || !ep_progress_step (progress, done, error))
      return NULL;
    ep_detector_push (detector, &(EpBlock){ run.start, (guint) ep_span_length (run), rows }, beats);
  }
  ep_detector_finish (detector, beats);
  return g_steal_pointer (&beats);
}

EpBeatTime
ep_beats_time (const GArray *beats, guint index)
{
  EpBeatTime time = g_array_index (beats, EpBeatTime, index);
  if (isnan (time.cycle_ms) && index + 1 < beats->len)
    time.cycle_ms = g_array_index (beats, EpBeatTime, index + 1).cycle_ms;
  return time;
}

static void
place_reference (GArray *beats, gdouble sample, gdouble rate_hz)
{
  const gint nearest = ep_beats_nearest (beats, sample);
  EpBeatTime added = { sample, 0, NAN, -1, TRUE };
  guint place = 0;
  if (nearest >= 0) {
    EpBeatTime *old = &g_array_index (beats, EpBeatTime, nearest);
    const gdouble cycle_ms = ep_beats_time (beats, (guint) nearest).cycle_ms;
    const gdouble reach_ms = cycle_ms > 0 ? MIN (REPLACES_MS, 0.4 * cycle_ms) : REPLACES_MS;
    if (!old->by_hand && fabs (old->sample - sample) * 1000 / rate_hz < reach_ms) {
      old->sample = sample;
      old->by_hand = TRUE;
      return;
    }
    place = (guint) nearest + (sample > old->sample ? 1 : 0);
    /* Put before the first beat after a gap, it becomes that beat. */
    if (sample <= old->sample && isnan (old->cycle_ms)) {
      added.cycle_ms = NAN;
      old->cycle_ms = 0;
    }
  }
  g_array_insert_val (beats, place, added);
}

GArray *
ep_beats_with_edits (const GArray *detected, const EpEdits *edits, gdouble rate_hz)
{
  GArray *beats = g_array_sized_new (FALSE, TRUE, sizeof (EpBeatTime), detected->len);
  g_array_append_vals (beats, detected->data, detected->len);
  if (edits == NULL || edits->references->len == 0)
    return beats;
  for (guint i = 0; i < edits->references->len; i++)
    place_reference (beats, g_array_index (edits->references, EpBeatEdit, i).sample, rate_hz);
  for (guint i = 0; i < beats->len; i++) {
    EpBeatTime *beat = &g_array_index (beats, EpBeatTime, i);
    if (!isnan (beat->cycle_ms))
      beat->cycle_ms = i > 0 ? (beat->sample - beat[-1].sample) * 1000 / rate_hz : (gdouble) NAN;
  }
  return beats;
}

gboolean
ep_beat_is_excluded (const GArray *beats, guint index, const EpEdits *edits, gdouble rate_hz)
{
  const EpBeatTime *beat = &g_array_index (beats, EpBeatTime, index);
  if (edits == NULL)
    return FALSE;
  for (guint i = 0; beat->shape >= 0 && i < edits->excluded_shapes->len; i++) {
    const gdouble sample = g_array_index (edits->excluded_shapes, EpBeatEdit, i).sample;
    const EpBeatTime *example
        = &g_array_index (beats, EpBeatTime, ep_beats_nearest (beats, sample));
    if (example->shape == beat->shape
        && fabs (example->sample - sample) * 1000 / rate_hz < REPLACES_MS)
      return TRUE;
  }
  return ep_edits_find (edits->excluded_beats, beat->sample, rate_hz) >= 0;
}
