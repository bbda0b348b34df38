#include "engine/workspace.h"

#include "engine/live.h"
#include "engine/remote-study.h"
#include "sources/remote/remote.h"
#include "sources/sources.h"
#include "store/edits-change.h"

#define MAX_UNDO 200
#define FINISH_POLL_US 2000

typedef struct {
  EpEdits *before;
  EpEdits *after;
} Change;

static void
clear_change (gpointer data)
{
  Change *change = data;
  ep_edits_unref (change->before);
  ep_edits_unref (change->after);
}

static GArray *
new_changes (void)
{
  GArray *changes = g_array_new (FALSE, FALSE, sizeof (Change));
  g_array_set_clear_func (changes, clear_change);
  return changes;
}

static void
merge_events (EpWorkspace *self)
{
  const GArray *lists[]
      = { self->source_events, self->recording->events, self->found_events, self->edits->events };
  g_array_set_size (self->events, 0);
  for (gsize list = 0; list < G_N_ELEMENTS (lists); list++)
    for (guint i = 0; i < lists[list]->len; i++) {
      const EpEvent *event = &g_array_index (lists[list], EpEvent, i);
      if (lists[list] != self->edits->events
          || ep_events_find (self->recording->events, event, self->recording->stream->rate_hz) < 0)
        ep_events_add (self->events, event->sample, event->kind, event->text);
    }
  ep_episodes_log (self->episodes, self->recording->stream->rate_hz, self->events);
}

/* Starts the edits worker on @saved, with the set-up that @request asks for. The marks that are
 * edited from now on hold for that set-up, so it is saved with them. */
static gboolean
start_edits (EpWorkspace *self, const EpEdits *saved, const EpOpenRequest *request, GSource *wake,
             GError **error)
{
  self->edits = ep_edits_copy (saved);
  self->edits->has_patient = TRUE;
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
  self->undo = new_changes ();
  self->redo = new_changes ();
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
  merge_events (self);
  if (self->acquisition != NULL)
    ep_acquisition_start (self->acquisition);
  return self;
}

/* Takes @edits. */
static EpWorkspaceChanges
put_in_force (EpWorkspace *self, EpEdits *edits)
{
  g_autoptr (EpEdits) old = self->edits;
  const EpSetup *old_setup = self->setup;
  self->edits = edits;
  if (self->edits == old)
    return 0;
  self->setup = self->edits->setup != NULL ? self->edits->setup : self->recording->setup;
  ep_beat_worker_configure (self->beat_worker, self->setup, self->edits);
  ep_protocol_worker_configure (self->protocol_worker, self->setup);
  ep_rhythm_worker_configure (self->rhythm_worker, self->setup);
  const gboolean logged = !ep_records_equal (ep_event_fields, old->events, self->edits->events);
  if (logged)
    merge_events (self);
  return EP_WORKSPACE_EDITS | (logged ? EP_WORKSPACE_EVENTS : 0)
         | (self->setup != old_setup ? EP_WORKSPACE_SETUP : 0);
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
  gint next = (gint) self->beats->len;
  while (next > 0
         && g_array_index (self->beats, EpBeatTime, next - 1).sample > self->stored_beat_sample)
    next--;
  for (; next < (gint) self->beats->len; next++) {
    const EpBeatTime *beat = &g_array_index (self->beats, EpBeatTime, next);
    if (!beat->by_hand)
      ep_recorder_add_beat (self->recorder, beat);
    self->stored_beat_sample = beat->sample;
  }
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
  EpWorkspaceChanges news = put_in_force (self, ep_edits_worker_edits (self->edits_worker))
                            | (self->beats != old_beats ? EP_WORKSPACE_BEATS : 0);
  g_autoptr (GArray) old_found = self->found_events;
  self->found_events = ep_protocol_worker_events (self->protocol_worker, &self->protocols);
  g_autoptr (GArray) old_episodes = self->episodes;
  self->episodes = ep_rhythm_worker_episodes (self->rhythm_worker);
  ep_findings_take_episodes (&self->protocols, self->episodes);
  if (self->found_events != old_found || self->episodes != old_episodes) {
    merge_events (self);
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

static void
apply (EpWorkspace *self, const EpEdits *before, const EpEdits *after)
{
  ep_edits_worker_change (self->edits_worker, before, after);
  /* What others have changed meanwhile waits for the next poll, whose caller tells the views. */
  put_in_force (self, self->edits == before
                          ? ep_edits_ref (after)
                          : ep_edits_apply_change (before, after, self->edits, self->recording));
}

void
ep_workspace_edit (EpWorkspace *self, const EpEdits *edits, gboolean amend)
{
  g_autoptr (EpEdits) before = ep_edits_ref (self->edits);
  apply (self, before, edits);
  g_array_set_size (self->redo, 0);
  if (amend && self->undo->len > 0) {
    Change *last = &g_array_index (self->undo, Change, self->undo->len - 1);
    g_autoptr (EpEdits) after = last->after;
    last->after = ep_edits_apply_change (before, edits, after, self->recording);
    return;
  }
  g_array_append_vals (self->undo, &(Change){ g_steal_pointer (&before), ep_edits_ref (edits) }, 1);
  if (self->undo->len > MAX_UNDO)
    g_array_remove_index (self->undo, 0);
}

static void
log_setting (EpWorkspace *self, const char *what)
{
  if (what != NULL && ep_workspace_is_running (self))
    ep_workspace_log (self, (gdouble) ep_recording_extent (self->recording).end, EP_EVENT_SETTING,
                      what);
}

void
ep_workspace_set_setup (EpWorkspace *self, const EpSetup *setup, const char *what)
{
  g_autoptr (EpEdits) edits = ep_edits_copy (self->edits);
  g_clear_pointer (&edits->setup, ep_setup_unref);
  edits->setup = ep_setup_ref (setup);
  ep_workspace_edit (self, edits, FALSE);
  log_setting (self, what);
}

/* Takes back the last change of @from, and adds that step to @to. */
static gboolean
retrace (EpWorkspace *self, GArray *from, GArray *to, const char *what)
{
  if (from->len == 0)
    return FALSE;
  const Change *last = &g_array_index (from, Change, from->len - 1);
  const Change back = { ep_edits_ref (last->after), ep_edits_ref (last->before) };
  g_array_set_size (from, from->len - 1);
  g_array_append_val (to, back);
  apply (self, back.before, back.after);
  log_setting (self, back.before->setup != back.after->setup ? what : NULL);
  return TRUE;
}

gboolean
ep_workspace_undo (EpWorkspace *self)
{
  return retrace (self, self->undo, self->redo, _ ("The last change of setting was undone"));
}

gboolean
ep_workspace_redo (EpWorkspace *self)
{
  return retrace (self, self->redo, self->undo, _ ("The last change of setting was made again"));
}

const EpPatient *
ep_workspace_patient (const EpWorkspace *self)
{
  return &self->edits->patient;
}

static EpRemoteState
server_of (const EpWorkspace *self)
{
  return self->acquisition != NULL ? ep_remote_state (ep_acquisition_source (self->acquisition))
                                   : (EpRemoteState){ 0 };
}

gboolean
ep_workspace_is_renamed_by (const EpWorkspace *self, const EpPatient *patient)
{
  g_autoptr (EpEdits) nothing = ep_edits_new ();
  nothing->setup = ep_setup_ref (self->setup);
  return ep_patient_is_renamed (ep_workspace_patient (self), patient)
         && (self->acquisition == NULL || self->sessions->len > 0 || self->joined_study
             || ep_edits_worker_state (self->edits_worker).recorded || server_of (self).has_recorded
             || ep_edits_differ (self->edits, nothing, self->recording));
}

/* What is entered needs a study here, unless a server keeps it. */
static void
keep_entries (EpWorkspace *self)
{
  const EpRemoteState server = server_of (self);
  if (!(server.shares_study && server.in_control && server.keeps_entries))
    ep_edits_worker_need_study (self->edits_worker);
}

void
ep_workspace_correct_patient (EpWorkspace *self, const EpPatient *patient)
{
  const EpText correction = ep_patient_describe_correction (ep_workspace_patient (self), patient);
  g_autoptr (EpEdits) before = ep_edits_ref (self->edits);
  g_autoptr (EpEdits) edits = ep_edits_copy (before);
  ep_fields_apply_change (ep_patient_fields, &before->patient, patient, &edits->patient);
  if (!ep_edits_differ (before, edits, self->recording))
    return;
  edits->patient_conflict = NULL;
  if (correction != NULL)
    ep_events_add (edits->events, ep_workspace_now (self), EP_EVENT_CORRECTION, correction);
  apply (self, before, edits);
  keep_entries (self);
}

gboolean
ep_workspace_is_running (const EpWorkspace *self)
{
  return self->acquisition != NULL && !ep_acquisition_state (self->acquisition).ended;
}

gdouble
ep_workspace_now (const EpWorkspace *self)
{
  const EpStream *stream = self->recording->stream;
  const gdouble end = (gdouble) ep_recording_extent (self->recording).end;
  if (stream->start_time_us == 0
      || (end > 0 && ep_workspace_is_running (self)
          && !ep_acquisition_state (self->acquisition).silent))
    return end;
  return fmax (end, floor (ep_stream_sample_at (stream, (gdouble) g_get_real_time ())));
}

void
ep_workspace_log (EpWorkspace *self, gdouble sample, const char *kind, const char *text)
{
  const gboolean running = ep_workspace_is_running (self);
  if (running && !ep_event_is_entered (kind)) {
    ep_acquisition_log (self->acquisition, sample, kind, text);
    return;
  }
  if (running && !server_of (self).shares_study)
    ep_remote_log (ep_acquisition_source (self->acquisition),
                   &(EpEvent){ sample, kind, ep_text (text) });
  g_autoptr (EpEdits) edits = ep_edits_copy (self->edits);
  ep_events_add (edits->events, sample, kind, text);
  ep_workspace_edit (self, edits, FALSE);
  keep_entries (self);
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
  self->stored_beat_sample = (gdouble) first_sample;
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
