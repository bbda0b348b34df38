#include "engine/rhythm-worker.h"

#include "engine/worker.h"
#include "rhythm/monitor.h"
#include "scan/saved.h"

#define POLL_US 50000
#define STEP_S 2.0     /* of signal, between looks at whether to stop */
#define WARM_UP_S 12.0 /* after this the monitor says what one that has always run does */
#define FOCUS_S 30.0   /* read ahead of where the operator looks */
#define OUT_OF_DATE_S 2.0

struct EpRhythmWorker {
  EpWorker worker;
  EpRecording *recording;
  EpAcquisition *acquisition;
  gint place;

  /* Under the mutex. */
  EpSetup *setup;
  GArray *readings;     /* EpRhythm, from the start */
  GArray *ahead;        /* the same, round the focus */
  gdouble focus_sample; /* NaN where nothing ahead is wanted */
  GArray *published;

  /* The thread's own. */
  EpSetup *own_setup;
  EpMonitor *monitor;
  EpEpisodes *episodes;
  gint64 next_sample;
  gboolean saved; /* its readings are, or could not all be made: they are not to be saved again */
};

static GArray *
new_readings (void)
{
  return g_array_new (FALSE, FALSE, sizeof (EpRhythm));
}

static gint64
samples_in (const EpRhythmWorker *self, gdouble seconds)
{
  return (gint64) ceil (seconds * self->recording->stream->rate_hz);
}

/* The one of @readings that is in force at @sample, or NULL. */
static const EpRhythm *
reading_at (const EpRhythmWorker *self, const GArray *readings, gdouble sample)
{
  const EpRhythm *rhythm = ep_reading_at (readings, sample);
  if (rhythm == NULL)
    return NULL;
  /* The readings pause in a long gap. */
  const gboolean in_gap
      = rhythm->state == EP_RHYTHM_NOISE
        && (rhythm != &g_array_index (readings, EpRhythm, readings->len - 1)
            || ep_recording_next_run (self->recording, (EpSpan){ rhythm->sample, (gint64) sample })
                       .start
                   >= (gint64) sample);
  return in_gap || sample - (gdouble) rhythm->sample < (gdouble) samples_in (self, OUT_OF_DATE_S)
             ? rhythm
             : NULL;
}

static void
publish_episodes (EpRhythmWorker *self)
{
  GArray *episodes = g_array_copy ((GArray *) ep_episodes_list (self->episodes));
  g_mutex_lock (&self->worker.mutex);
  g_autoptr (GArray) old = self->published;
  self->published = episodes;
  g_mutex_unlock (&self->worker.mutex);
}

static void
restart (EpRhythmWorker *self, const EpSetup *setup)
{
  const EpStream *stream = self->recording->stream;
  const gboolean keeps_past = self->acquisition != NULL && self->monitor != NULL;
  g_clear_pointer (&self->monitor, ep_monitor_free);
  g_clear_pointer (&self->own_setup, ep_setup_unref);
  self->own_setup = ep_setup_ref (setup);
  self->next_sample = keeps_past ? MAX (self->next_sample - samples_in (self, WARM_UP_S), 0) : 0;
  self->monitor = ep_monitor_new (stream, setup, EP_REFERENCE_AUTO, self->next_sample);
  if (keeps_past)
    return;
  g_clear_pointer (&self->episodes, ep_episodes_free);
  self->episodes = ep_episodes_new (stream->rate_hz, setup->rules.species);
  publish_episodes (self);
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  g_array_set_size (self->readings, 0);
  g_array_set_size (self->ahead, 0);
}

static void
read_ahead (EpRhythmWorker *self, gint64 focus)
{
  const gint64 start = focus - samples_in (self, WARM_UP_S);
  if (start <= self->next_sample)
    return;
  g_autoptr (EpMonitor) monitor
      = ep_monitor_new (self->recording->stream, self->own_setup, EP_REFERENCE_AUTO, start);
  g_autoptr (GArray) readings = new_readings ();
  ep_monitor_scan (monitor, self->recording, focus - samples_in (self, 1), readings, NULL, NULL);
  g_array_set_size (readings, 0);
  ep_monitor_scan (monitor, self->recording, focus + samples_in (self, FOCUS_S), readings, NULL,
                   NULL);
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  g_array_set_size (self->ahead, 0);
  g_array_append_vals (self->ahead, readings->data, readings->len);
}

static void
take (EpRhythmWorker *self, const GArray *readings)
{
  gboolean changed = FALSE;
  for (guint i = 0; i < readings->len; i++) {
    const EpRhythm *rhythm = &g_array_index (readings, EpRhythm, i);
    g_mutex_lock (&self->worker.mutex);
    const gboolean fresh
        = self->readings->len == 0
          || rhythm->sample
                 > g_array_index (self->readings, EpRhythm, self->readings->len - 1).sample;
    if (fresh)
      g_array_append_val (self->readings, *rhythm);
    g_mutex_unlock (&self->worker.mutex);
    changed |= fresh && ep_episodes_take (self->episodes, rhythm);
  }
  if (changed)
    publish_episodes (self);
}

static void
take_saved (EpRhythmWorker *self)
{
  const EpProgress check = ep_worker_progress (&self->worker);
  g_auto (EpScanned) saved = { 0 };
  self->saved
      = ep_saved_readings (self->recording, self->own_setup, EP_REFERENCE_AUTO, &check, &saved);
  if (!self->saved)
    return;
  take (self, saved.readings);
  self->next_sample = self->recording->n_samples;
  ep_worker_announce (&self->worker);
}

static gint64
step (gpointer data)
{
  EpRhythmWorker *self = data;
  g_mutex_lock (&self->worker.mutex);
  g_autoptr (EpSetup) setup = ep_setup_ref (self->setup);
  const gdouble focus_sample = self->focus_sample;
  g_mutex_unlock (&self->worker.mutex);
  if (self->own_setup != setup
      && (self->own_setup == NULL || !ep_monitor_same (self->own_setup, setup))) {
    restart (self, setup);
    take_saved (self);
  }
  if (self->acquisition == NULL && self->next_sample >= self->recording->n_samples)
    return EP_WORKER_IDLE;
  if (isfinite (focus_sample))
    read_ahead (self, (gint64) focus_sample);
  const gboolean ends = self->acquisition == NULL || ep_acquisition_state (self->acquisition).ended;
  const EpSpan extent = ep_recording_extent (self->recording);
  g_autoptr (GArray) readings = new_readings ();
  const EpSpan run = ep_recording_next_run (
      self->recording, (EpSpan){ MAX (self->next_sample, extent.start), extent.end });
  self->next_sample = MIN (run.start + samples_in (self, STEP_S), extent.end);
  /* The views report a stretch that cannot be read; here it is a gap. */
  if (!ep_monitor_scan (self->monitor, self->recording, self->next_sample, readings, NULL, NULL)) {
    ep_monitor_push (self->monitor, &(EpBlock){ self->next_sample }, readings);
    self->saved = TRUE;
  }
  if (self->acquisition != NULL)
    ep_acquisition_advance (self->acquisition, self->place, self->next_sample);
  take (self, readings);
  g_mutex_lock (&self->worker.mutex);
  const gboolean served = reading_at (self, self->readings, self->focus_sample) != NULL
                          || reading_at (self, self->ahead, self->focus_sample) != NULL;
  self->focus_sample = served ? (gdouble) NAN : self->focus_sample;
  g_mutex_unlock (&self->worker.mutex);
  const gboolean behind = self->next_sample < extent.end;
  if (!behind && !self->saved)
    ep_scan_save (&(EpScanned){ .readings = self->readings }, self->recording, self->own_setup,
                  EP_REFERENCE_AUTO, NULL);
  if (served || (!behind && readings->len > 0))
    ep_worker_announce (&self->worker);
  return behind ? EP_WORKER_AGAIN : ends ? EP_WORKER_IDLE : POLL_US;
}

EpRhythmWorker *
ep_rhythm_worker_new (EpRecording *recording, EpAcquisition *acquisition, const EpSetup *setup,
                      GSource *wake)
{
  EpRhythmWorker *self = g_new (EpRhythmWorker, 1);
  *self
      = (EpRhythmWorker){ .recording = ep_recording_ref (recording),
                          .acquisition
                          = acquisition != NULL ? ep_acquisition_ref (acquisition) : NULL,
                          .place = acquisition != NULL ? ep_acquisition_hold (acquisition, 0) : -1,
                          .setup = ep_setup_ref (setup),
                          .readings = new_readings (),
                          .ahead = new_readings (),
                          .focus_sample = NAN,
                          .published = g_array_new (FALSE, FALSE, sizeof (EpEpisode)) };
  ep_worker_start (&self->worker, "rhythm", step, self, wake);
  return self;
}

void
ep_rhythm_worker_free (EpRhythmWorker *self)
{
  ep_worker_stop (&self->worker);
  if (self->acquisition != NULL)
    ep_acquisition_release (self->acquisition, self->place);
  g_clear_pointer (&self->acquisition, ep_acquisition_unref);
  g_clear_pointer (&self->monitor, ep_monitor_free);
  g_clear_pointer (&self->episodes, ep_episodes_free);
  g_clear_pointer (&self->own_setup, ep_setup_unref);
  ep_setup_unref (self->setup);
  ep_recording_unref (self->recording);
  g_array_unref (self->readings);
  g_array_unref (self->ahead);
  g_array_unref (self->published);
  g_free (self);
}

void
ep_rhythm_worker_configure (EpRhythmWorker *self, const EpSetup *setup)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  g_autoptr (EpSetup) old = self->setup;
  self->setup = ep_setup_ref (setup);
  if (old != setup)
    ep_worker_poke (&self->worker);
}

EpRhythm
ep_rhythm_worker_at (EpRhythmWorker *self, gdouble sample)
{
  sample = MIN (sample, (gdouble) ep_recording_extent (self->recording).end);
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  const EpRhythm *rhythm = reading_at (self, self->readings, sample);
  rhythm = rhythm != NULL ? rhythm : reading_at (self, self->ahead, sample);
  if (rhythm == NULL && self->acquisition == NULL)
    self->focus_sample = sample;
  return rhythm != NULL ? *rhythm : ep_rhythm_unknown ((gint64) sample, EP_RHYTHM_LEARNING);
}

GArray *
ep_rhythm_worker_episodes (EpRhythmWorker *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  return g_array_ref (self->published);
}
