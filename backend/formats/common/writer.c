#include "formats/common/writer.h"

void
ep_export_job_warn (const EpExportJob *job, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (_ (format), arguments);
  va_end (arguments);
  if (job->request->warnings != NULL)
    g_ptr_array_add (job->request->warnings,
                     g_strdup_printf ("%s: %s", ep_text (job->path), message));
}

gboolean
ep_export_job_scan (const EpExportJob *job, EpBlockFunc take, gpointer data, gdouble from,
                    gdouble to, GError **error)
{
  EpRecording *recording = job->recording;
  const guint most = ep_stream_block_samples (recording->stream);
  g_autofree EpSample *rows = g_new (EpSample, (gsize) most * recording->stream->n_channels);
  for (gint64 start = 0; start < recording->n_samples; start += most) {
    const EpBlock block = { start, (guint) MIN (most, recording->n_samples - start), rows };
    const gint64 end = start + block.n_samples;
    if (!ep_recording_read (recording, (EpSpan){ start, end }, rows, error)
        || !take (&block, data, error)
        || !ep_progress_step (job->request->progress,
                              from + (to - from) * (gdouble) end / (gdouble) recording->n_samples,
                              error))
      return FALSE;
  }
  return TRUE;
}

typedef struct {
  const EpStream *stream;
  EpChannelRange *ranges;
  gint64 n_missing;
} Measure;

static gboolean
measure_block (const EpBlock *block, gpointer data, GError **error)
{
  Measure *self = data;
  const gboolean floats = self->stream->sample_type == EP_SAMPLE_FLOATS;
  const EpSample *sample = block->rows;
  for (guint n = 0; n < block->n_samples; n++)
    for (guint c = 0; c < self->stream->n_channels; c++, sample++) {
      const gdouble stored = floats ? (gdouble) sample->value : sample->count;
      EpChannelRange *range = &self->ranges[c];
      if (floats ? !isfinite (stored) : sample->count == EP_COUNT_MISSING)
        self->n_missing++;
      else
        *range = (EpChannelRange){ MIN (range->low, stored), MAX (range->high, stored) };
    }
  return TRUE;
}

EpChannelRange *
ep_export_job_measure (const EpExportJob *job, gboolean *holes, GError **error)
{
  const EpRecording *recording = job->recording;
  const guint n_channels = recording->stream->n_channels;
  g_autofree EpChannelRange *ranges = g_new (EpChannelRange, n_channels);
  Measure measure = { recording->stream, ranges, 0 };
  for (guint c = 0; c < n_channels; c++)
    ranges[c] = (EpChannelRange){ INFINITY, -INFINITY };
  if (!ep_export_job_scan (job, measure_block, &measure, 0, 0.4, error))
    return NULL;
  for (guint c = 0; c < n_channels; c++)
    if (ranges[c].low > ranges[c].high)
      ranges[c] = (EpChannelRange){ 0, 0 };
  for (guint i = 0; i < recording->gaps->len; i++)
    measure.n_missing -= ep_span_length (g_array_index (recording->gaps, EpSpan, i)) * n_channels;
  if (holes != NULL)
    *holes = measure.n_missing > 0;
  return g_steal_pointer (&ranges);
}

GArray *
ep_export_job_events (const EpExportJob *job)
{
  GArray *events = g_array_copy (job->recording->events);
  const GArray *added = job->recording->edits->events;
  for (guint i = 0; i < added->len; i++) {
    const EpEvent *event = &g_array_index (added, EpEvent, i);
    ep_events_add (events, event->sample, event->kind, event->text);
  }
  return events;
}
