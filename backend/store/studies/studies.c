/* Listing and searching the studies of a folder. */
#include "store/studies/studies.h"
#include "store/file.h"
#include "store/identity.h"
#include "store/session/recover.h"
#include "store/session/session.h"

static void
clear_session (gpointer data)
{
  g_array_unref (((EpListedSession *) data)->kept);
}

static void
free_study (gpointer data)
{
  EpListedStudy *study = data;
  g_array_unref (study->sessions);
  g_free (study);
}

static EpListedSession
describe_session (const char *path)
{
  EpListedSession session = { .path = ep_text (path), .problem = ep_text ("") };
  g_autoptr (GError) error = NULL;
  g_autoptr (EpRecording) recording = ep_session_open (path, &error);
  g_autoptr (EpEdits) edits = recording != NULL ? ep_edits_load (recording, NULL) : NULL;
  session.conflict = ep_text (edits != NULL ? edits->patient_conflict : NULL);
  session.kept
      = edits != NULL ? g_array_copy (edits->kept) : g_array_new (FALSE, TRUE, sizeof (EpKeptBeat));
  if (recording == NULL) {
    session.problem = ep_text (error->message);
    return session;
  }
  session.start_time_us = recording->stream->start_time_us;
  session.rate_hz = recording->stream->rate_hz;
  session.length_s = (gdouble) recording->n_samples / session.rate_hz;
  session.simulated = recording->stream->simulated;
  session.complete = recording->complete;
  return session;
}

static gint
compare_newest_first (gconstpointer first, gconstpointer second)
{
  const EpListedStudy *one = *(EpListedStudy *const *) first;
  const EpListedStudy *other = *(EpListedStudy *const *) second;
  const gint order = strcmp (other->date, one->date);
  return order != 0 ? order : strverscmp (other->folder, one->folder);
}

GPtrArray *
ep_studies_list (const char *studies_folder, const char *query)
{
  GPtrArray *studies = g_ptr_array_new_with_free_func (free_study);
  g_auto (GStrv) folders = ep_folder_list (studies_folder, "", NULL);
  for (gsize i = 0; folders != NULL && folders[i] != NULL; i++) {
    g_autofree char *name = g_path_get_basename (folders[i]);
    g_auto (GStrv) paths = name[0] != '.' ? ep_folder_list (folders[i], ".h5", NULL) : NULL;
    g_autoptr (EpStudy) details = paths != NULL ? ep_study_read (folders[i], NULL, NULL) : NULL;
    /* Sessions stay findable when the details of their study are lost. */
    if (paths == NULL || (details == NULL && paths[0] == NULL))
      continue;
    EpListedStudy study
        = { ep_text (folders[i]),
            details != NULL && details->date[0] != '\0' ? details->date : ep_text (name),
            details != NULL ? details->patient : ep_patient_empty () };
    if (!ep_study_matches (&study, query))
      continue;
    study.sessions = g_array_new (FALSE, TRUE, sizeof (EpListedSession));
    g_array_set_clear_func (study.sessions, clear_session);
    for (gsize k = 0; paths[k] != NULL; k++) {
      const EpListedSession session = describe_session (paths[k]);
      g_array_append_val (study.sessions, session);
    }
    g_ptr_array_add (studies, g_memdup2 (&study, sizeof study));
  }
  g_ptr_array_sort (studies, compare_newest_first);
  return studies;
}

static char *
fold (const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  g_autofree char *lower = g_utf8_casefold (valid, -1);
  g_autofree char *apart = g_utf8_normalize (lower, -1, G_NORMALIZE_ALL);
  GString *folded = g_string_new (NULL);
  for (const char *at = apart; *at != '\0'; at = g_utf8_next_char (at))
    if (!g_unichar_ismark (g_utf8_get_char (at)))
      g_string_append_unichar (folded, g_utf8_get_char (at));
  return g_string_free (folded, FALSE);
}

gboolean
ep_study_matches (const EpListedStudy *study, const char *query)
{
  const EpPatient *patient = &study->patient;
  g_autofree char *fields
      = g_strjoin ("\n", ep_text_or_empty (patient->name), ep_text_or_empty (patient->id),
                   ep_text_or_empty (patient->birth_date), ep_text_or_empty (study->date), NULL);
  g_autofree char *haystack = fold (fields);
  g_autofree char *wanted = fold (ep_text_or_empty (query));
  g_auto (GStrv) words = g_strsplit_set (wanted, " ,\t", -1);
  for (gsize i = 0; words[i] != NULL; i++)
    if (strstr (haystack, words[i]) == NULL)
      return FALSE;
  return TRUE;
}

GStrv
ep_studies_interrupted (const char *studies_folder)
{
  g_autoptr (GStrvBuilder) found = g_strv_builder_new ();
  g_auto (GStrv) folders = ep_folder_list (studies_folder, "", NULL);
  for (gsize i = 0; folders != NULL && folders[i] != NULL; i++) {
    g_auto (GStrv) paths = ep_folder_list (folders[i], ".h5", NULL);
    for (gsize k = 0; paths != NULL && paths[k] != NULL; k++)
      if (ep_session_is_interrupted (paths[k]))
        g_strv_builder_add (found, paths[k]);
  }
  return g_strv_builder_end (found);
}
