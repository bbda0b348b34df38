/* What other threads ask of the client of a server. */
#include "sources/remote/remote-private.h"

EpRemoteState
ep_remote_state (const EpSource *source)
{
  if (ep_remote_of (source) == NULL)
    return (EpRemoteState){ 0 };
  EpRemote *self = (EpRemote *) source;
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  return self->heard;
}

gboolean
ep_remote_join_study (EpSource *source)
{
  EpRemote *self = (EpRemote *) source;
  if (ep_remote_of (source) == NULL || self->server[0] == '\0' || self->study_start_us <= 0)
    return FALSE;
  self->shift = self->run_start;
  self->heard.shares_study = TRUE;
  source->first_sample = self->wanted + self->shift;
  source->stream->start_time_us = self->study_start_us;
  return TRUE;
}

const EpPeer *
ep_remote_peer (const EpSource *source)
{
  return &((const EpRemote *) source)->peer;
}

/* Takes @command. */
static void
post (const EpSource *source, JsonObject *command)
{
  if (!ep_remote_state (source).in_control) {
    json_object_unref (command);
    return;
  }
  EpRemote *self = (EpRemote *) source;
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  g_ptr_array_add (self->orders, command);
}

void
ep_remote_record (const EpSource *source, gboolean on)
{
  post (source, ep_remote_command_new (on ? "record" : "end-recording"));
}

void
ep_remote_next_patient (const EpSource *source, const EpPatient *patient)
{
  JsonObject *command = ep_remote_command_new ("next-patient");
  json_object_set_string_member (command, "study",
                                 ep_text_or_empty (ep_remote_state (source).study));
  json_object_set_object_member (command, "patient", ep_fields_write (ep_patient_fields, patient));
  post (source, command);
}

void
ep_remote_log (const EpSource *source, const EpEvent *event)
{
  if (!ep_is_note_kind (event->kind))
    return;
  JsonObject *command = ep_remote_command_new ("note");
  json_object_set_double_member (command, "sample", event->sample);
  json_object_set_string_member (command, "kind", event->kind);
  json_object_set_string_member (command, "text", event->text);
  post (source, command);
}

gboolean
ep_remote_allows (const EpRemoteState *state, guint index)
{
  if (state->lost || !state->in_control)
    return !state->lost && !state->taken && index == EP_REMOTE_TAKE;
  switch (index) {
  case EP_REMOTE_TAKE:
    return FALSE;
  case EP_REMOTE_RECORD:
  case EP_REMOTE_STOP:
    return !state->recording && !state->stopped;
  case EP_REMOTE_END_RECORDING:
    return state->recording;
  case EP_REMOTE_QUIT:
    return !state->recording;
  default:
    return index != EP_REMOTE_START || state->stopped;
  }
}
