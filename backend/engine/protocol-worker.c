#include "engine/protocol-worker.h"

#include "beats/detector.h"
#include "engine/worker.h"

#define POLL_US 200000
/* It is the least urgent work, and leaves the processor to the rest between steps. */
#define REST_US 2000
#define SETTLED_AFTER_S 1.0

struct EpProtocolWorker {
  EpWorker worker;
  EpRecording *recording;
  EpAcquisition *acquisition;
  EpBeatWorker *beat_worker;

  /* Under the mutex. */
  EpSetup *setup;
  GArray *published;
  GArray *stimuli;
  EpProtocolSummary summary;

  /* The thread's own. */
  EpSetup *own_setup;
  EpProtocols *protocols;
  GArray *events;
};

static gboolean
hears_the_same (const EpSetup *first, const EpSetup *second)
{
  gboolean same = first->leads->len == second->leads->len && ep_detector_same (first, second);
  for (guint i = 0; same && i < first->leads->len; i++)
    same = ep_setup_lead (first, i)->name == ep_setup_lead (second, i)->name
           && ep_setup_lead (first, i)->kind == ep_setup_lead (second, i)->kind;
  return same;
}

static void
publish (EpProtocolWorker *self)
{
  g_mutex_lock (&self->worker.mutex);
  g_array_unref (self->published);
  self->published = g_array_copy (self->events);
  self->summary = *ep_protocols_summary (self->protocols);
  g_mutex_unlock (&self->worker.mutex);
  ep_worker_announce (&self->worker);
}

/* Takes @stimuli. */
static void
publish_stimuli (EpProtocolWorker *self, GArray *stimuli)
{
  g_mutex_lock (&self->worker.mutex);
  g_autoptr (GArray) old = self->stimuli;
  self->stimuli = stimuli;
  g_mutex_unlock (&self->worker.mutex);
  if (old->len != stimuli->len)
    ep_worker_announce (&self->worker);
}

static gint64
step (gpointer data)
{
  EpProtocolWorker *self = data;
  g_mutex_lock (&self->worker.mutex);
  g_autoptr (EpSetup) setup = ep_setup_ref (self->setup);
  g_mutex_unlock (&self->worker.mutex);
  if (self->own_setup == NULL || !hears_the_same (self->own_setup, setup)) {
    g_clear_pointer (&self->protocols, ep_protocols_free);
    g_clear_pointer (&self->own_setup, ep_setup_unref);
    self->own_setup = ep_setup_ref (setup);
    self->protocols = ep_protocols_new (self->recording, setup);
    g_array_set_size (self->events, 0);
    publish (self);
    publish_stimuli (self, g_array_new (FALSE, FALSE, sizeof (EpNamedStimulus)));
  }
  const gint64 searched = ep_beat_worker_searched (self->beat_worker, setup);
  const gboolean ended
      = (self->acquisition == NULL || ep_acquisition_state (self->acquisition).ended)
        && searched >= ep_recording_extent (self->recording).end;
  const gint64 settled
      = ended ? searched : searched - (gint64) (SETTLED_AFTER_S * self->recording->stream->rate_hz);
  g_autoptr (GArray) beats = ep_beat_worker_beats (self->beat_worker);
  const guint n_known = self->events->len;
  const guint n_stimuli = ep_protocols_stimuli (self->protocols)->len;
  gboolean more = FALSE;
  /* The views report a recording that cannot be read. */
  if (settled > 0
      && !ep_protocols_step (self->protocols, beats, settled, ended, self->events, &more, NULL))
    return EP_WORKER_IDLE;
  const gboolean stimulated = ep_protocols_stimuli (self->protocols)->len != n_stimuli;
  if (self->events->len != n_known || stimulated)
    publish (self);
  if (self->acquisition != NULL && !ended && !more)
    publish_stimuli (self, ep_protocols_stimuli_so_far (self->protocols));
  else if ((self->acquisition == NULL && stimulated) || !more)
    publish_stimuli (self, g_array_copy ((GArray *) ep_protocols_stimuli (self->protocols)));
  return more ? REST_US : ended ? EP_WORKER_IDLE : POLL_US;
}

EpProtocolWorker *
ep_protocol_worker_new (EpRecording *recording, EpAcquisition *acquisition,
                        EpBeatWorker *beat_worker, const EpSetup *setup, GSource *wake)
{
  EpProtocolWorker *self = g_new0 (EpProtocolWorker, 1);
  self->recording = ep_recording_ref (recording);
  self->acquisition = acquisition != NULL ? ep_acquisition_ref (acquisition) : NULL;
  self->beat_worker = ep_beat_worker_ref (beat_worker);
  self->setup = ep_setup_ref (setup);
  self->published = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  self->stimuli = g_array_new (FALSE, FALSE, sizeof (EpNamedStimulus));
  self->events = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  for (guint i = 0; i < EP_N_FINDINGS; i++)
    self->summary.findings[i].ms = NAN;
  ep_worker_start (&self->worker, "protocols", step, self, wake);
  return self;
}

void
ep_protocol_worker_free (EpProtocolWorker *self)
{
  ep_worker_stop (&self->worker);
  g_clear_pointer (&self->protocols, ep_protocols_free);
  g_clear_pointer (&self->own_setup, ep_setup_unref);
  g_clear_pointer (&self->acquisition, ep_acquisition_unref);
  ep_setup_unref (self->setup);
  ep_beat_worker_unref (self->beat_worker);
  ep_recording_unref (self->recording);
  g_array_unref (self->published);
  g_array_unref (self->stimuli);
  g_array_unref (self->events);
  g_free (self);
}

void
ep_protocol_worker_configure (EpProtocolWorker *self, const EpSetup *setup)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  g_autoptr (EpSetup) old = self->setup;
  self->setup = ep_setup_ref (setup);
  if (old != setup)
    ep_worker_poke (&self->worker);
}

GArray *
ep_protocol_worker_events (EpProtocolWorker *self, EpProtocolSummary *summary)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  *summary = self->summary;
  return g_array_ref (self->published);
}

GArray *
ep_protocol_worker_stimuli (EpProtocolWorker *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  return g_array_ref (self->stimuli);
}
