#include "store/edits-file.h"

#include "store/file.h"
#include "store/study.h"

#include <errno.h>
#include <stdio.h>

#define FORMAT "epicard-edits"
#define VERSION 1

char *
ep_edits_path (const char *recording_path)
{
  return g_strconcat (recording_path, ".edits.json", NULL);
}

static EpEdits *
read_edits (const char *path, const EpStream *stream, GError **error)
{
  g_autoptr (JsonObject) object = ep_json_file_load (path, FORMAT, VERSION, error);
  if (object == NULL)
    return NULL;
  EpEdits *edits = ep_edits_from_json (object, stream, error);
  if (edits == NULL)
    g_prefix_error (error, "%s: ", path);
  return edits;
}

EpEdits *
ep_edits_peek (const char *recording_path, GError **error)
{
  g_autofree char *path = ep_edits_path (recording_path);
  return read_edits (path, NULL, error);
}

EpEdits *
ep_edits_load (const EpRecording *recording, GError **error)
{
  g_autofree char *path = ep_edits_path (recording->path);
  g_autoptr (GError) cause = NULL;
  EpEdits *edits = NULL;
  if (g_file_test (path, G_FILE_TEST_EXISTS))
    edits = read_edits (path, recording->stream, &cause);
  else
    edits = recording->edits != NULL ? ep_edits_copy (recording->edits) : ep_edits_new ();
  if (edits == NULL) {
    g_assert (cause != NULL);
    ep_fail (error, (EpErrorCode) cause->code,
             "%s; mend that file, or move it away to go without the edits", cause->message);
    return NULL;
  }
  g_autofree char *folder = g_path_get_dirname (recording->path);
  EpPatient patient;
  if (ep_study_get_patient (folder, &patient, NULL) && !ep_patient_is_empty (&patient)) {
    edits->has_patient = TRUE;
    edits->patient = patient;
  }
  return edits;
}

gboolean
ep_edits_set_aside (const char *recording_path, GError **error)
{
  g_autofree char *path = ep_edits_path (recording_path);
  for (guint n = 1; g_file_test (path, G_FILE_TEST_EXISTS); n++) {
    g_autofree char *aside = g_strdup_printf ("%s.old-%u", path, n);
    if (!g_file_test (aside, G_FILE_TEST_EXISTS) && rename (path, aside) != 0)
      return ep_fail_errno (error, errno, path);
  }
  return TRUE;
}

gboolean
ep_edits_save (const EpEdits *edits, const char *recording_path, GError **error)
{
  g_autofree char *path = ep_edits_path (recording_path);
  g_autoptr (EpEdits) old = read_edits (path, NULL, NULL);
  if (old == NULL && !ep_edits_set_aside (recording_path, error))
    return FALSE;
  g_autoptr (JsonObject) object = ep_edits_to_json (edits);
  return ep_json_file_save (object, path, FORMAT, VERSION, error);
}
