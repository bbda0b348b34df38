#include "engine/workspace.h"

#include "engine/live.h"
#include "sources/remote/remote.h"
#include "sources/sources.h"
#include "store/edits-file.h"

#define MAX_UNDO 200
#define FINISH_POLL_US 2000

static void
release_edits (gpointer edits)
{
  ep_edits_unref (edits);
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
      ep_events_add (self->events, event->sample, event->kind, event->text);
    }
}

static gboolean
open_input (EpWorkspace *self, const EpOpenRequest *request, GError **error)
{
  if (request->path != NULL) {
    self->recording = ep_formats_open (request->path, &request->options, error);
    if (self->recording == NULL)
      return FALSE;
    self->recording->damage_is_gap = TRUE;
    self->edits = ep_edits_load (self->recording, error);
    return self->edits != NULL;
  }
  EpSource *source = ep_sources_open (request->source, error);
  if (source == NULL)
    return FALSE;
  self->acquisition = ep_acquisition_new (source, request->history_s, request->budget_bytes);
  self->recording = ep_live_new (self->acquisition);
  self->edits = ep_edits_new ();
  return TRUE;
}

EpWorkspace *
ep_workspace_open (const EpOpenRequest *request, GSource *wake, GError **error)
{
  EpWorkspace *self = g_new0 (EpWorkspace, 1);
  self->events = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  self->source_events = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  self->sessions = g_array_new (FALSE, FALSE, sizeof (EpRecordedSession));
  self->undo = g_ptr_array_new_with_free_func (release_edits);
  self->redo = g_ptr_array_new_with_free_func (release_edits);
  if (open_input (self, request, error))
    self->own_setup
        = ep_setup_make (self->recording->stream,
                         self->edits->setup != NULL ? self->edits->setup : self->recording->setup,
                         request->profile, request->layout, error);
  if (self->own_setup == NULL) {
    ep_workspace_free (self);
    return NULL;
  }
  self->setup = self->own_setup;
  if (request->kind != NULL)
    ep_setup_set_electrogram_kind (self->setup,
                                   (EpKind) ep_name_index (ep_kind_names, request->kind));
  if (request->species != NULL)
    self->setup->rules.species = (EpSpecies) ep_name_index (ep_species_names, request->species);
  /* The marks that are edited from now on hold for this set-up, so it is saved with them. */
  if (self->edits->setup != NULL || request->profile != NULL || request->layout != NULL
      || request->kind != NULL || request->species != NULL) {
    g_clear_pointer (&self->edits->setup, ep_setup_unref);
    self->edits->setup = ep_setup_ref (self->setup);
  }
  self->edits_worker = ep_edits_worker_new (wake);
  self->beat_worker
      = ep_beat_worker_new (self->recording, self->acquisition, self->setup, self->edits, wake);
  self->beats = ep_beat_worker_beats (self->beat_worker);
  self->protocol_worker = ep_protocol_worker_new (self->recording, self->acquisition,
                                                  self->beat_worker, self->setup, wake);
  self->found_events = ep_protocol_worker_events (self->protocol_worker, &self->protocols);
  merge_events (self);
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
save (EpWorkspace *self, guint first_session)
{
  if (self->acquisition == NULL)
    ep_edits_worker_save (self->edits_worker, self->edits, self->recording->path);
  for (guint i = first_session; i < self->sessions->len; i++) {
    const EpRecordedSession *take = &g_array_index (self->sessions, EpRecordedSession, i);
    if (ep_span_length (take->span) == 0 || (take->span.end == G_MAXINT64 && !self->reviewable))
      continue;
    g_autoptr (EpEdits) cut = ep_edits_cut (self->edits, take->span);
    /* A closed session keeps the settings that it ended with. */
    if (take->setup != NULL) {
      g_clear_pointer (&cut->setup, ep_setup_unref);
      cut->setup = ep_setup_ref (take->setup);
    }
    ep_edits_worker_save (self->edits_worker, cut, take->path);
  }
}

static void
end_session (EpWorkspace *self, gint64 end)
{
  last_session (self)->span.end = end;
  last_session (self)->setup = ep_setup_ref (self->setup);
}

static void
take_part (EpWorkspace *self, const EpRecorderPart *part)
{
  g_autoptr (EpRecording) session = part->review;
  if (self->reviewable) {
    const EpRecordedSession take = { part->path, { part->first_sample, G_MAXINT64 }, NULL };
    end_session (self, part->first_sample);
    g_array_append_val (self->sessions, take);
  }
  if (session != NULL)
    ep_live_add_session (self->recording, session, part->first_sample);
  self->reviewable = TRUE;
  if (self->edited)
    save (self, self->sessions->len - 1);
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
  end_session (self, self->record_start + state.durable_samples);
  g_clear_pointer (&self->recorder, ep_recorder_free);
  return EP_WORKSPACE_RECORDER;
}

EpWorkspaceChanges
ep_workspace_poll (EpWorkspace *self)
{
  g_autoptr (GArray) old_beats = self->beats;
  self->beats = ep_beat_worker_beats (self->beat_worker);
  EpWorkspaceChanges news = self->beats != old_beats ? EP_WORKSPACE_BEATS : 0;
  g_autoptr (GArray) old_found = self->found_events;
  self->found_events = ep_protocol_worker_events (self->protocol_worker, &self->protocols);
  if (self->found_events != old_found) {
    merge_events (self);
    news |= EP_WORKSPACE_EVENTS;
  }
  if (self->acquisition == NULL)
    return news;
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
  if (self->acquisition != NULL)
    ep_acquisition_stop (self->acquisition);
  g_clear_pointer (&self->edits_worker, ep_edits_worker_free);
  g_clear_pointer (&self->protocol_worker, ep_protocol_worker_free);
  g_clear_pointer (&self->found_events, g_array_unref);
  g_clear_pointer (&self->beat_worker, ep_beat_worker_unref);
  g_clear_pointer (&self->recording, ep_recording_unref);
  g_clear_pointer (&self->acquisition, ep_acquisition_unref);
  g_clear_pointer (&self->edits, ep_edits_unref);
  g_clear_pointer (&self->own_setup, ep_setup_unref);
  g_clear_pointer (&self->beats, g_array_unref);
  g_clear_error (&self->record_error);
  g_array_unref (self->events);
  g_array_unref (self->source_events);
  for (guint i = 0; i < self->sessions->len; i++)
    g_clear_pointer (&g_array_index (self->sessions, EpRecordedSession, i).setup, ep_setup_unref);
  g_array_unref (self->sessions);
  g_ptr_array_unref (self->undo);
  g_ptr_array_unref (self->redo);
  g_free (self);
}

/* Takes @edits, and returns those that were in force. */
static EpEdits *
put_in_force (EpWorkspace *self, EpEdits *edits)
{
  EpEdits *old = self->edits;
  self->edits = edits;
  self->edited = TRUE;
  self->setup = edits->setup != NULL ? edits->setup : self->own_setup;
  ep_beat_worker_configure (self->beat_worker, self->setup, edits);
  ep_protocol_worker_configure (self->protocol_worker, self->setup);
  if (edits->events->len != old->events->len)
    merge_events (self);
  save (self, 0);
  return old;
}

void
ep_workspace_edit (EpWorkspace *self, const EpEdits *edits, gboolean amend)
{
  g_autoptr (EpEdits) old = put_in_force (self, ep_edits_ref (edits));
  g_ptr_array_set_size (self->redo, 0);
  if (!amend || self->undo->len == 0)
    g_ptr_array_add (self->undo, g_steal_pointer (&old));
  if (self->undo->len > MAX_UNDO)
    g_ptr_array_remove_index (self->undo, 0);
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

static gboolean
retrace (EpWorkspace *self, GPtrArray *from, GPtrArray *to, const char *what)
{
  if (from->len == 0)
    return FALSE;
  g_autoptr (EpEdits) step = g_ptr_array_steal_index (from, from->len - 1);
  EpEdits *edits = ep_edits_copy (step);
  edits->has_patient = self->edits->has_patient;
  edits->patient = self->edits->patient;
  const gboolean new_setup = edits->setup != self->edits->setup;
  g_ptr_array_add (to, put_in_force (self, edits));
  log_setting (self, new_setup ? what : NULL);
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
  return self->edits->has_patient ? &self->edits->patient : &self->recording->patient;
}

void
ep_workspace_set_patient (EpWorkspace *self, const EpPatient *patient)
{
  EpEdits *edits = ep_edits_copy (self->edits);
  edits->has_patient = TRUE;
  edits->patient = *patient;
  ep_edits_unref (put_in_force (self, edits));
}

gboolean
ep_workspace_is_running (const EpWorkspace *self)
{
  return self->acquisition != NULL && !ep_acquisition_state (self->acquisition).ended;
}

void
ep_workspace_log (EpWorkspace *self, gdouble sample, const char *kind, const char *text)
{
  const EpRecordedSession *take = ep_workspace_session_at (self, sample);
  if (ep_workspace_is_running (self))
    ep_remote_log (ep_acquisition_source (self->acquisition),
                   &(EpEvent){ sample, kind, ep_text (text) });
  /* The recorder stores the source's log; what belongs in a closed session is an edit. */
  if (ep_workspace_is_running (self) && (take == NULL || take->span.end == G_MAXINT64)) {
    ep_acquisition_log (self->acquisition, sample, kind, text);
    return;
  }
  g_autoptr (EpEdits) edits = ep_edits_copy (self->edits);
  ep_events_add (edits->events, sample, kind, text);
  ep_workspace_edit (self, edits, FALSE);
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
    .patient = *ep_workspace_patient (self),
    .first_sample = first_sample,
    .nearfield = self->nearfield,
  };
  const EpRecordedSession take = { ep_intern (path), { first_sample, G_MAXINT64 }, NULL };
  g_array_append_val (self->sessions, take);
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
    const EpRecordedSession *take = &g_array_index (self->sessions, EpRecordedSession, i);
    if (sample >= (gdouble) take->span.start && sample < (gdouble) take->span.end)
      return take;
  }
  return NULL;
}
