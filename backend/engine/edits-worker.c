#include "engine/edits-worker.h"

#include "core/debug-log.h"
#include "engine/worker.h"
#include "store/edits-change.h"

#define FOLLOW_US 250000
#define RETRY_US 2000000

struct EpEditsWorker {
  EpWorker worker;
  EpRecording *recording;
  GMutex study_mutex; /* held while a study is made */

  /* Under the worker's mutex. */
  EpEdits *edits;
  gboolean edited; /* settings that came with the command line are saved only with an edit */
  guint n_changes; /* of the edits, or of a place's share */
  guint n_saved;
  EpText problem;
  GPtrArray *places;     /* it only grows */
  EpEditsPlace *session; /* the newest, or NULL */
  EpEditsPlace *study;   /* or NULL */
  const char *studies_folder;
  EpText study_folder;
  EpText study_id;
  gboolean needs_study;
  gboolean recorded;
};

static void
replace (EpEdits **edits, EpEdits *with)
{
  ep_edits_unref (*edits);
  *edits = with;
}

/* With the mutex held. */
static void
note_change (EpEditsWorker *self)
{
  self->n_changes++;
  ep_worker_poke (&self->worker);
}

/* With the mutex held: counts a change that came from elsewhere as one that @place has. */
static void
count_as_sent (const EpEditsWorker *self, EpEditsPlace *place, const EpEdits *before,
               const EpEdits *after)
{
  g_autoptr (EpEdits) old = ep_edits_place_share (place, before, self->recording);
  g_autoptr (EpEdits) new = ep_edits_place_share (place, after, self->recording);
  replace (&place->sent, ep_edits_apply_change (old, new, place->sent, place->recording));
}

/* With the mutex held: takes in how @held differs from what @place was @expected to hold. Whoever
 * made that change has saved it wherever it belongs. */
static void
follow (EpEditsWorker *self, EpEditsPlace *place, const EpEdits *expected, const EpEdits *held)
{
  g_autoptr (EpEdits) before = ep_edits_place_given (place, expected);
  g_autoptr (EpEdits) after = ep_edits_place_given (place, held);
  if (!ep_edits_differ (before, after, self->recording))
    return;
  replace (&self->edits, ep_edits_apply_change (before, after, self->edits, self->recording));
  for (guint i = 0; i < self->places->len; i++) {
    EpEditsPlace *other = self->places->pdata[i];
    if (other == place || !(place->passed_on || (place->is_session && other->is_session)))
      count_as_sent (self, other, before, after);
  }
  self->edited |= place->passed_on;
  note_change (self);
  ep_worker_announce (&self->worker);
}

/* Fails only where a change could not be saved. */
static gboolean
tend_place (EpEditsWorker *self, EpEditsPlace *place, gboolean may_differ, GError **error)
{
  const gboolean writable
      = may_differ && (place->ops->is_writable == NULL || place->ops->is_writable (place));
  g_mutex_lock (&self->worker.mutex);
  const gboolean retired = place->takes == 0;
  g_autoptr (EpEdits) share = writable && self->edited
                                  ? ep_edits_place_share (place, self->edits, self->recording)
                                  : NULL;
  g_mutex_unlock (&self->worker.mutex);
  const gboolean sending = share != NULL && ep_edits_differ (place->sent, share, place->recording);
  if (retired || (!sending && !place->ops->has_changed (place)))
    return TRUE;
  g_autoptr (EpEdits) held
      = place->ops->exchange (place, sending ? place->sent : NULL, share, sending ? error : NULL);
  if (held == NULL)
    return !sending;
  g_autoptr (EpEdits) expected
      = sending ? ep_edits_apply_change (place->sent, share, place->seen, place->recording)
                : ep_edits_ref (place->seen);
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  if (sending)
    replace (&place->sent, ep_edits_ref (share));
  replace (&place->seen, ep_edits_ref (held));
  follow (self, place, expected, held);
  return TRUE;
}

static gboolean
make_study (EpEditsWorker *self, GError **error)
{
  g_autoptr (GMutexLocker) making = g_mutex_locker_new (&self->study_mutex);
  g_mutex_lock (&self->worker.mutex);
  const char *studies_folder
      = self->study == NULL && self->needs_study ? self->studies_folder : NULL;
  const EpPatient patient = self->edits->patient;
  const EpText id = self->study_id;
  g_mutex_unlock (&self->worker.mutex);
  if (studies_folder == NULL)
    return TRUE;
  g_autoptr (EpStudy) study
      = ep_study_create (studies_folder, &patient, id[0] != '\0' ? id : NULL, error);
  if (study == NULL)
    return FALSE;
  g_autoptr (EpEdits) saved = ep_study_as_edits (study, self->recording->stream);
  ep_edits_worker_add_study (self, study, saved);
  return TRUE;
}

static gint64
step (gpointer data)
{
  EpEditsWorker *self = data;
  g_autoptr (GError) error = NULL;
  g_mutex_lock (&self->worker.mutex);
  const guint n_changes = self->n_changes;
  const gboolean unsaved = n_changes != self->n_saved;
  g_mutex_unlock (&self->worker.mutex);
  make_study (self, &error);
  /* The newest first: a server, which may keep it waiting, is the oldest. */
  g_mutex_lock (&self->worker.mutex);
  for (guint i = self->places->len; i-- > 0;) {
    EpEditsPlace *place = self->places->pdata[i];
    g_mutex_unlock (&self->worker.mutex);
    tend_place (self, place, unsaved || place->ops->is_writable != NULL,
                error == NULL ? &error : NULL);
    g_mutex_lock (&self->worker.mutex);
  }
  const EpText problem = error != NULL ? ep_text (error->message) : NULL;
  const gboolean news = problem != self->problem;
  if (news || (unsaved && error == NULL))
    ep_worker_announce (&self->worker);
  self->problem = problem;
  self->n_saved = error == NULL ? n_changes : n_changes - 1;
  g_mutex_unlock (&self->worker.mutex);
  if (news)
    ep_debug (EP_DEBUG_FILES, "saving edits: %s", ep_debug_outcome (error));
  return error != NULL ? RETRY_US : FOLLOW_US;
}

EpEditsWorker *
ep_edits_worker_new (EpRecording *recording, const EpEdits *edits, const char *studies_folder,
                     GSource *wake)
{
  EpEditsWorker *self = g_new0 (EpEditsWorker, 1);
  self->recording = ep_recording_ref (recording);
  self->edits = ep_edits_ref (edits);
  self->places = g_ptr_array_new_with_free_func ((GDestroyNotify) ep_edits_place_free);
  self->studies_folder = ep_intern (studies_folder);
  self->study_id = ep_text ("");
  g_mutex_init (&self->study_mutex);
  ep_worker_start (&self->worker, "edits", step, self, wake);
  return self;
}

void
ep_edits_worker_free (EpEditsWorker *self)
{
  ep_worker_join (&self->worker);
  step (self);
  if (self->problem != NULL)
    g_printerr (_ ("epicard: edits were not saved: %s\n"), self->problem);
  ep_worker_stop (&self->worker);
  g_ptr_array_unref (self->places);
  ep_edits_unref (self->edits);
  ep_recording_unref (self->recording);
  g_mutex_clear (&self->study_mutex);
  g_free (self);
}

/* With the mutex held. */
static void
add_place (EpEditsWorker *self, EpEditsPlace *place, const EpEdits *saved)
{
  replace (&place->sent, ep_edits_place_share (place, saved, place->recording));
  g_ptr_array_add (self->places, place);
  note_change (self);
}

void
ep_edits_worker_add_place (EpEditsWorker *self, EpEditsPlace *place, const EpEdits *saved)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  add_place (self, place, saved);
}

void
ep_edits_worker_add_study (EpEditsWorker *self, const EpStudy *study, const EpEdits *saved)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  self->study = ep_study_place_new (self->recording, study);
  self->study_folder = study->folder;
  self->study_id = study->id;
  add_place (self, self->study, saved);
}

EpEdits *
ep_edits_worker_edits (EpEditsWorker *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  return ep_edits_ref (self->edits);
}

void
ep_edits_worker_change (EpEditsWorker *self, const EpEdits *before, const EpEdits *after)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  replace (&self->edits, self->edits == before
                             ? ep_edits_ref (after)
                             : ep_edits_apply_change (before, after, self->edits, self->recording));
  self->edited = TRUE;
  note_change (self);
}

EpSaveState
ep_edits_worker_state (EpEditsWorker *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  return (EpSaveState){ self->n_saved == self->n_changes, self->problem, self->study_folder,
                        self->recorded };
}

void
ep_edits_worker_need_study (EpEditsWorker *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  self->needs_study = self->edited = TRUE;
  note_change (self);
}

void
ep_edits_worker_move_study (EpEditsWorker *self, const char *studies_folder)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  if (self->study != NULL)
    self->study->takes = 0;
  self->study = NULL;
  self->study_folder = NULL;
  self->studies_folder = ep_intern (studies_folder);
}

char *
ep_edits_worker_next_session (EpEditsWorker *self, GError **error)
{
  ep_edits_worker_need_study (self);
  if (!make_study (self, error))
    return NULL;
  g_mutex_lock (&self->worker.mutex);
  const EpText folder = self->study_folder;
  self->recorded = TRUE;
  g_mutex_unlock (&self->worker.mutex);
  if (folder == NULL)
    ep_fail (error, EP_ERROR_USAGE, "there is no folder for studies to record in");
  return folder != NULL ? ep_study_next_session_path (folder) : NULL;
}

EpText
ep_edits_worker_study_id (EpEditsWorker *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  return self->study_id;
}

void
ep_edits_worker_begin_session (EpEditsWorker *self, EpRecording *session, gint64 first_sample)
{
  g_autoptr (EpEdits) none = ep_edits_new ();
  EpEditsPlace *place = ep_file_place_new (session, first_sample, none);
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  if (self->session != NULL) {
    self->session->final_conclusion = ep_text (self->edits->conclusion);
    self->session->log_span.end
        = MIN (self->session->log_span.end, MAX (first_sample, self->session->span.end));
  }
  /* The session itself holds the patient. A reviewer's settings must not change the live view. */
  place->takes = EP_SHARE_ALL & ~EP_SHARE_PATIENT;
  place->gives = EP_SHARE_RECORDS | EP_SHARE_PICTURES;
  place->is_session = TRUE;
  place->span.start = first_sample;
  /* Without a study, the sessions hold what is entered between them too. */
  if (self->study != NULL)
    place->log_span.start = first_sample;
  self->session = place;
  self->edited = TRUE;
  add_place (self, place, none);
}

void
ep_edits_worker_end_session (EpEditsWorker *self, gint64 end_sample)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  EpEditsPlace *place = self->session;
  place->span.end = end_sample;
  if (self->study != NULL)
    place->log_span.end = end_sample;
  place->final_setup
      = ep_setup_ref (self->edits->setup != NULL ? self->edits->setup : self->recording->setup);
  note_change (self);
}
