#include "formats/points/point-files.h"

#include "formats/carto/carto.h"
#include "formats/formats.h"
#include "formats/points/openep.h"
#include "points/probe-study.h"
#include "store/identity.h"
#include "store/shared-file.h"

#include <fcntl.h>

#define FORMAT "epicard-point-edits"
#define VERSION 1

/* Whether the first bytes of the file @path hold @text. */
static gboolean
head_holds (const char *path, gsize n_bytes, const char *text)
{
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, NULL);
  n_bytes = file != NULL ? MIN (n_bytes, (gsize) file->size) : 0;
  g_autofree char *head = g_malloc (n_bytes + 1);
  return file != NULL && ep_file_read (file, 0, head, n_bytes, NULL)
         && memmem (head, n_bytes, text, strlen (text)) != NULL;
}

/* Any of an export's thousands of files stands for the whole. */
static gboolean
is_carto_part (const char *path)
{
  return ep_path_has_extension (path, ".mesh") || ep_path_has_extension (path, "_Export.xml")
         || head_holds (path, 16, "ECG_Export_4");
}

gboolean
ep_point_study_recognise (const char *path)
{
  if (g_file_test (path, G_FILE_TEST_IS_DIR))
    return ep_carto_is_folder (path);
  return ep_path_has_extension (path, ".zip") || is_carto_part (path)
         || (ep_path_has_extension (path, ".xml") && head_holds (path, 4096, "<Study"))
         || ep_openep_recognise (path);
}

static EpPointStudy *
open_recording (const char *path, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autoptr (EpRecording) recording = ep_formats_open (path, NULL, &cause);
  if (recording == NULL) {
    ep_fail (error, (EpErrorCode) cause->code,
             "it is no CARTO export and no OpenEP file, nor a recording that can be read: %s",
             cause->message);
    return NULL;
  }
  recording->damage_is_gap = TRUE;
  g_autoptr (EpEdits) edits = ep_edits_load (recording, error);
  EpPointStudy *study
      = edits != NULL ? ep_probe_study_new (
            recording, path, edits->setup != NULL ? edits->setup : recording->setup, edits, error)
                      : NULL;
  for (guint i = 0; study != NULL && i < recording->warnings->len; i++)
    ep_points_warn (study->warnings, "%s", (const char *) recording->warnings->pdata[i]);
  return study;
}

EpPointStudy *
ep_point_study_open (const char *path, GError **error)
{
  if (!g_file_test (path, G_FILE_TEST_EXISTS)) {
    ep_fail (error, EP_ERROR_NOT_FOUND, "%s: no such file or folder", path);
    return NULL;
  }
  const gboolean is_folder = g_file_test (path, G_FILE_TEST_IS_DIR);
  g_autofree char *folder = !is_folder && is_carto_part (path) ? g_path_get_dirname (path) : NULL;
  if (is_folder || folder != NULL || ep_path_has_extension (path, ".xml")
      || ep_path_has_extension (path, ".zip") || head_holds (path, 4, "PK\3\4"))
    return ep_carto_open (folder != NULL ? folder : path, error);
  return ep_openep_recognise (path) ? ep_openep_open (path, error) : open_recording (path, error);
}

static gboolean
take_edits (JsonObject *object, gpointer edits, GError **error)
{
  *(EpPointEdits **) edits = ep_point_edits_from_json (object);
  return TRUE;
}

static char *
edits_path (const EpPointStudy *study)
{
  return g_strconcat (study->path, ".points.json", NULL);
}

static EpPointEdits *
read_edits (const char *path, const EpSharedLock *lock, GPtrArray *warnings, GError **error)
{
  EpPointEdits *edits = NULL;
  g_autoptr (GError) cause = NULL;
  if (ep_shared_file_read (&(EpSharedFile){ path, FORMAT, VERSION, take_edits, &edits, warnings },
                           lock, &cause))
    return edits;
  if (cause->code == EP_ERROR_NOT_FOUND)
    return ep_point_edits_new ();
  ep_fail (error, (EpErrorCode) cause->code,
           "%s; mend that file, or move it away to go without the edits", cause->message);
  return NULL;
}

EpPointEdits *
ep_point_edits_load (const EpPointStudy *study, GPtrArray *warnings, GError **error)
{
  g_autofree char *path = edits_path (study);
  return *study->path != '\0' ? read_edits (path, NULL, warnings, error) : ep_point_edits_new ();
}

gboolean
ep_point_edits_save_change (const EpPointStudy *study, const EpPointEdits *before,
                            const EpPointEdits *after, GError **error)
{
  if (*study->path == '\0')
    return ep_fail (
        error, EP_ERROR_NOT_FOUND,
        "these points are in no recording, so there is no file to keep their edits beside");
  g_autofree char *path = edits_path (study);
  g_autoptr (EpSharedLock) lock = ep_shared_lock_take (path, error);
  g_autoptr (EpPointEdits) stored = lock != NULL ? read_edits (path, lock, NULL, error) : NULL;
  if (stored == NULL)
    return FALSE;
  g_autoptr (EpPointEdits) changed = ep_point_edits_apply_change (stored, before, after);
  g_autoptr (JsonObject) object = ep_point_edits_to_json (changed);
  return ep_shared_file_write (&(EpSharedFile){ path, FORMAT, VERSION }, object, error);
}

gboolean
ep_point_study_check_output (const EpPointStudy *study, const char *path, GError **error)
{
  g_autofree char *export = realpath (study->path, NULL);
  g_autofree char *target = realpath (path, NULL);
  return export == NULL || g_strcmp0 (target, export) != 0
         || ep_fail (error, EP_ERROR_EXISTS, "%s is the study itself, which is never written to",
                     path);
}
