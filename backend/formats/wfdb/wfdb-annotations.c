/* Annotations in the MIT format: words of a 6-bit code and a 10-bit step in time. */
#include "formats/common/reader.h"
#include "formats/wfdb/wfdb.h"

#include <fcntl.h>

#define MAX_BYTES (64 << 20)
#define RESOLUTION "## time resolution:"

static void
add (EpRecording *recording, gdouble sample, guint code, const char *aux)
{
  static const char symbols[] = EP_WFDB_SYMBOLS;
  const char symbol = code < sizeof symbols - 1 && code != EP_WFDB_NOTE ? symbols[code] : ' ';
  g_autofree char *text = g_strstrip (g_strdup_printf ("%c %s", symbol, aux));
  if (text[0] != '\0' && !g_str_has_prefix (text, "## "))
    ep_events_add (recording->events, sample, EP_EVENT_ANNOTATION, text);
}

/* The bytes that follow @word and belong to it. */
static gsize
extra_bytes (guint word)
{
  const guint step = word & 0x3ff;
  return word >> 10 == EP_WFDB_SKIP ? 4 : word >> 10 == EP_WFDB_AUX ? step + step % 2 : 0;
}

static void
read_annotations (EpRecording *recording, const char *path, guint frame_samples)
{
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, NULL);
  if (file == NULL)
    return;
  const gsize size = (gsize) MIN (file->size, MAX_BYTES);
  g_autofree guint8 *bytes = g_malloc (size + 1);
  g_autofree char *aux = g_strdup ("");
  gboolean sound = ep_file_read (file, 0, bytes, size, NULL);
  gdouble tick_samples = frame_samples;
  gint64 time = 0;
  gint64 pending_time = 0;
  guint pending = 0;
  for (gsize at = 0; sound;) {
    sound = at + 2 <= size;
    const guint word = sound ? (guint16) ep_little_endian (bytes + at, 2) : 0;
    const guint code = word >> 10;
    const guint step = word & 0x3ff;
    const gsize extra = extra_bytes (word);
    at += 2;
    sound = sound && at + extra <= size;
    if (sound && code == EP_WFDB_SKIP)
      time += (gint64) ep_little_endian (bytes + at, 2) * 65536
              + (guint16) ep_little_endian (bytes + at + 2, 2);
    else if (sound && code == EP_WFDB_AUX) {
      g_free (aux);
      aux = g_strndup ((const char *) bytes + at, step);
    } else if (code < EP_WFDB_SKIP) {
      const gdouble ticks_hz = g_str_has_prefix (aux, RESOLUTION)
                                   ? g_ascii_strtod (aux + strlen (RESOLUTION), NULL)
                                   : 0;
      if (ticks_hz >= 1)
        tick_samples = recording->stream->rate_hz / ticks_hz;
      add (recording, (gdouble) pending_time * tick_samples, pending, aux);
      aux[0] = '\0';
      pending = code;
      pending_time = time += step;
    }
    at += extra;
    if (word == 0)
      break;
  }
  if (!sound)
    ep_recording_warn (recording, "%s: the annotations are cut short", path);
}

/* An annotator can have any name, so its file is known by its words, whose end mark is the last. */
static gboolean
holds_annotations (const char *path)
{
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, NULL);
  guint16 word = 1;
  if (file == NULL || file->size < 4 || file->size > MAX_BYTES
      || !ep_file_read (file, file->size - 2, &word, 2, NULL) || word != 0)
    return FALSE;
  const gsize size = (gsize) file->size;
  g_autofree guint8 *bytes = g_malloc (size);
  gsize at = ep_file_read (file, 0, bytes, size, NULL) ? 0 : size;
  while (at + 2 <= size && (word = (guint16) ep_little_endian (bytes + at, 2)) != 0)
    at += 2 + extra_bytes (word);
  return at + 2 == size;
}

/* The extensions of the annotation files beside @header, the usual ones first. */
static GPtrArray *
list_annotators (const char *header, GPtrArray *signal_files)
{
  static const char *const usual[] = { "atr", "qrs", "ecg", "ann", NULL };
  static const char *const others[] = { "hea", "dat", "mat", NULL };
  g_autofree char *folder = g_path_get_dirname (header);
  g_autofree char *named = ep_path_with_extension (header, ".");
  g_autofree char *stem = g_path_get_basename (named);
  g_auto (GStrv) paths = ep_folder_list (folder, "", NULL);
  GPtrArray *found = g_ptr_array_new_with_free_func (g_free);
  for (gint rank = 0; paths != NULL && rank < (gint) G_N_ELEMENTS (usual); rank++)
    for (GStrv path = paths; *path != NULL; path++) {
      const char *name = strrchr (*path, '/') + 1;
      const char *extension = g_str_has_prefix (name, stem) ? name + strlen (stem) : NULL;
      if (extension == NULL || ep_name_index (others, extension) >= 0
          || g_ptr_array_find_with_equal_func (signal_files, name, g_str_equal, NULL))
        continue;
      const gint own = ep_name_index (usual, extension);
      if (usual[rank] != NULL ? own == rank : own < 0 && holds_annotations (*path))
        g_ptr_array_add (found, g_strdup (extension));
    }
  return found;
}

gboolean
ep_wfdb_add_annotations (EpRecording *recording, const char *header, const char *annotator,
                         GPtrArray *signal_files, guint frame_samples, GError **error)
{
  g_autofree char *stem = ep_path_with_extension (header, ".");
  g_autoptr (GPtrArray) found
      = annotator == NULL ? list_annotators (header, signal_files) : g_ptr_array_new ();
  if (annotator == NULL && found->len == 0)
    return TRUE;
  g_autofree char *path = g_strconcat (
      stem, annotator != NULL ? annotator + (*annotator == '.') : found->pdata[0], NULL);
  if (annotator != NULL && !g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return ep_fail (error, EP_ERROR_NOT_FOUND, "%s: there is no such annotation file", path);
  read_annotations (recording, path, frame_samples);
  if (found->len > 1) {
    g_ptr_array_add (found, NULL);
    g_autofree char *rest = g_strjoinv (", .", (char **) found->pdata + 1);
    ep_recording_warn (recording,
                       "%s%s: left out, since %s is read; choose another with --annotator", stem,
                       rest, path);
  }
  return TRUE;
}
