/* What the operator enters in a workspace: edits and their undoing, the patient, and the log. */
#include "engine/workspace-private.h"
#include "sources/remote/remote.h"
#include "store/edits-change.h"

#define MAX_UNDO 200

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

GArray *
ep_workspace_new_changes (void)
{
  GArray *changes = g_array_new (FALSE, FALSE, sizeof (Change));
  g_array_set_clear_func (changes, clear_change);
  return changes;
}

void
ep_workspace_merge_events (EpWorkspace *self)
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

EpWorkspaceChanges
ep_workspace_put_in_force (EpWorkspace *self, EpEdits *edits)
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
    ep_workspace_merge_events (self);
  return EP_WORKSPACE_EDITS | (logged ? EP_WORKSPACE_EVENTS : 0)
         | (self->setup != old_setup ? EP_WORKSPACE_SETUP : 0);
}

static void
apply (EpWorkspace *self, const EpEdits *before, const EpEdits *after)
{
  ep_edits_worker_change (self->edits_worker, before, after);
  /* What others have changed meanwhile waits for the next poll, whose caller tells the views. */
  ep_workspace_put_in_force (
      self, self->edits == before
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
