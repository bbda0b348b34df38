#include "store/study.h"

#include "store/edits-change.h"
#include "store/shared-file.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#define FILE_NAME "study.json"
#define FORMAT "epicard-study"
#define VERSION 2

static const EpField study_fields[] = {
  EP_FIELD (EpStudy, id, TEXT),
  EP_FIELD (EpStudy, date, TEXT),
  EP_FIELD (EpStudy, from_version_1, BOOL),
  { 0 },
};

static const EpField entry_fields[] = {
  { "time_us", EP_FIELD_DOUBLE, offsetof (EpEvent, sample), NULL },
  EP_FIELD (EpEvent, kind, TEXT),
  EP_FIELD (EpEvent, text, TEXT),
  { 0 },
};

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

static EpStudy *
study_new (const char *folder)
{
  EpStudy *self = g_new (EpStudy, 1);
  *self = (EpStudy){ ep_intern (folder),
                     ep_text (""),
                     ep_text (""),
                     ep_patient_empty (),
                     g_array_new (FALSE, TRUE, sizeof (EpPatient)),
                     g_array_new (FALSE, TRUE, sizeof (EpEvent)),
                     g_array_new (FALSE, TRUE, sizeof (EpEvent)) };
  return self;
}

void
ep_study_free (EpStudy *self)
{
  g_array_unref (self->former_patients);
  g_array_unref (self->log);
  g_array_unref (self->withdrawn);
  g_free (self);
}

char *
ep_study_file_path (const char *folder)
{
  return g_build_filename (folder, FILE_NAME, NULL);
}

static gboolean
take_study (JsonObject *object, gpointer data, GError **error)
{
  EpStudy *self = data;
  g_array_set_size (self->former_patients, 0);
  g_array_set_size (self->log, 0);
  g_array_set_size (self->withdrawn, 0);
  ep_fields_read (study_fields, object, self);
  ep_fields_read (ep_patient_fields, ep_json_object (object, "patient"), &self->patient);
  ep_fields_read_list (ep_patient_fields, object, "former_patients", NULL, self->former_patients);
  ep_fields_read_list (entry_fields, object, "log", NULL, self->log);
  ep_fields_read_list (entry_fields, object, "withdrawn", NULL, self->withdrawn);
  self->from_version_1 |= self->id[0] == '\0';
  for (guint i = 0; i < self->log->len; i++)
    if (isnan (g_array_index (self->log, EpEvent, i).sample))
      return ep_fail (error, EP_ERROR_DAMAGED, "entry %u of the log has no time", i + 1);
  return TRUE;
}

static EpStudy *
read_study (const char *folder, const EpSharedLock *lock, GPtrArray *warnings, GError **error)
{
  g_autofree char *path = ep_study_file_path (folder);
  g_autoptr (EpStudy) self = study_new (folder);
  return ep_shared_file_read (&(EpSharedFile){ path, FORMAT, VERSION, take_study, self, warnings },
                              lock, error)
             ? g_steal_pointer (&self)
             : NULL;
}

EpStudy *
ep_study_read (const char *folder, GPtrArray *warnings, GError **error)
{
  return read_study (folder, NULL, warnings, error);
}

static gboolean
write_study (const EpStudy *self, GError **error)
{
  g_autofree char *path = ep_study_file_path (self->folder);
  g_autoptr (JsonObject) object = ep_fields_write (study_fields, self);
  json_object_set_object_member (object, "patient",
                                 ep_fields_write (ep_patient_fields, &self->patient));
  json_object_set_array_member (object, "former_patients",
                                ep_fields_write_list (ep_patient_fields, self->former_patients));
  json_object_set_array_member (object, "log", ep_fields_write_list (entry_fields, self->log));
  json_object_set_array_member (object, "withdrawn",
                                ep_fields_write_list (entry_fields, self->withdrawn));
  return ep_shared_file_write (&(EpSharedFile){ path, FORMAT, VERSION }, object, error);
}

/* Another process may take a name between the look and the making. */
static char *
make_folder (const char *studies_folder, const char *name, GError **error)
{
  for (gboolean possible = g_mkdir_with_parents (studies_folder, S_IRWXU) == 0; possible;) {
    g_autofree char *folder = ep_study_unused_path (studies_folder, name);
    if (mkdir (folder, S_IRWXU) == 0)
      return g_steal_pointer (&folder);
    possible = errno == EEXIST && g_file_test (folder, G_FILE_TEST_EXISTS);
  }
  ep_fail_errno (error, errno, studies_folder);
  return NULL;
}

EpStudy *
ep_study_create (const char *studies_folder, const EpPatient *patient, const char *id,
                 GError **error)
{
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autofree char *name = g_date_time_format (now, "%Y-%m-%d_%H%M%S");
  g_autofree char *date = g_date_time_format (now, "%Y-%m-%d %H:%M");
  g_autofree char *folder = make_folder (studies_folder, name, error);
  if (folder == NULL)
    return NULL;
  g_autoptr (EpStudy) self = study_new (folder);
  self->id = id != NULL ? ep_text (id) : ep_text_new_id ();
  self->date = ep_text (date);
  self->patient = patient != NULL ? *patient : self->patient;
  if (!write_study (self, error)) {
    rmdir (folder);
    return NULL;
  }
  ep_path_sync_folder (folder);
  return g_steal_pointer (&self);
}

static void
add_on_sample_clock (GArray *events, const GArray *entries, const EpStream *stream)
{
  for (guint i = 0; i < entries->len; i++) {
    const EpEvent *entry = &g_array_index (entries, EpEvent, i);
    /* The microseconds would otherwise leave an entry a little beside its sample. */
    const gdouble sample = ep_stream_sample_at (stream, entry->sample);
    const gboolean whole = fabs (sample - round (sample)) <= 2e-6 * stream->rate_hz;
    ep_events_add (events, whole ? round (sample) : sample, entry->kind, entry->text);
  }
}

static void
set_on_wall_clock (GArray *entries, const GArray *events, const EpStream *stream)
{
  g_array_set_size (entries, 0);
  for (guint i = 0; i < events->len; i++) {
    const EpEvent *event = &g_array_index (events, EpEvent, i);
    ep_events_add (entries, ep_stream_time_us (stream, event->sample), event->kind, event->text);
  }
}

EpEdits *
ep_study_as_edits (const EpStudy *self, const EpStream *stream)
{
  EpEdits *edits = ep_edits_new ();
  edits->has_patient = TRUE;
  edits->patient = self->patient;
  add_on_sample_clock (edits->events, self->log, stream);
  add_on_sample_clock (edits->withdrawn, self->withdrawn, stream);
  return edits;
}

EpStudy *
ep_study_save_change (const char *folder, const EpRecording *recording, const EpEdits *before,
                      const EpEdits *after, GError **error)
{
  g_autofree char *path = ep_study_file_path (folder);
  g_autoptr (EpSharedLock) lock = ep_shared_lock_take (path, error);
  g_autoptr (EpStudy) self = lock != NULL ? read_study (folder, lock, NULL, error) : NULL;
  if (self == NULL)
    return NULL;
  g_autoptr (EpEdits) stored = ep_study_as_edits (self, recording->stream);
  g_autoptr (EpEdits) merged = ep_edits_apply_change (before, after, stored, recording);
  if (merged == stored && self->id[0] != '\0')
    return g_steal_pointer (&self);
  if (self->id[0] == '\0')
    self->id = ep_text_new_id ();
  if (ep_patient_is_renamed (&self->patient, &merged->patient))
    g_array_append_val (self->former_patients, self->patient);
  self->patient = merged->patient;
  ep_edits_note_withdrawals (merged, before, after, recording->stream->rate_hz);
  set_on_wall_clock (self->log, merged->events, recording->stream);
  set_on_wall_clock (self->withdrawn, merged->withdrawn, recording->stream);
  return write_study (self, error) ? g_steal_pointer (&self) : NULL;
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
