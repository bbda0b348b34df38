#include "store/study.h"

#include "store/file.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#define FILE_NAME "study.json"
#define FORMAT "epicard-study"
#define VERSION 1

char *
ep_study_unused_path (const char *parent, const char *name)
{
  char *path = g_build_filename (parent, name, NULL);
  for (guint n = 2; g_file_test (path, G_FILE_TEST_EXISTS); n++) {
    g_free (path);
    path = g_strdup_printf ("%s/%s-%u", parent, name, n);
  }
  return path;
}

static gboolean
save (JsonObject *object, const char *folder, const EpPatient *patient, GError **error)
{
  g_autofree char *path = g_build_filename (folder, FILE_NAME, NULL);
  json_object_set_object_member (object, "patient", ep_fields_write (ep_patient_fields, patient));
  return ep_patient_check (patient, error)
         && ep_json_file_save (object, path, FORMAT, VERSION, error);
}

static JsonObject *
load (const char *folder, GError **error)
{
  g_autofree char *path = g_build_filename (folder, FILE_NAME, NULL);
  return ep_json_file_load (path, FORMAT, VERSION, error);
}

char *
ep_study_create (const char *studies_folder, const EpPatient *patient, GError **error)
{
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autofree char *name = g_date_time_format (now, "%Y-%m-%d_%H%M%S");
  g_autofree char *date = g_date_time_format (now, "%Y-%m-%d %H:%M");
  g_autofree char *folder = ep_study_unused_path (studies_folder, name);
  if (g_mkdir_with_parents (studies_folder, S_IRWXU) != 0 || mkdir (folder, S_IRWXU) != 0) {
    ep_fail_errno (error, errno, studies_folder);
    return NULL;
  }
  g_autoptr (JsonObject) object = json_object_new ();
  json_object_set_string_member (object, "date", date);
  const EpPatient nobody = ep_patient_empty ();
  if (!save (object, folder, patient != NULL ? patient : &nobody, error)) {
    rmdir (folder);
    return NULL;
  }
  ep_path_sync_folder (folder);
  return g_steal_pointer (&folder);
}

char *
ep_study_next_session_path (const char *folder)
{
  guint64 last = 0;
  g_autoptr (GDir) entries = g_dir_open (folder, 0, NULL);
  for (const char *name; entries != NULL && (name = g_dir_read_name (entries)) != NULL;)
    if (g_str_has_prefix (name, "session-"))
      last = MAX (last, g_ascii_strtoull (name + strlen ("session-"), NULL, 10));
  return g_strdup_printf ("%s/session-%03" G_GUINT64_FORMAT ".h5", folder, last + 1);
}

gboolean
ep_study_read_details (const char *folder, EpStudy *study, GError **error)
{
  static const EpField fields[] = { EP_FIELD (EpStudy, date, TEXT), { 0 } };
  g_autoptr (JsonObject) object = load (folder, error);
  ep_fields_read (fields, object, study);
  ep_fields_read (ep_patient_fields, ep_json_object (object, "patient"), &study->patient);
  return object != NULL;
}

gboolean
ep_study_get_patient (const char *folder, EpPatient *patient, GError **error)
{
  EpStudy study = { 0 };
  const gboolean found = ep_study_read_details (folder, &study, error);
  *patient = study.patient;
  return found;
}

gboolean
ep_study_set_patient (const char *folder, const EpPatient *patient, GError **error)
{
  g_autoptr (JsonObject) object = load (folder, error);
  return object != NULL && save (object, folder, patient, error);
}

char *
ep_session_unused_path (const char *path, guint lowest)
{
  const gint stem = (gint) (strlen (path) - (ep_path_has_extension (path, ".h5") ? 3 : 0));
  for (guint number = MAX (lowest, 2);; number++) {
    g_autofree char *numbered = g_strdup_printf ("%.*s-%u.h5", stem, path, number);
    if (!g_file_test (numbered, G_FILE_TEST_EXISTS))
      return g_steal_pointer (&numbered);
  }
}
