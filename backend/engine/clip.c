#include "engine/clip.h"

typedef struct {
  EpRecording parent;
  EpRecording *live;
  gint64 first_sample;
} Clip;

static gboolean
clip_read (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
           EpSample *rows, GError **error)
{
  const Clip *self = (Clip *) recording;
  const EpSpan own = { span.start + self->first_sample, span.end + self->first_sample };
  return ep_recording_read_channels (self->live, own, channels, n_channels, rows, error);
}

static void
clip_clear (EpRecording *recording)
{
  ep_recording_unref (((Clip *) recording)->live);
}

EpRecording *
ep_clip_new (EpRecording *live, EpSpan span, const GArray *events)
{
  static const EpRecordingOps ops = { clip_read, clip_clear, NULL };
  Clip *self = ep_recording_new (sizeof *self, &ops);
  EpRecording *recording = &self->parent;
  self->live = ep_recording_ref (live);
  self->first_sample = span.start;
  recording->stream = ep_stream_copy (live->stream);
  recording->stream->start_time_us
      += llround ((gdouble) span.start / live->stream->rate_hz * G_USEC_PER_SEC);
  recording->n_samples = ep_span_length (span);
  recording->setup = ep_setup_ref (live->setup);
  recording->path = live->stream->origin;
  for (guint i = 0; i < events->len; i++) {
    const EpEvent *event = &g_array_index (events, EpEvent, i);
    if (event->sample >= (gdouble) span.start && event->sample <= (gdouble) span.end)
      ep_events_add (recording->events, event->sample - (gdouble) span.start, event->kind,
                     event->text);
  }
  return recording;
}

gboolean
ep_clip_find_gaps (EpRecording *clip, const EpProgress *progress, GError **error)
{
  const EpStream *stream = clip->stream;
  const guint block_samples = ep_stream_block_samples (stream);
  const guint first_channel = 0;
  g_autofree EpSample *rows = g_new (EpSample, (gsize) block_samples * stream->n_channels);
  for (gint64 start = 0; start < clip->n_samples; start += block_samples) {
    const EpSpan span = { start, MIN (start + block_samples, clip->n_samples) };
    if (!ep_progress_step (progress, 0, error)
        || !clip_read (clip, span, &first_channel, 1, rows, error))
      return FALSE;
    for (gint64 n = span.start; n < span.end; n++)
      if (isnan (ep_stream_value (stream, 0, rows[(gsize) (n - start) * stream->n_channels])))
        ep_spans_append (clip->gaps, (EpSpan){ n, n + 1 });
  }
  return TRUE;
}
