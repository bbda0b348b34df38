/* The document's study: its patient, and the sessions that are recorded into it. */
#include "store/study.h"
#include "ui/kit/task.h"
#include "ui/model/document.h"
#include "ui/model/settings.h"

typedef struct {
  EpDocument *document;
  const EpWorkspace *workspace; /* only to tell whether it has been replaced */
  EpText studies_folder;
  EpText study;
  EpPatient patient;
  char *path;
} Job;

static void
clear_job (gpointer data)
{
  Job *job = data;
  g_object_unref (job->document);
  g_free (job->path);
}

gboolean
ep_document_is_recording (const EpDocument *self)
{
  return self->starting || (self->workspace != NULL && self->workspace->recorder != NULL);
}

EpRemoteState
ep_document_server (const EpDocument *self)
{
  return self->workspace != NULL && self->workspace->acquisition != NULL
             ? ep_remote_state (ep_acquisition_source (self->workspace->acquisition))
             : (EpRemoteState){ 0 };
}

static gboolean
find_path (gpointer data, const EpProgress *progress, GError **error)
{
  Job *job = data;
  if (job->study == NULL) {
    g_autofree char *study = ep_study_create (job->studies_folder, &job->patient, error);
    if (study == NULL)
      return FALSE;
    job->study = ep_intern (study);
  }
  job->path = ep_study_next_session_path (job->study);
  return TRUE;
}

static void
start_session (gpointer data, const GError *error)
{
  const Job *job = data;
  EpDocument *self = job->document;
  if (!self->starting || self->workspace != job->workspace)
    return;
  self->starting = FALSE;
  if (error != NULL) {
    self->start_error = g_error_copy (error);
  } else {
    self->study = job->study;
    ep_workspace_record (self->workspace, job->path, self->start_from);
    const EpPatient *patient = ep_workspace_patient (self->workspace);
    if (memcmp (patient, &job->patient, sizeof *patient) != 0)
      ep_document_set_patient (self, patient);
  }
  ep_document_changed (self, EP_CHANGE_STATE);
}

void
ep_document_record (EpDocument *self, const char *studies_folder)
{
  static const EpTask task = { NULL, find_path, start_session, clear_job };
  if (ep_document_is_recording (self) || !ep_workspace_is_running (self->workspace))
    return;
  g_autofree char *usual = ep_settings_studies_folder (self->settings);
  const Job job = {
    g_object_ref (self),
    self->workspace,
    ep_intern (studies_folder != NULL ? studies_folder : usual),
    studies_folder != NULL ? NULL : self->study,
    *ep_workspace_patient (self->workspace),
  };
  self->starting = TRUE;
  self->start_from = ep_workspace_record_start (self->workspace);
  g_clear_error (&self->start_error);
  ep_task_run (NULL, &task, &job, sizeof job);
  ep_document_changed (self, EP_CHANGE_STATE);
}

void
ep_document_stop_recording (EpDocument *self)
{
  ep_workspace_stop_recording (self->workspace);
  ep_document_changed (self, EP_CHANGE_STATE);
}

static gboolean
store_patient (gpointer data, const EpProgress *progress, GError **error)
{
  const Job *job = data;
  EpPatient old;
  /* A file outside a study has its patient in its edits alone. */
  return !ep_study_get_patient (job->study, &old, NULL)
         || ep_study_set_patient (job->study, &job->patient, error);
}

static void
on_patient_stored (gpointer data, const GError *error)
{
  if (error != NULL)
    ep_document_fail (((Job *) data)->document, _ ("The patient's details were not saved"), error);
}

char *
ep_document_folder (const EpDocument *self)
{
  return self->workspace->acquisition != NULL
             ? g_strdup (self->study)
             : g_path_get_dirname (self->workspace->recording->path);
}

void
ep_document_set_patient (EpDocument *self, const EpPatient *patient)
{
  static const EpTask task = { NULL, store_patient, on_patient_stored, clear_job };
  g_autofree char *folder = ep_document_folder (self);
  if (folder != NULL) {
    const Job job = { g_object_ref (self), .study = ep_intern (folder), .patient = *patient };
    ep_task_queue (NULL, &task, &job, sizeof job);
  }
  ep_workspace_set_patient (self->workspace, patient);
  ep_document_changed (self, EP_CHANGE_EDITS);
}

void
ep_document_set_study (EpDocument *self, const char *folder, const EpPatient *patient)
{
  self->study = ep_intern (folder);
  const EpPatient nobody = ep_patient_empty ();
  ep_workspace_set_patient (self->workspace, patient != NULL ? patient : &nobody);
  ep_document_changed (self, EP_CHANGE_EDITS);
}
