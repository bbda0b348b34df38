/* The table of writers. */
#include "formats/export.h"

#include "core/debug-log.h"
#include "formats/common/writer.h"

#include <sys/stat.h>

static const struct {
  EpExportFormat format;
  gboolean (*write) (const EpExportJob *job, GError **error);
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
  if (request->compress && writers[row].write != ep_write_session)
    return ep_fail (error, EP_ERROR_USAGE, "%s: only a session can be packed; use .h5", path);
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
  const EpExportJob job = { excerpt, named, request, (const guint *) channels->data, span.start };
  if (request->channels != NULL && channels->len < request->n_channels)
    ep_export_job_warn (
        &job, "derived and repeated leads are left out: only recorded channels are written");
  ep_debug (EP_DEBUG_FILES, "writing %lld samples of %u channels as %s",
            (long long) ep_span_length (span), channels->len, writers[row].format.extension);
  return writers[row].write (&job, error);
}
