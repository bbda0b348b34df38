/* The document's study: its patient, its log, and the sessions that are recorded into it. */
#include "ui/model/document.h"
#include "ui/model/settings.h"

gboolean
ep_document_is_recording (const EpDocument *self)
{
  return self->workspace != NULL && self->workspace->recorder != NULL;
}

EpText
ep_document_unsaved (const EpDocument *self)
{
  return self->workspace != NULL ? ep_edits_worker_state (self->workspace->edits_worker).problem
                                 : NULL;
}

char *
ep_document_folder (const EpDocument *self)
{
  return self->workspace->acquisition != NULL
             ? g_strdup (ep_edits_worker_state (self->workspace->edits_worker).study)
             : g_path_get_dirname (self->workspace->recording->path);
}

void
ep_document_follow_studies_folder (EpDocument *self)
{
  g_autofree char *study = ep_document_folder (self);
  g_autofree char *usual = ep_settings_studies_folder (self->settings);
  if (study == NULL)
    ep_edits_worker_move_study (self->workspace->edits_worker, usual);
}

void
ep_document_record (EpDocument *self, const char *studies_folder)
{
  if (ep_document_is_recording (self) || !ep_workspace_is_running (self->workspace))
    return;
  if (studies_folder != NULL)
    ep_edits_worker_move_study (self->workspace->edits_worker, studies_folder);
  else
    ep_document_follow_studies_folder (self);
  ep_workspace_record (self->workspace, NULL, ep_workspace_record_start (self->workspace));
  ep_document_changed (self, EP_CHANGE_STATE);
}

gdouble
ep_document_recorded_s (const EpDocument *self)
{
  const EpRemoteState server = ep_document_server (self);
  return server.in_control && server.recording
             ? server.recorded_s
             : (gdouble) (ep_recording_extent (self->workspace->recording).end
                          - self->workspace->record_start)
                   / ep_document_rate_hz (self);
}

void
ep_document_stop_recording (EpDocument *self)
{
  ep_workspace_stop_recording (self->workspace);
  ep_document_changed (self, EP_CHANGE_STATE);
}

void
ep_document_log (EpDocument *self, gdouble sample, const char *kind, const char *text)
{
  ep_document_follow_studies_folder (self);
  ep_workspace_log (self->workspace, sample, kind, text);
  ep_document_changed (self, EP_CHANGE_EDITS | EP_CHANGE_EVENTS);
}

void
ep_document_correct_patient (EpDocument *self, const EpPatient *patient)
{
  ep_document_follow_studies_folder (self);
  ep_workspace_correct_patient (self->workspace, patient);
  ep_document_changed (self, EP_CHANGE_EDITS | EP_CHANGE_EVENTS | EP_CHANGE_STATE);
}

void
ep_document_next_patient (EpDocument *self, const EpPatient *patient, const char *study)
{
  const EpRemoteState server = ep_document_server (self);
  const EpPatient nobody = ep_patient_empty ();
  if (!server.shares_study)
    ep_document_open_again (self, patient, study);
  else if (study != NULL)
    ep_document_say (self, "%s",
                     _ ("A server has a study of its own, and cannot record into an earlier one"));
  else if (!server.in_control || server.lost)
    ep_document_say (self, "%s",
                     _ ("Only the window that controls the server can go on to the next patient"));
  else
    ep_remote_next_patient (ep_acquisition_source (self->workspace->acquisition),
                            patient != NULL ? patient : &nobody);
}
