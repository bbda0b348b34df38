#include "engine/workspace.h"

#include "engine/live.h"
#include "engine/remote-study.h"
#include "engine/workspace-private.h"
#include "sources/remote/remote.h"
#include "sources/sources.h"

#define FINISH_POLL_US 2000

/* Starts the edits worker on @saved, with the set-up that @request asks for. The marks that are
 * edited from now on hold for that set-up, so it is saved with them. */
static gboolean
start_edits (EpWorkspace *self, const EpEdits *saved, const EpOpenRequest *request, GSource *wake,
             GError **error)
{
  self->edits = ep_edits_copy (saved);
  self->edits->has_patient = TRUE;
  g_array_set_size (self->edits->withdrawn, 0);
  if (request->profile != NULL || request->layout != NULL || request->kind != NULL
      || request->species != NULL) {
    g_autoptr (EpSetup) stored = self->edits->setup;
    self->edits->setup
        = ep_setup_make (self->recording->stream, stored != NULL ? stored : self->recording->setup,
                         request->profile, request->layout, error);
    if (self->edits->setup == NULL)
      return FALSE;
    if (request->kind != NULL)
      ep_setup_set_electrogram_kind (self->edits->setup,
                                     (EpKind) ep_name_index (ep_kind_names, request->kind));
    if (request->species != NULL)
      self->edits->setup->rules.species
          = (EpSpecies) ep_name_index (ep_species_names, request->species);
  }
  self->setup = self->edits->setup != NULL ? self->edits->setup : self->recording->setup;
  self->edits_worker = ep_edits_worker_new (
      self->recording, self->edits, request->path == NULL ? request->studies_folder : NULL, wake);
  return TRUE;
}

static gboolean
open_file (EpWorkspace *self, const EpOpenRequest *request, GSource *wake, GError **error)
{
  g_auto (EpIdentity) identity = { 0 };
  self->recording = ep_formats_open (request->path, &request->options, error);
  if (self->recording == NULL || !ep_identity_find (self->recording, &identity, error)
      || !start_edits (self, identity.edits, request, wake, error))
    return FALSE;
  self->recording->damage_is_gap = TRUE;
  EpEditsPlace *file = ep_file_place_new (self->recording, 0, identity.stored);
  if (identity.study != NULL)
    file->log_span = (EpSpan){ 0, self->recording->n_samples };
  ep_edits_worker_add_place (self->edits_worker, file, identity.edits);
  if (identity.study != NULL)
    ep_edits_worker_add_study (self->edits_worker, identity.study, identity.edits);
  return TRUE;
}

static gboolean
join_study (EpWorkspace *self, const EpOpenRequest *request, GSource *wake, GError **error)
{
  g_autoptr (EpEdits) none = ep_edits_new ();
  g_autoptr (EpStudy) study
      = ep_study_save_change (request->study, self->recording, none, none, error);
  g_autoptr (EpEdits) saved
      = study != NULL ? ep_study_as_edits (study, self->recording->stream) : NULL;
  if (saved == NULL || !start_edits (self, saved, request, wake, error))
    return FALSE;
  ep_edits_worker_add_study (self->edits_worker, study, saved);
  self->joined_study = TRUE;
  return TRUE;
}

static gboolean
join_server (EpWorkspace *self, const EpOpenRequest *request, GSource *wake, GError **error)
{
  if (request->study != NULL)
    return ep_fail (error, EP_ERROR_USAGE,
                    "a server has a study of its own, so it cannot record into an earlier one");
  EpEditsPlace *server = ep_server_place_new (self->acquisition, self->recording, error);
  if (server == NULL)
    return FALSE;
  if (!start_edits (self, server->seen, request, wake, error)) {
    ep_edits_place_free (server);
    return FALSE;
  }
  ep_edits_worker_add_place (self->edits_worker, server, server->seen);
  return TRUE;
}

static gboolean
open_source (EpWorkspace *self, const EpOpenRequest *request, GSource *wake, GError **error)
{
  EpSource *source = ep_sources_open (request->source, error);
  if (source == NULL)
    return FALSE;
  const gboolean served = ep_remote_join_study (source);
  self->acquisition = ep_acquisition_new (source, request->history_s, request->budget_bytes);
  self->recording = ep_live_new (self->acquisition);
  if (served || request->study != NULL)
    return (served ? join_server : join_study) (self, request, wake, error);
  g_autoptr (EpEdits) edits = ep_edits_new ();
  ep_fields_apply_change (ep_patient_fields, &edits->patient, &request->patient, &edits->patient);
  if (!start_edits (self, edits, request, wake, error))
    return FALSE;
  if (!ep_patient_is_empty (&request->patient))
    ep_edits_worker_need_study (self->edits_worker);
  return TRUE;
}

EpWorkspace *
ep_workspace_open (const EpOpenRequest *request, GSource *wake, GError **error)
{
  EpWorkspace *self = g_new0 (EpWorkspace, 1);
  self->events = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  self->source_events = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  self->sessions = g_array_new (FALSE, FALSE, sizeof (EpRecordedSession));
  self->undo = ep_workspace_new_changes ();
  self->redo = ep_workspace_new_changes ();
  if (!(request->path != NULL ? open_file : open_source) (self, request, wake, error)) {
    ep_workspace_free (self);
    return NULL;
  }
  self->beat_worker
      = ep_beat_worker_new (self->recording, self->acquisition, self->setup, self->edits, wake);
  self->beats = ep_beat_worker_beats (self->beat_worker);
  self->protocol_worker = ep_protocol_worker_new (self->recording, self->acquisition,
                                                  self->beat_worker, self->setup, wake);
  self->found_events = ep_protocol_worker_events (self->protocol_worker, &self->protocols);
  self->rhythm_worker
      = ep_rhythm_worker_new (self->recording, self->acquisition, self->setup, wake);
  self->episodes = ep_rhythm_worker_episodes (self->rhythm_worker);
  ep_workspace_merge_events (self);
  if (self->acquisition != NULL)
    ep_acquisition_start (self->acquisition);
  return self;
}

static EpRecordedSession *
last_session (const EpWorkspace *self)
{
  return &g_array_index (self->sessions, EpRecordedSession, self->sessions->len - 1);
}

static void
take_part (EpWorkspace *self, const EpRecorderPart *part)
{
  g_autoptr (EpRecording) review = part->review;
  if (self->reviewable) {
    last_session (self)->span.end = part->first_sample;
    g_array_append_vals (self->sessions,
                         &(EpRecordedSession){ NULL, { part->first_sample, G_MAXINT64 } }, 1);
  }
  last_session (self)->path = part->path;
  if (review != NULL)
    ep_live_add_session (self->recording, review, part->first_sample);
  self->reviewable = TRUE;
}

static void
review_server (EpWorkspace *self)
{
  g_autoptr (EpRecording) review
      = self->reviews_server ? NULL : ep_server_review_new (self->acquisition);
  if (review != NULL)
    ep_live_add_session (self->recording, review, 0);
  self->reviews_server |= review != NULL;
}

static EpWorkspaceChanges
tend_recorder (EpWorkspace *self)
{
  const EpRecorderState state = ep_recorder_state (self->recorder);
  for (EpRecorderPart part; ep_recorder_take_part (self->recorder, &part);)
    take_part (self, &part);
  if (!state.ended)
    return 0;
  const GError *error = ep_recorder_error (self->recorder);
  self->record_error = error != NULL ? g_error_copy (error) : NULL;
  last_session (self)->span.end = self->record_start + state.durable_samples;
  g_clear_pointer (&self->recorder, ep_recorder_free);
  return EP_WORKSPACE_RECORDER;
}

EpWorkspaceChanges
ep_workspace_poll (EpWorkspace *self)
{
  g_autoptr (GArray) old_beats = self->beats;
  self->beats = ep_beat_worker_beats (self->beat_worker);
  EpWorkspaceChanges news
      = ep_workspace_put_in_force (self, ep_edits_worker_edits (self->edits_worker))
        | (self->beats != old_beats ? EP_WORKSPACE_BEATS : 0);
  g_autoptr (GArray) old_found = self->found_events;
  self->found_events = ep_protocol_worker_events (self->protocol_worker, &self->protocols);
  g_autoptr (GArray) old_episodes = self->episodes;
  self->episodes = ep_rhythm_worker_episodes (self->rhythm_worker);
  ep_findings_take_episodes (&self->protocols, self->episodes);
  if (self->found_events != old_found || self->episodes != old_episodes) {
    ep_workspace_merge_events (self);
    news |= EP_WORKSPACE_EVENTS;
  }
  if (self->acquisition == NULL)
    return news;
  review_server (self);
  const guint n_known = self->source_events->len;
  ep_acquisition_read_log (self->acquisition, &self->log_cursor, self->source_events);
  for (guint i = n_known; i < self->source_events->len; i++) {
    const EpEvent *event = &g_array_index (self->source_events, EpEvent, i);
    ep_events_add (self->events, event->sample, event->kind, event->text);
    news |= EP_WORKSPACE_EVENTS;
  }
  return news | (self->recorder != NULL ? tend_recorder (self) : 0);
}

static void
finish_recording (EpWorkspace *self)
{
  ep_workspace_stop_recording (self);
  while (ep_workspace_poll (self), self->recorder != NULL)
    g_usleep (FINISH_POLL_US);
}

void
ep_workspace_free (EpWorkspace *self)
{
  if (self->recorder != NULL)
    finish_recording (self);
  /* A server takes the last edits only from a client that it still hears. */
  g_clear_pointer (&self->edits_worker, ep_edits_worker_free);
  if (self->acquisition != NULL)
    ep_acquisition_stop (self->acquisition);
  g_clear_pointer (&self->protocol_worker, ep_protocol_worker_free);
  g_clear_pointer (&self->rhythm_worker, ep_rhythm_worker_free);
  g_clear_pointer (&self->episodes, g_array_unref);
  g_clear_pointer (&self->found_events, g_array_unref);
  g_clear_pointer (&self->beat_worker, ep_beat_worker_unref);
  g_clear_pointer (&self->recording, ep_recording_unref);
  g_clear_pointer (&self->acquisition, ep_acquisition_unref);
  g_clear_pointer (&self->edits, ep_edits_unref);
  g_clear_pointer (&self->beats, g_array_unref);
  g_clear_error (&self->record_error);
  g_array_unref (self->events);
  g_array_unref (self->source_events);
  g_array_unref (self->sessions);
  g_array_unref (self->undo);
  g_array_unref (self->redo);
  g_free (self);
}

gint64
ep_workspace_record_start (const EpWorkspace *self)
{
  const EpSpan held = ep_ring_span (ep_acquisition_ring (self->acquisition));
  gint64 first = held.end - ep_acquisition_history_samples (self->acquisition);
  if (self->record_error != NULL)
    first = MAX (first, last_session (self)->span.end);
  /* A whole second, so that a replay cuts its samples into strides as the live run did. */
  const gint64 second = MAX (llround (self->recording->stream->rate_hz), 1);
  first = ep_floor_divide (first, second) * second;
  return first >= held.start ? first
                             : MIN (-ep_floor_divide (-held.start, second) * second, held.end);
}

void
ep_workspace_set_nearfield (EpWorkspace *self, const EpNearfieldPlan *plan)
{
  self->nearfield = *plan;
}

void
ep_workspace_record (EpWorkspace *self, const char *path, gint64 first_sample)
{
  const EpRecorderPlan plan = {
    .path = path,
    .setup = self->setup,
    .edits_worker = self->edits_worker,
    .first_sample = first_sample,
    .nearfield = self->nearfield,
  };
  const EpRecordedSession session = { ep_text (""), { first_sample, G_MAXINT64 } };
  g_array_append_val (self->sessions, session);
  g_clear_error (&self->record_error);
  self->record_start = first_sample;
  self->stopping = FALSE;
  self->reviewable = FALSE;
  self->recorder = ep_recorder_start (self->acquisition, &plan);
}

void
ep_workspace_stop_recording (EpWorkspace *self)
{
  if (self->recorder == NULL)
    return;
  self->stopping = TRUE;
  ep_recorder_stop (self->recorder);
}

const EpRecordedSession *
ep_workspace_session_at (const EpWorkspace *self, gdouble sample)
{
  for (guint i = self->sessions->len; i-- > 0;) {
    const EpRecordedSession *session = &g_array_index (self->sessions, EpRecordedSession, i);
    if (sample >= (gdouble) session->span.start && sample < (gdouble) session->span.end)
      return session;
  }
  return NULL;
}
