#include "store/identity.h"

#include "store/edits-file.h"

/* A study of version 1 knows its sessions only by the names that it gave them. An anonymous copy
 * has no start. */
static gboolean
lies_in_own_study (const EpRecording *recording, const EpStudy *study)
{
  g_autofree char *name = g_path_get_basename (recording->path);
  if (recording->study_id[0] != '\0')
    return recording->study_id == study->id;
  return study->from_version_1
         && (recording->format_version == 1
             || (recording->format_version > 1 && recording->stream->start_time_us != 0))
         && g_regex_match_simple ("^(session|position)-\\d+(-\\d+)?\\.h5$", name, G_REGEX_RAW, 0);
}

/* Whether @own is the patient of @study, as they are now or were before a correction. */
static gboolean
is_patient_of (const EpPatient *own, const EpStudy *study)
{
  gboolean known = !ep_patient_is_renamed (own, &study->patient);
  for (guint i = 0; i < study->former_patients->len; i++)
    known = known
            || !ep_patient_is_renamed (own, &g_array_index (study->former_patients, EpPatient, i));
  return known;
}

/* Gives @edits the patient of @study where it speaks for @recording, and returns whether it does.
 */
static gboolean
weigh_study (const EpRecording *recording, const EpStudy *study, EpEdits *edits)
{
  const EpPatient own = edits->patient;
  const gboolean member = lies_in_own_study (recording, study);
  const gboolean blank = ep_patient_is_empty (&study->patient) && study->former_patients->len == 0;
  const gboolean agrees = blank || is_patient_of (&own, study);
  const gboolean speaks
      = member
        && (agrees
            || (recording->study_id[0] == '\0' && !ep_patient_ids_differ (&own, &study->patient)));
  if (speaks && !blank)
    edits->patient = study->patient;
  if (!agrees)
    edits->patient_conflict
        = ep_text_printf (_ ("the recording names %s, but the study in its folder names %s; it is "
                             "shown under the %s"),
                          ep_patient_label (&own), ep_patient_label (&study->patient),
                          speaks ? _ ("second") : _ ("first"));
  return speaks;
}

static void
remove_events (GArray *events, const GArray *unwanted, gdouble rate_hz)
{
  for (guint i = events->len; i-- > 0;)
    if (ep_events_find (unwanted, &g_array_index (events, EpEvent, i), rate_hz) >= 0)
      g_array_remove_index (events, i);
}

/* An entry may be in the session, in its edits and in the study's log, and counts once. */
static void
join_logs (EpRecording *recording, EpEdits *edits, const EpStudy *study)
{
  const gdouble rate_hz = recording->stream->rate_hz;
  g_autoptr (EpEdits) logged = study != NULL && recording->stream->start_time_us != 0
                                   ? ep_study_as_edits (study, recording->stream)
                                   : ep_edits_new ();
  for (guint i = 0; i < logged->events->len; i++) {
    const EpEvent *event = &g_array_index (logged->events, EpEvent, i);
    if (ep_events_find (edits->events, event, rate_hz) < 0)
      ep_events_add (edits->events, event->sample, event->kind, event->text);
  }
  remove_events (edits->events, logged->withdrawn, rate_hz);
  remove_events (recording->events, logged->withdrawn, rate_hz);
  remove_events (recording->events, edits->withdrawn, rate_hz);
  remove_events (edits->events, recording->events, rate_hz);
  g_array_set_size (edits->withdrawn, 0);
}

gboolean
ep_identity_find (EpRecording *recording, EpIdentity *identity, GError **error)
{
  *identity = (EpIdentity){ .stored = ep_edits_read (recording, recording->warnings, error) };
  if (identity->stored == NULL)
    return FALSE;
  EpEdits *edits = identity->edits = ep_edits_copy (identity->stored);
  if (!edits->has_patient)
    edits->patient = recording->patient;
  edits->has_patient = TRUE;
  g_autofree char *folder = g_path_get_dirname (recording->path);
  g_autoptr (GError) cause = NULL;
  g_autoptr (EpStudy) study = ep_study_read (folder, recording->warnings, &cause);
  if (study == NULL && cause->code != EP_ERROR_NOT_FOUND)
    ep_recording_warn (recording, "%s; the study's patient and log are left out", cause->message);
  if (study != NULL && weigh_study (recording, study, edits))
    identity->study = g_steal_pointer (&study);
  join_logs (recording, edits, identity->study);
  return TRUE;
}

void
ep_identity_clear (EpIdentity *identity)
{
  g_clear_pointer (&identity->edits, ep_edits_unref);
  g_clear_pointer (&identity->stored, ep_edits_unref);
  g_clear_pointer (&identity->study, ep_study_free);
}

EpEdits *
ep_edits_load (EpRecording *recording, GError **error)
{
  g_auto (EpIdentity) identity = { 0 };
  if (!ep_identity_find (recording, &identity, error))
    return NULL;
  if (identity.edits->patient_conflict != NULL)
    ep_recording_warn (recording, "%s: conflict: %s", recording->path,
                       identity.edits->patient_conflict);
  return g_steal_pointer (&identity.edits);
}
