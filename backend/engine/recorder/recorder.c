#include "engine/recorder/recorder.h"

#include "store/file.h"
#include "store/session.h"

#include <stdatomic.h>

/* A sample waits for two commits at most, so it is on the disk within a second. */
#define COMMIT_PERIOD_US 400000
#define IDLE_US 10000

struct EpRecorder {
  EpAcquisition *acquisition;
  char *path;
  gboolean overwrite;
  EpSetup *setup;
  EpPatient patient;
  gint64 first_sample;
  gint place;
  GThread *thread;

  /* The thread's own. */
  EpSessionWriter *writer;
  gint64 next_sample;
  guint log_cursor;
  GArray *events; /* read from the log, and waiting for the samples that they belong to */
  GError *error;  /* anybody's once `ended` */

  _Atomic gint64 end_sample;
  _Atomic gboolean ended;
  _Atomic gint64 durable_samples;
  _Atomic gint64 lost_samples;
  _Atomic gdouble disk_left_s;

  GMutex mutex; /* for the two below; never held over a disk access */
  GArray *beats;
  EpRecording *review;
};

static gboolean
create (EpRecorder *self, GError **error)
{
  g_autoptr (EpStream) stream
      = ep_setup_describe (self->setup, ep_acquisition_stream (self->acquisition));
  stream->start_time_us += llround ((gdouble) self->first_sample / stream->rate_hz * 1e6);
  const EpSessionDescription description = { stream, self->setup, self->patient, NULL };
  self->writer = ep_session_create (self->path, &description,
                                    self->overwrite ? EP_SESSION_OVERWRITE : 0, error);
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  self->review = self->writer != NULL ? ep_session_review (self->writer) : NULL;
  return self->writer != NULL;
}

/* Stores the entries of the log up to @until_sample. Gaps are logged here, as the session has them.
 */
static gboolean
store_events (EpRecorder *self, gint64 until_sample, GError **error)
{
  ep_acquisition_read_log (self->acquisition, &self->log_cursor, self->events);
  guint n_waiting = 0;
  gboolean sound = TRUE;
  for (guint i = 0; sound && i < self->events->len; i++) {
    EpEvent event = g_array_index (self->events, EpEvent, i);
    if (event.sample > (gdouble) until_sample) {
      g_array_index (self->events, EpEvent, n_waiting++) = event;
      continue;
    }
    event.sample -= (gdouble) self->first_sample;
    if (event.sample >= 0 && !g_str_equal (event.kind, EP_EVENT_GAP))
      sound = ep_session_add_event (self->writer, &event, error);
  }
  g_array_set_size (self->events, n_waiting);
  return sound;
}

static gboolean
store_beats (EpRecorder *self, GError **error)
{
  g_mutex_lock (&self->mutex);
  gsize n_beats = 0;
  g_autofree EpBeatTime *beats = g_array_steal (self->beats, &n_beats);
  g_mutex_unlock (&self->mutex);
  for (gsize i = 0; i < n_beats; i++) {
    beats[i].sample -= (gdouble) self->first_sample;
    beats[i].stimulus_sample -= (gdouble) self->first_sample;
    if (beats[i].sample >= 0 && !ep_session_add_beat (self->writer, &beats[i], error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
commit (EpRecorder *self, GError **error)
{
  if (!store_events (self, self->next_sample, error) || !store_beats (self, error)
      || !ep_session_commit (self->writer, error))
    return FALSE;
  const EpStream *stream = self->review->stream;
  const gint64 free_bytes = ep_session_free_bytes (self->writer);
  atomic_store (&self->durable_samples, ep_session_durable_samples (self->writer));
  if (free_bytes >= 0)
    atomic_store (&self->disk_left_s,
                  (gdouble) free_bytes
                      / (stream->rate_hz * stream->n_channels * sizeof (EpSample)));
  return TRUE;
}

/* Moves on to @sample, logging the samples before it as lost. */
static gboolean
skip_to (EpRecorder *self, gint64 sample, GError **error)
{
  const gint64 n_lost = sample - self->next_sample;
  if (n_lost <= 0)
    return TRUE;
  const gdouble lost_s = (gdouble) n_lost / self->review->stream->rate_hz;
  const gboolean overrun
      = self->next_sample < ep_ring_span (ep_acquisition_ring (self->acquisition)).start
        && self->next_sample > self->first_sample;
  const EpEvent event = {
    (gdouble) (self->next_sample - self->first_sample), ep_text (EP_EVENT_GAP),
    ep_text_printf (overrun ? _ ("The disk fell behind: %.3f s lost") : _ ("No data for %.3f s"),
                    lost_s)
  };
  atomic_fetch_add (&self->lost_samples, n_lost);
  self->next_sample = sample;
  return ep_session_add_event (self->writer, &event, error);
}

static gboolean
store_block (EpRecorder *self, EpBlock block, GError **error)
{
  if (!skip_to (self, block.start, error))
    return FALSE;
  self->next_sample += block.n_samples;
  ep_acquisition_advance (self->acquisition, self->place, self->next_sample);
  block.start -= self->first_sample;
  return ep_session_append (self->writer, &block, error);
}

static gboolean
copy_samples (EpRecorder *self, GError **error)
{
  const EpRing *ring = ep_acquisition_ring (self->acquisition);
  const EpStream *stream = self->review->stream;
  const guint most = ep_stream_block_samples (stream);
  const gulong idle_us
      = ep_acquisition_source (self->acquisition)->unpaced ? IDLE_US / 20 : IDLE_US;
  g_autofree EpSample *rows = g_new (EpSample, (gsize) most * stream->n_channels);
  for (gint64 due_us = 0;;) {
    if (g_get_monotonic_time () >= due_us) {
      due_us = g_get_monotonic_time () + COMMIT_PERIOD_US;
      if (!commit (self, error))
        return FALSE;
      /* A slow disk must spend its time on samples, not on one commit after another. */
      due_us = MAX (due_us, g_get_monotonic_time () + COMMIT_PERIOD_US / 2);
    }
    /* These come before the read, so that an empty block proves that nothing is left. */
    const gboolean source_ended = ep_acquisition_state (self->acquisition).ended;
    const gint64 arrived = ep_ring_span (ring).end;
    const gint64 end = atomic_load (&self->end_sample);
    const EpBlock block = ep_ring_read (ring, (EpSpan){ self->next_sample, end }, most, rows);
    if (block.n_samples > 0 && !store_block (self, block, error))
      return FALSE;
    if (block.n_samples == 0 && (source_ended || arrived >= end))
      return skip_to (self, MIN (arrived, end), error) && store_events (self, end, error)
             && store_beats (self, error);
    if (block.n_samples < most && block.start + block.n_samples >= arrived)
      g_usleep (idle_us);
  }
}

static gpointer
record (gpointer data)
{
  EpRecorder *self = data;
  if (create (self, &self->error)) {
    const gboolean copied = copy_samples (self, &self->error);
    ep_session_close (self->writer, self->next_sample - self->first_sample,
                      copied ? &self->error : NULL);
    atomic_store (&self->durable_samples, ep_session_durable_samples (self->writer));
    g_clear_pointer (&self->writer, ep_session_writer_free);
  }
  ep_acquisition_release (self->acquisition, self->place);
  atomic_store (&self->ended, TRUE);
  return NULL;
}

EpRecorder *
ep_recorder_start (EpAcquisition *acquisition, const EpRecorderPlan *plan)
{
  EpRecorder *self = g_new0 (EpRecorder, 1);
  self->acquisition = ep_acquisition_ref (acquisition);
  self->path = g_strdup (plan->path);
  self->overwrite = plan->overwrite;
  self->setup = plan->setup != NULL ? ep_setup_copy (plan->setup)
                                    : ep_setup_new (ep_acquisition_stream (acquisition));
  self->patient = plan->patient;
  self->first_sample = self->next_sample = plan->first_sample;
  self->end_sample = plan->n_samples > 0 ? plan->first_sample + plan->n_samples : G_MAXINT64;
  self->disk_left_s = NAN;
  self->events = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  self->beats = g_array_new (FALSE, FALSE, sizeof (EpBeatTime));
  g_mutex_init (&self->mutex);
  self->place = ep_acquisition_hold (acquisition, plan->first_sample);
  self->thread = g_thread_new ("recorder", record, self);
  return self;
}

void
ep_recorder_add_beat (EpRecorder *self, const EpBeatTime *beat)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  if (!atomic_load (&self->ended))
    g_array_append_vals (self->beats, beat, 1);
}

void
ep_recorder_stop (EpRecorder *self)
{
  const gint64 arrived = ep_ring_span (ep_acquisition_ring (self->acquisition)).end;
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  if (arrived < atomic_load (&self->end_sample))
    atomic_store (&self->end_sample, arrived);
}

EpRecorderState
ep_recorder_state (EpRecorder *self)
{
  const gboolean ended = atomic_load (&self->ended);
  return (EpRecorderState){ ended, atomic_load (&self->durable_samples),
                            atomic_load (&self->lost_samples), atomic_load (&self->disk_left_s) };
}

const GError *
ep_recorder_error (EpRecorder *self)
{
  return atomic_load (&self->ended) ? self->error : NULL;
}

EpRecording *
ep_recorder_review (EpRecorder *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  return self->review != NULL ? ep_recording_ref (self->review) : NULL;
}

void
ep_recorder_free (EpRecorder *self)
{
  ep_recorder_stop (self);
  g_thread_join (self->thread);
  ep_acquisition_unref (self->acquisition);
  ep_setup_unref (self->setup);
  g_clear_pointer (&self->review, ep_recording_unref);
  g_clear_error (&self->error);
  g_array_unref (self->events);
  g_array_unref (self->beats);
  g_mutex_clear (&self->mutex);
  g_free (self->path);
  g_free (self);
}

char *
ep_recorder_free_path (const char *path)
{
  const gint stem = (gint) (strlen (path) - (ep_path_has_extension (path, ".h5") ? 3 : 0));
  for (guint number = 2;; number++) {
    g_autofree char *numbered = g_strdup_printf ("%.*s-%u.h5", stem, path, number);
    if (!g_file_test (numbered, G_FILE_TEST_EXISTS))
      return g_steal_pointer (&numbered);
  }
}
