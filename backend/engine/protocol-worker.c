#include "engine/protocol-worker.h"

#include "beats/detector.h"
#include "engine/worker.h"
#include "scan/scanner.h"

#define POLL_US 200000
/* It is the least urgent work, and leaves the processor to the rest between steps. */
#define REST_US 2000
#define STEPS_IN_A_FILE 32 /* between two rests */
#define LIVE_SETTLED_AFTER_S 1.0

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
  GArray *beats;  /* that it last went by; NULL before its first step */
  gboolean mixed; /* they were edited on the way, so what it finds is not saved */
  gboolean finished;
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
publish (EpProtocolWorker *self, const GArray *events, const EpProtocolSummary *summary)
{
  g_mutex_lock (&self->worker.mutex);
  g_array_unref (self->published);
  self->published = g_array_copy ((GArray *) events);
  self->summary = *summary;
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

static gboolean
has_edits (const GArray *beats)
{
  for (guint i = 0; beats != NULL && i < beats->len; i++)
    if (g_array_index (beats, EpBeatTime, i).by_hand)
      return TRUE;
  return FALSE;
}

static gboolean
take_saved (EpProtocolWorker *self, const GArray *beats)
{
  const EpProgress check = ep_worker_progress (&self->worker);
  g_auto (EpScanned) saved = { 0 };
  if (!ep_saved_pacing (self->recording, self->own_setup, beats, &check, &saved))
    return FALSE;
  publish (self, saved.pacing.events, &saved.pacing.summary);
  publish_stimuli (self, g_array_ref (saved.pacing.stimuli));
  return TRUE;
}

static void
save (const EpProtocolWorker *self)
{
  g_auto (EpScanned) scan = { 0 };
  ep_pacing_take (&scan.pacing, self->protocols, self->events);
  ep_scan_save (&scan, self->recording, self->own_setup, EP_REFERENCE_AUTO, self->beats);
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
    g_clear_pointer (&self->beats, g_array_unref);
    self->mixed = self->finished = FALSE;
    publish (self, self->events, ep_protocols_summary (self->protocols));
    publish_stimuli (self, g_array_new (FALSE, FALSE, sizeof (EpNamedStimulus)));
  }
  const gint64 searched = ep_beat_worker_searched (self->beat_worker, setup);
  const gboolean ended
      = (self->acquisition == NULL || ep_acquisition_state (self->acquisition).ended)
        && searched >= ep_recording_extent (self->recording).end;
  const gdouble lag_s = self->acquisition != NULL ? LIVE_SETTLED_AFTER_S : EP_BEATS_SETTLED_S;
  const gint64 settled
      = ended ? searched : searched - (gint64) (lag_s * self->recording->stream->rate_hz);
  if (self->finished || settled <= 0)
    return self->finished || ended     ? EP_WORKER_IDLE
           : self->acquisition != NULL ? POLL_US
                                       : 10 * REST_US;
  g_autoptr (GArray) before = self->beats;
  self->beats = ep_beat_worker_beats (self->beat_worker);
  self->finished = ended && before == NULL && take_saved (self, self->beats);
  if (self->finished)
    return EP_WORKER_IDLE;
  if (self->acquisition == NULL && before != NULL && before != self->beats)
    self->mixed = self->mixed || has_edits (before) || has_edits (self->beats);
  const guint n_known = self->events->len;
  const guint n_stimuli = ep_protocols_stimuli (self->protocols)->len;
  gboolean more = TRUE;
  /* The views report a recording that cannot be read. */
  for (guint i = 0; more && i < (self->acquisition != NULL ? 1 : STEPS_IN_A_FILE); i++)
    if (!ep_protocols_step (self->protocols, self->beats, settled, ended, self->events, &more,
                            NULL))
      return EP_WORKER_IDLE;
  self->finished = ended && !more;
  if (self->finished && !self->mixed)
    save (self);
  const gboolean stimulated = ep_protocols_stimuli (self->protocols)->len != n_stimuli;
  if (self->events->len != n_known || stimulated)
    publish (self, self->events, ep_protocols_summary (self->protocols));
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
  g_clear_pointer (&self->beats, g_array_unref);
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
