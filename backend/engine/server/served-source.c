#include "engine/server/served-source.h"

#include "formats/formats.h"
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

static gboolean
open_source (EpServedSource *self, GError **error)
{
  g_autoptr (EpSource) source = ep_sources_open (self->plan.source, error);
  EpSetup *setup = source != NULL ? ep_setup_make (source->stream, source->setup,
                                                   self->plan.profile, self->plan.layout, error)
                                  : NULL;
  if (setup == NULL)
    return FALSE;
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
  return TRUE;
}

EpServedSource *
ep_served_source_new (const EpServePlan *plan, GError **error)
{
  g_autoptr (EpServedSource) self = g_new0 (EpServedSource, 1);
  self->plan = *plan;
  self->log = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  /* A name that will not do is refused before a device is started. */
  g_autoptr (EpOutput) trial
      = plan->output != NULL ? ep_output_new (plan->output, plan->overwrite, error) : NULL;
  if ((plan->output != NULL && trial == NULL) || !open_source (self, error)
      || (plan->record && !ep_served_source_record (self, error)))
    return NULL;
  ep_acquisition_start (self->acquisition);
  return g_steal_pointer (&self);
}

void
ep_served_source_free (EpServedSource *self)
{
  g_clear_pointer (&self->recorder, ep_recorder_free);
  g_clear_pointer (&self->acquisition, ep_acquisition_unref);
  g_clear_pointer (&self->setup, ep_setup_unref);
  g_clear_error (&self->record_error);
  g_array_unref (self->log);
  g_free (self->run);
  g_free (self->path);
  g_free (self->study);
  g_free (self);
}

void
ep_served_source_poll (EpServedSource *self)
{
  if (self->recorder != NULL && ep_recorder_state (self->recorder).ended) {
    const GError *cause = ep_recorder_error (self->recorder);
    self->record_error = cause != NULL ? g_error_copy (cause) : NULL;
    g_clear_pointer (&self->recorder, ep_recorder_free);
    log_now (self, cause != NULL ? EP_EVENT_WARNING : EP_EVENT_SETTING,
             _ ("The server has stopped recording"));
  }
  ep_acquisition_read_log (self->acquisition, &self->log_cursor, self->log);
}

gboolean
ep_served_source_finish (EpServedSource *self, GError **error)
{
  for (ep_served_source_end_recording (self, NULL); self->recorder != NULL;
       ep_served_source_poll (self))
    g_usleep (5000);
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
  if (!open_source (self, error))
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

static char *
next_path (EpServedSource *self, GError **error)
{
  const EpServePlan *plan = &self->plan;
  if (plan->output != NULL)
    return self->path == NULL ? g_strdup (plan->output) : ep_session_unused_path (plan->output, 2);
  if (plan->studies_folder == NULL)
    ep_fail (error, EP_ERROR_USAGE,
             "the server has nowhere to record: start it with -o or --studies");
  else if (self->study == NULL)
    self->study = ep_study_create (plan->studies_folder, NULL, error);
  return self->study != NULL ? ep_study_next_session_path (self->study) : NULL;
}

gboolean
ep_served_source_record (EpServedSource *self, GError **error)
{
  if (self->recorder != NULL)
    return ep_fail (error, EP_ERROR_USAGE, "the server is recording already");
  if (!is_running (self))
    return ep_fail (error, EP_ERROR_USAGE, "the front end is stopped: start it first");
  g_autofree char *path = next_path (self, error);
  if (path == NULL)
    return FALSE;
  const EpRecorderPlan plan
      = { .path = path,
          .overwrite = self->plan.overwrite && self->path == NULL,
          .setup = self->setup,
          .patient = ep_patient_empty (),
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
