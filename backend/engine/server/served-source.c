#include "engine/server/served-source.h"

#include "formats/formats.h"
#include "sources/remote/protocol.h"
#include "sources/sources.h"
#include "store/file.h"
#include "store/study.h"

#define HISTORY_BYTES ((gsize) 1 << 30)
#define UNPACED_BYTES (64 << 20)
#define LOW_DISK_S 600

static void
log_now (EpServedSource *self, const char *kind, const char *text)
{
  ep_acquisition_log (self->acquisition,
                      (gdouble) ep_ring_span (ep_acquisition_ring (self->acquisition)).end, kind,
                      text);
}

/* The study goes on with the new acquisition, whose last ended at @old_end; or one starts, for a
 * @next_patient or for other channels. */
static void
join_study (EpServedSource *self, gint64 old_end, const EpPatient *next_patient)
{
  const EpStream *stream = ep_acquisition_stream (self->acquisition);
  if (next_patient == NULL && ep_streams_match (stream, self->study->recording->stream)) {
    const gdouble later
        = ep_stream_sample_at (self->study->recording->stream, (gdouble) stream->start_time_us);
    self->run_start = MAX (self->run_start + old_end + 1, (gint64) later);
    return;
  }
  const EpPatient patient = next_patient != NULL ? *next_patient : self->study->edits->patient;
  g_clear_pointer (&self->study, ep_served_study_free);
  self->study = ep_served_study_new (stream, self->setup, &patient,
                                     self->plan.output == NULL ? self->plan.studies_folder : NULL);
  self->run_start = 0;
}

static gboolean
open_source (EpServedSource *self, const EpPatient *next_patient, GError **error)
{
  g_autoptr (EpSource) source = ep_sources_open (self->plan.source, error);
  EpSetup *setup = source != NULL ? ep_setup_make (source->stream, source->setup,
                                                   self->plan.profile, self->plan.layout, error)
                                  : NULL;
  if (setup == NULL)
    return FALSE;
  const gint64 old_end
      = self->acquisition != NULL ? ep_ring_span (ep_acquisition_ring (self->acquisition)).end : 0;
  g_clear_pointer (&self->acquisition, ep_acquisition_unref);
  g_clear_pointer (&self->setup, ep_setup_unref);
  g_free (self->run);
  const gsize budget_bytes = source->unpaced ? UNPACED_BYTES : HISTORY_BYTES;
  self->acquisition
      = ep_acquisition_new (g_steal_pointer (&source), self->plan.history_s, budget_bytes);
  self->setup = setup;
  self->run = g_uuid_string_random ();
  self->stopped = FALSE;
  self->log_cursor = 0;
  g_array_set_size (self->log, 0);
  join_study (self, old_end, next_patient);
  return TRUE;
}

EpServedSource *
ep_served_source_new (const EpServePlan *plan, GError **error)
{
  g_autoptr (EpServedSource) self = g_new0 (EpServedSource, 1);
  self->plan = *plan;
  self->log = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  const EpPatient nobody = ep_patient_empty ();
  /* A name that will not do is refused before a device is started. */
  g_autoptr (EpOutput) trial
      = plan->output != NULL ? ep_output_new (plan->output, plan->overwrite, error) : NULL;
  if ((plan->output != NULL && trial == NULL) || !open_source (self, &nobody, error)
      || (plan->record && !ep_served_source_record (self, error)))
    return NULL;
  ep_acquisition_start (self->acquisition);
  return g_steal_pointer (&self);
}

void
ep_served_source_free (EpServedSource *self)
{
  g_clear_pointer (&self->recorder, ep_recorder_free);
  g_clear_pointer (&self->study, ep_served_study_free);
  g_clear_pointer (&self->acquisition, ep_acquisition_unref);
  g_clear_pointer (&self->setup, ep_setup_unref);
  g_clear_error (&self->record_error);
  g_array_unref (self->log);
  g_free (self->run);
  g_free (self->path);
  g_free (self);
}

void
ep_served_source_poll (EpServedSource *self)
{
  const gboolean ended = self->recorder != NULL && ep_recorder_state (self->recorder).ended;
  ep_served_study_poll (self->study, self->recorder, self->run_start);
  if (ended) {
    const GError *cause = ep_recorder_error (self->recorder);
    self->record_error = cause != NULL ? g_error_copy (cause) : NULL;
    g_clear_pointer (&self->recorder, ep_recorder_free);
    log_now (self, cause != NULL ? EP_EVENT_WARNING : EP_EVENT_SETTING,
             _ ("The server has stopped recording"));
  }
  ep_acquisition_read_log (self->acquisition, &self->log_cursor, self->log);
}

static void
close_session (EpServedSource *self)
{
  for (ep_served_source_end_recording (self, NULL); self->recorder != NULL;
       ep_served_source_poll (self))
    g_usleep (5000);
}

gboolean
ep_served_source_finish (EpServedSource *self, GError **error)
{
  close_session (self);
  const GError *cause
      = self->record_error != NULL ? self->record_error : ep_acquisition_error (self->acquisition);
  return cause == NULL || ep_fail (error, (EpErrorCode) cause->code, "%s", cause->message);
}

static gboolean
is_running (const EpServedSource *self)
{
  return !self->stopped && !ep_acquisition_state (self->acquisition).ended;
}

gboolean
ep_served_source_start (EpServedSource *self, GError **error)
{
  if (is_running (self) || self->recorder != NULL)
    return ep_fail (error, EP_ERROR_USAGE, "the front end is running already");
  ep_acquisition_close (self->acquisition);
  if (!open_source (self, NULL, error))
    return FALSE;
  ep_acquisition_start (self->acquisition);
  return TRUE;
}

gboolean
ep_served_source_stop (EpServedSource *self, GError **error)
{
  if (self->recorder != NULL)
    return ep_fail (error, EP_ERROR_USAGE, "the server is recording: stop that first");
  self->stopped = TRUE;
  ep_acquisition_close (self->acquisition);
  return TRUE;
}

gboolean
ep_served_source_next_patient (EpServedSource *self, const EpPatient *patient, GError **error)
{
  const EpText problem = ep_edits_worker_state (self->study->edits_worker).problem;
  if (problem != NULL)
    return ep_fail (error, EP_ERROR_IO, "this patient's edits are not saved: %s", problem);
  close_session (self);
  if (!ep_served_source_stop (self, error) || !open_source (self, patient, error))
    return FALSE;
  g_clear_error (&self->record_error);
  ep_acquisition_start (self->acquisition);
  return TRUE;
}

void
ep_served_source_edit (EpServedSource *self, const EpEdits *before, const EpEdits *after)
{
  g_autoptr (EpEdits) old = ep_edits_ref (self->study->edits);
  for (guint i = 0; i < after->events->len; i++) {
    EpEvent event = g_array_index (after->events, EpEvent, i);
    const gboolean known
        = ep_events_find (old->events, &event, self->study->recording->stream->rate_hz) >= 0;
    event.sample -= (gdouble) self->run_start;
    if (!known && ep_is_note_kind (event.kind))
      g_array_append_val (self->log, event);
  }
  ep_served_study_change (self->study, before, after);
}

gboolean
ep_served_source_record (EpServedSource *self, GError **error)
{
  if (self->recorder != NULL)
    return ep_fail (error, EP_ERROR_USAGE, "the server is recording already");
  if (!is_running (self))
    return ep_fail (error, EP_ERROR_USAGE, "the front end is stopped: start it first");
  const char *output = self->plan.output;
  if (output == NULL && self->plan.studies_folder == NULL)
    return ep_fail (error, EP_ERROR_USAGE,
                    "the server has nowhere to record: start it with -o or --studies");
  g_autofree char *path = output == NULL
                              ? ep_edits_worker_next_session (self->study->edits_worker, error)
                          : self->path == NULL ? g_strdup (output)
                                               : ep_session_unused_path (output, 2);
  if (path == NULL)
    return FALSE;
  const EpRecorderPlan plan
      = { .path = path,
          .overwrite = self->plan.overwrite && self->path == NULL,
          .setup = self->study->edits->setup != NULL ? self->study->edits->setup : self->setup,
          .edits_worker = self->study->edits_worker,
          .edits_shift = self->run_start,
          .first_sample = ep_ring_span (ep_acquisition_ring (self->acquisition)).end };
  self->recorder = ep_recorder_start (self->acquisition, &plan);
  g_clear_error (&self->record_error);
  g_free (self->path);
  self->path = g_steal_pointer (&path);
  log_now (self, EP_EVENT_SETTING, _ ("The server has started recording"));
  return TRUE;
}

gboolean
ep_served_source_end_recording (EpServedSource *self, GError **error)
{
  if (self->recorder == NULL)
    return ep_fail (error, EP_ERROR_USAGE, "the server is not recording");
  ep_recorder_stop (self->recorder);
  return TRUE;
}

gboolean
ep_served_source_has_ended (const EpServedSource *self)
{
  return !self->stopped && !is_running (self) && ep_acquisition_error (self->acquisition) == NULL;
}

char *
ep_served_source_warning (const EpServedSource *self)
{
  const EpAcquisitionState state = ep_acquisition_state (self->acquisition);
  const GError *failure = ep_acquisition_error (self->acquisition);
  const gdouble disk_left_s
      = self->recorder != NULL ? ep_recorder_state (self->recorder).disk_left_s : (gdouble) NAN;
  if (self->record_error != NULL)
    return g_strdup_printf (_ ("The server's recording has failed: %s"),
                            ep_text (self->record_error->message));
  const EpText problem = ep_edits_worker_state (self->study->edits_worker).problem;
  if (problem != NULL)
    return g_strdup_printf (_ ("The server has not saved the edits: %s"), problem);
  if (self->stopped)
    return g_strdup (_ ("The server's front end is stopped"));
  if (failure != NULL)
    return g_strdup_printf (_ ("The server's front end has failed: %s"),
                            ep_text (failure->message));
  if (disk_left_s < LOW_DISK_S)
    return g_strdup_printf (_ ("The server's disk has room for less than %.0f min"),
                            ceil (disk_left_s / 60));
  return g_utf8_make_valid (state.warning[0] == '\0' && state.silent
                                ? _ ("NO DATA from the server's front end")
                                : state.warning,
                            -1);
}
