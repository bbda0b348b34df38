#include "formats/preview.h"

#include "formats/formats.h"

#define LENGTH_S 3
#define MOST_WORDS (1 << 22)
#define STAND_IN_RATE_HZ 1000

static EpRecording *
open_with_any_rate (const char *path, EpOpenOptions options, gboolean *lacks_rate, GError **error)
{
  g_autoptr (GError) cause = NULL;
  EpRecording *recording = ep_formats_open (path, &options, &cause);
  *lacks_rate = g_error_matches (cause, EP_ERROR, EP_ERROR_NEEDS_RATE);
  options.rate_hz = STAND_IN_RATE_HZ;
  if (*lacks_rate)
    return ep_formats_open (path, &options, error);
  if (recording == NULL)
    g_propagate_error (error, g_steal_pointer (&cause));
  return recording;
}

EpPreview *
ep_preview_load (const char *path, const EpOpenOptions *options, GError **error)
{
  g_autoptr (EpPreview) self = g_new0 (EpPreview, 1);
  self->recording = open_with_any_rate (path, *options, &self->lacks_rate, error);
  if (self->recording == NULL)
    return NULL;
  const EpStream *stream = self->recording->stream;
  const gint64 wanted
      = MIN (llround (LENGTH_S * stream->rate_hz) + 2, MOST_WORDS / stream->n_channels);
  self->n_channels = MIN (stream->n_channels, EP_PREVIEW_CHANNELS);
  self->n_samples = (guint) MIN (self->recording->n_samples, wanted);
  self->values = g_new (gfloat, (gsize) self->n_channels * self->n_samples);
  g_autofree EpSample *rows = g_new (EpSample, (gsize) self->n_samples * stream->n_channels);
  if (!ep_recording_read (self->recording, (EpSpan){ 0, self->n_samples }, rows, error))
    return NULL;
  for (guint c = 0; c < self->n_channels; c++)
    for (gsize n = 0; n < self->n_samples; n++)
      self->values[(gsize) c * self->n_samples + n]
          = (gfloat) ep_stream_value (stream, c, rows[n * stream->n_channels + c]);
  return g_steal_pointer (&self);
}

void
ep_preview_free (EpPreview *self)
{
  g_clear_pointer (&self->recording, ep_recording_unref);
  g_free (self->values);
  g_free (self);
}
