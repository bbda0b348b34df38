#include "store/edits-file.h"

#include "store/edits-change.h"
#include "store/shared-file.h"

#define FORMAT "epicard-edits"
#define VERSION 2

typedef struct {
  const EpRecording *recording;
  EpEdits *edits;
  gboolean set_aside; /* the file holds something that saving over it would lose */
} Reading;

char *
ep_edits_path (const char *recording_path)
{
  return g_strconcat (recording_path, ".edits.json", NULL);
}

/* Version 1 did not tell a correction from the next patient, nor say whose edits it held. */
static void
weigh_old_patient (Reading *reading)
{
  const EpPatient *own = &reading->recording->patient;
  EpEdits *edits = reading->edits;
  const gboolean is_session = reading->recording->format_version > 0;
  if (!edits->has_patient
      || !(is_session ? ep_patient_is_renamed (own, &edits->patient)
                      : ep_patient_ids_differ (own, &edits->patient)))
    return;
  edits->has_patient = !is_session || !ep_patient_ids_differ (own, &edits->patient);
  reading->set_aside = !edits->has_patient;
  edits->patient_conflict = ep_text_printf (
      _ ("the recording names %s, but its edits name %s; it is shown under the %s"),
      ep_patient_label (own), ep_patient_label (&edits->patient),
      edits->has_patient ? _ ("second") : _ ("first"));
}

static gboolean
take_edits (JsonObject *object, gpointer data, GError **error)
{
  Reading *reading = data;
  const char *id = ep_json_text (object, "recording_id");
  if (id[0] != '\0' && !g_str_equal (id, reading->recording->id))
    return ep_fail (error, EP_ERROR_MISMATCH, "it was made for another recording");
  reading->edits = ep_edits_from_json (object, reading->recording->stream, error);
  if (reading->edits != NULL && id[0] == '\0')
    weigh_old_patient (reading);
  return reading->edits != NULL;
}

static EpEdits *
read_edits (const EpSharedFile *file, const EpSharedLock *lock, GError **error)
{
  Reading *reading = file->data;
  g_autoptr (GError) cause = NULL;
  if (ep_shared_file_read (file, lock, &cause))
    return reading->edits;
  if (cause->code != EP_ERROR_NOT_FOUND && cause->code != EP_ERROR_MISMATCH) {
    ep_fail (error, (EpErrorCode) cause->code,
             "%s; mend that file, or move it away to go without the edits", cause->message);
    return NULL;
  }
  reading->set_aside = cause->code == EP_ERROR_MISMATCH;
  if (reading->set_aside && file->warnings != NULL)
    g_ptr_array_add (file->warnings, g_strdup_printf (_ ("%s; these edits are not used"),
                                                      ep_text (cause->message)));
  return reading->recording->edits != NULL ? ep_edits_copy (reading->recording->edits)
                                           : ep_edits_new ();
}

EpEdits *
ep_edits_read (const EpRecording *recording, GPtrArray *warnings, GError **error)
{
  g_autofree char *path = ep_edits_path (recording->path);
  return read_edits (
      &(EpSharedFile){ path, FORMAT, VERSION, take_edits, &(Reading){ recording }, warnings }, NULL,
      error);
}

EpEdits *
ep_edits_save_change (const EpRecording *recording, const EpEdits *before, const EpEdits *after,
                      GError **error)
{
  g_autofree char *path = ep_edits_path (recording->path);
  Reading reading = { recording };
  const EpSharedFile file = { path, FORMAT, VERSION, take_edits, &reading };
  g_autoptr (EpSharedLock) lock = ep_shared_lock_take (path, error);
  g_autoptr (EpEdits) stored = lock != NULL ? read_edits (&file, lock, error) : NULL;
  if (stored == NULL)
    return NULL;
  g_autoptr (EpEdits) merged = ep_edits_apply_change (before, after, stored, recording);
  g_autoptr (EpEdits) edits = ep_edits_copy (merged);
  if (recording->format_version > 0)
    ep_edits_note_withdrawals (edits, before, after, recording->stream->rate_hz);
  if (!ep_edits_differ (stored, edits, recording))
    return g_steal_pointer (&edits);
  g_autoptr (JsonObject) object = ep_edits_to_json (edits);
  json_object_set_string_member (object, "recording_id", recording->id);
  json_object_set_string_member (object, "study_id", recording->study_id);
  return (!reading.set_aside || ep_shared_file_set_aside (path, "old", error))
                 && ep_shared_file_write (&file, object, error)
             ? g_steal_pointer (&edits)
             : NULL;
}

gboolean
ep_edits_set_aside (const char *recording_path, GError **error)
{
  g_autofree char *path = ep_edits_path (recording_path);
  return ep_shared_file_set_aside (path, "old", error);
}
