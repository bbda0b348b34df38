/* The table of writers, and what they share. */
#include "formats/writer.h"

#include <sys/stat.h>

static const struct {
  EpExportFormat format;
  gboolean (*write) (const EpJob *job, GError **error);
} writers[] = {
  { { ".h5", N_ ("Epicard session (HDF5)") }, ep_write_session },
  { { ".csv", N_ ("Signal CSV") }, ep_write_csv },
  { { ".edf", N_ ("EDF+ (16 bits)") }, ep_write_edf },
  { { ".bdf", N_ ("BDF+ (24 bits)") }, ep_write_edf },
  { { ".hea", N_ ("WFDB record") }, ep_write_wfdb },
  { { ".mat", N_ ("Utah MAT, for PFEIFER and map3d") }, ep_write_utah },
};

const EpExportFormat *
ep_formats_writable (guint index)
{
  return index < G_N_ELEMENTS (writers) ? &writers[index].format : NULL;
}

void
ep_job_warn (const EpJob *job, const char *format, ...)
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
ep_job_scan (const EpJob *job, EpBlockFunc take, gpointer data, gdouble from, gdouble to,
             GError **error)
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
  EpRange *ranges;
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
      EpRange *range = &self->ranges[c];
      if (floats ? !isfinite (stored) : sample->count == EP_COUNT_MISSING)
        self->n_missing++;
      else
        *range = (EpRange){ MIN (range->low, stored), MAX (range->high, stored) };
    }
  return TRUE;
}

EpRange *
ep_job_measure (const EpJob *job, gboolean *holes, GError **error)
{
  const EpRecording *recording = job->recording;
  const guint n_channels = recording->stream->n_channels;
  g_autofree EpRange *ranges = g_new (EpRange, n_channels);
  Measure measure = { recording->stream, ranges, 0 };
  for (guint c = 0; c < n_channels; c++)
    ranges[c] = (EpRange){ INFINITY, -INFINITY };
  if (!ep_job_scan (job, measure_block, &measure, 0, 0.4, error))
    return NULL;
  for (guint c = 0; c < n_channels; c++)
    if (ranges[c].low > ranges[c].high)
      ranges[c] = (EpRange){ 0, 0 };
  for (guint i = 0; i < recording->gaps->len; i++)
    measure.n_missing -= ep_span_length (g_array_index (recording->gaps, EpSpan, i)) * n_channels;
  if (holes != NULL)
    *holes = measure.n_missing > 0;
  return g_steal_pointer (&ranges);
}

GArray *
ep_job_events (const EpJob *job)
{
  GArray *events = g_array_copy (job->recording->events);
  const GArray *added = job->recording->edits->events;
  for (guint i = 0; i < added->len; i++) {
    const EpEvent *event = &g_array_index (added, EpEvent, i);
    ep_events_add (events, event->sample, event->kind, event->text);
  }
  return events;
}

static gboolean
is_same_file (const char *first, const char *second)
{
  struct stat one;
  struct stat other;
  return stat (first, &one) == 0 && stat (second, &other) == 0 && one.st_dev == other.st_dev
         && one.st_ino == other.st_ino;
}

static GArray *
choose_channels (const EpStream *stream, const EpExport *request)
{
  GArray *channels = g_array_new (FALSE, FALSE, sizeof (guint));
  g_autofree gboolean *taken = g_new0 (gboolean, stream->n_channels);
  for (guint i = 0; i < (request->channels != NULL ? request->n_channels : stream->n_channels);
       i++) {
    const guint channel = request->channels != NULL ? request->channels[i] : i;
    if (channel < stream->n_channels && !taken[channel]++)
      g_array_append_val (channels, channel);
  }
  return channels;
}

gboolean
ep_formats_export (EpRecording *recording, const char *path, const EpExport *request,
                   GError **error)
{
  g_autofree char *named = ep_path_has_extension (path, ".dat")
                               ? ep_path_with_extension (path, ".hea")
                               : g_strdup (path);
  gsize row = 0;
  while (row < G_N_ELEMENTS (writers)
         && !ep_path_has_extension (named, writers[row].format.extension))
    row++;
  if (row == G_N_ELEMENTS (writers))
    return ep_fail (error, EP_ERROR_USAGE,
                    "%s: no format has that extension; use .h5, .csv, .edf, .bdf, .hea or .mat",
                    path);
  if (is_same_file (recording->path, path) || is_same_file (recording->path, named))
    return ep_fail (error, EP_ERROR_EXISTS, "%s: is the recording itself; choose another name",
                    path);
  const EpSpan extent = ep_recording_extent (recording);
  const EpSpan span = request->span.start == 0 && request->span.end == 0
                          ? extent
                          : ep_span_intersect (request->span, extent);
  if (ep_span_length (span) == 0)
    return ep_fail (error, EP_ERROR_NOT_FOUND,
                    "%s: there are no samples in that range; it is %.6f s long", recording->path,
                    (gdouble) extent.end / recording->stream->rate_hz);
  g_autoptr (GArray) channels = choose_channels (recording->stream, request);
  if (channels->len == 0)
    return ep_fail (error, EP_ERROR_USAGE, "choose at least one recorded channel");
  g_autoptr (EpRecording) excerpt = ep_excerpt_new (recording, span, channels, request);
  const EpJob job = { excerpt, named, request, (const guint *) channels->data, span.start };
  if (request->channels != NULL && channels->len < request->n_channels)
    ep_job_warn (&job,
                 "derived and repeated leads are left out: only recorded channels are written");
  return writers[row].write (&job, error);
}
