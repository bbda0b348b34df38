/* The table of readers. */
#include "core/debug-log.h"
#include "formats/common/corrections.h"
#include "formats/common/reader.h"
#include "formats/formats.h"
#include "formats/mat/mat-v4.h"
#include "formats/text/text.h"

#include <fcntl.h>

#define HEAD_LINES 40
#define IDENTIFYING_BYTES (256 << 10) /* stored edits depend on it, so it must never change */

/* Those with a signature come first; signal CSV takes any text that is left. */
static const struct {
  const char *name;
  const EpReader *reader;
} readers[] = {
  { "mcs", &ep_mcs_reader },
  { "session", &ep_session_reader },
  { "edf", &ep_edf_reader },
  { "intan", &ep_intan_reader },
  { "utah", &ep_utah_reader },
  { "labsystem", &ep_labsystem_reader },
  { "cardiolab", &ep_cardiolab_reader },
  { "labchart", &ep_labchart_reader },
  { "acqknowledge", &ep_acqknowledge_reader },
  { "opensignals", &ep_opensignals_reader },
  { "wfdb", &ep_wfdb_reader },
  { "mux", &ep_mux_reader },
  { "csv", &ep_csv_reader },
};

static char *
first_lines (const char *path)
{
  g_autoptr (EpTextReader) text = ep_text_open (path, NULL);
  if (text == NULL)
    return NULL;
  GString *lines = g_string_new (NULL);
  const char *line = NULL;
  for (guint n = 0; n < HEAD_LINES && (line = ep_text_next_line (text)) != NULL; n++)
    g_string_append_printf (lines, "\n%.200s", line);
  return g_string_free (g_string_ascii_down (lines), FALSE);
}

/* A file of another program is known by its first bytes, which hold its header. */
static EpText
derive_id (const EpFile *file)
{
  const gsize size = (gsize) MIN (file->size, IDENTIFYING_BYTES);
  g_autofree guchar *bytes = g_malloc0 (size);
  ep_file_read (file, 0, bytes, size, NULL);
  g_autofree char *sum = g_compute_checksum_for_data (G_CHECKSUM_SHA256, bytes, size);
  return ep_text_printf ("sha256-%.32s", sum);
}

/* @path names the recording: the file of @head, or the folder that it is the first of. */
static EpRecording *
open_with (const EpReader *reader, const char *path, const EpFileHead *head,
           const EpOpenOptions *given, GError **error)
{
  EpOpenOptions corrected = *given;
  const EpOpenOptions *options = &corrected;
  g_autofree char *corrections = ep_corrections_path (path);
  g_autoptr (GError) unusable = NULL;
  if (!given->confirmed && g_file_test (corrections, G_FILE_TEST_EXISTS))
    ep_corrections_load (path, derive_id (head->file), &corrected, &unusable);
  GError *cause = NULL;
  EpRecording *recording = reader->open (head, options, &cause);
  if (recording == NULL) {
    ep_debug (EP_DEBUG_FILES, "refused: %s", ep_debug_outcome (cause));
    g_propagate_error (error, cause);
    return NULL;
  }
  ep_debug (EP_DEBUG_FILES, "opened: %u channels at %g Hz, %lld samples, %u gaps",
            recording->stream->n_channels, recording->stream->rate_hz,
            (long long) recording->n_samples, recording->gaps->len);
  recording->path = ep_text (path);
  if (recording->id[0] == '\0')
    recording->id = derive_id (head->file);
  if (recording->setup == NULL) {
    ep_reader_fill_units (recording, options->unit);
    ep_reader_guess_setup (recording, NULL);
  }
  ep_corrections_apply (recording, options);
  if (unusable != NULL)
    ep_recording_warn (recording, "%s; these corrections are not used", unusable->message);
  if (given->transpose && recording->facts[EP_FACT_ORIENTATION] == EP_BASIS_STATED)
    ep_recording_warn (recording, "%s: --transpose is ignored, since it turns only a MAT matrix",
                       recording->path);
  const gdouble rate_hz = recording->stream->rate_hz;
  if (options->rate_hz != 0 && fabs (options->rate_hz / rate_hz - 1) > 1e-9)
    ep_recording_warn (recording, "%s: --rate is ignored, since the file states %.10g Hz",
                       recording->path, rate_hz);
  return recording;
}

static EpRecording *
open_path (const char *path, const EpOpenOptions *options, GError **error)
{
  static const EpOpenOptions none = { 0 };
  /* Intan's split layouts are folders. */
  g_autofree char *header = g_build_filename (path, "info.rhd", NULL);
  if (g_file_test (header, G_FILE_TEST_IS_REGULAR))
    path = header;
  /* Or a file for each minute. */
  g_autoptr (GPtrArray) minutes = ep_intan_list_folder (path);
  const char *folder = path;
  if (minutes->len > 0)
    path = minutes->pdata[0];
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, error);
  if (file == NULL)
    return NULL;
  if (file->size == 0) {
    ep_fail (error, EP_ERROR_DAMAGED, "%s: the file is empty", path);
    return NULL;
  }
  g_autofree char *text = first_lines (path);
  EpFileHead head = { .file = file, .text = text };
  if (!ep_file_read (file, 0, head.bytes, (gsize) MIN (file->size, (gint64) sizeof head.bytes),
                     error))
    return NULL;
  if (minutes->len > 0)
    return open_with (&(EpReader){ NULL, ep_intan_open_folder }, folder, &head,
                      options != NULL ? options : &none, error);
  /* PhysioNet keeps signals in MAT files of level 4, which only their header explains. */
  g_autofree char *beside = g_str_has_suffix (path, ".mat")
                                ? g_strdup_printf ("%.*shea", (int) strlen (path) - 3, path)
                                : NULL;
  if (beside != NULL && ep_mat_is_v4 (head.bytes) && g_file_test (beside, G_FILE_TEST_IS_REGULAR))
    return open_path (beside, options, error);
  for (gsize i = 0; i < G_N_ELEMENTS (readers); i++)
    if (readers[i].reader->recognise (&head)) {
      ep_debug (EP_DEBUG_FILES, "reading %lld bytes as %s", (long long) file->size,
                readers[i].name);
      return open_with (readers[i].reader, path, &head, options != NULL ? options : &none, error);
    }
  ep_debug (EP_DEBUG_FILES, "no reader knows a file of %lld bytes", (long long) file->size);
  ep_fail (error, EP_ERROR_FOREIGN,
           "%s: not a recording that Epicard reads (a session, CSV, MAT, EDF, BDF, WFDB, Intan, "
           "mux, LabSystem Pro, CardioLab, LabChart, AcqKnowledge, OpenSignals or Multi Channel "
           "Systems file)",
           path);
  return NULL;
}

EpRecording *
ep_formats_open (const char *path, const EpOpenOptions *options, GError **error)
{
  g_autoptr (GChecksum) sum = g_checksum_new (G_CHECKSUM_SHA256);
  ep_file_note_openings (sum);
  EpRecording *recording = open_path (path, options, error);
  ep_file_note_openings (NULL);
  if (recording != NULL)
    recording->stamp = ep_text_printf ("%s%s", g_checksum_get_string (sum),
                                       options != NULL && options->transpose ? " turned" : "");
  return recording;
}
