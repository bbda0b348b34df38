#include "engine/beat-worker.h"

#include "beats/detector.h"
#include "engine/beat-history.h"
#include "engine/worker.h"
#include "scan/saved.h"

#define POLL_US 4000
#define BLOCKS_PER_STEP 16
#define PUBLISH_US 200000
#define FOCUS_REACH_S 15.0
#define LIVE_RESCAN_S 30.0

struct EpBeatWorker {
  EpWorker worker;
  EpRecording *recording;
  EpAcquisition *acquisition;

  /* Under the mutex. */
  EpSetup *setup;
  EpEdits *edits;
  gdouble focus_sample;
  GArray *published;
  gdouble progress;
  EpSetup *searched_setup;
  gint64 searched_sample;

  /* The thread's own. */
  EpSetup *scan_setup;
  EpEdits *published_edits;
  EpDetector *detector;
  EpBeatHistory *history; /* NULL for a file */
  GArray *found;
  GArray *ahead; /* stands in beyond `next_sample`: the stored beats, or those round the focus */
  EpSpan ahead_span;
  gint64 next_sample;
  gdouble trusted_from;
  gboolean finished;
  gboolean unchecked;  /* a saved scan may yet be of use, once the samples are checked */
  gboolean unreadable; /* a read has failed, so this scan is not saved */
  gboolean changed;
  gint64 published_us;
  gint place;
  EpSample *rows;
};

static GArray *
new_beats (void)
{
  return g_array_new (FALSE, FALSE, sizeof (EpBeatTime));
}

static void
append_within (GArray *to, const GArray *from, gdouble first_sample, gdouble end_sample)
{
  for (guint i = 0; i < from->len; i++) {
    const EpBeatTime *beat = &g_array_index (from, EpBeatTime, i);
    if (beat->sample >= first_sample && beat->sample < end_sample)
      g_array_append_val (to, *beat);
  }
}

static void
take_saved (EpBeatWorker *self, const EpProgress *check)
{
  g_auto (EpScanned) saved = { 0 };
  self->finished = ep_saved_beats (self->recording, self->scan_setup, check, &saved);
  self->unchecked = !self->finished && check == NULL;
  if (!self->finished)
    return;
  g_array_set_size (self->ahead, 0);
  g_array_set_size (self->found, 0);
  append_within (self->found, saved.beats, -INFINITY, INFINITY);
  self->changed = TRUE;
}

static void
restart (EpBeatWorker *self, const EpSetup *setup, const EpEdits *edits)
{
  const EpRecording *recording = self->recording;
  const gdouble rate_hz = recording->stream->rate_hz;
  g_clear_pointer (&self->detector, ep_detector_free);
  g_clear_pointer (&self->scan_setup, ep_setup_unref);
  self->scan_setup = ep_setup_ref (setup);
  self->detector = ep_detector_new (recording->stream, setup);
  self->finished = self->unreadable = FALSE;
  self->changed = TRUE;
  self->next_sample = 0;
  self->trusted_from = -INFINITY;
  self->ahead_span = (EpSpan){ 0, 0 };
  g_array_set_size (self->ahead, 0);

  if (self->acquisition != NULL) {
    const EpSpan held = ep_ring_span (ep_acquisition_ring (self->acquisition));
    self->next_sample = MAX (held.start, held.end - (gint64) (LIVE_RESCAN_S * rate_hz));
    if (self->next_sample > 0)
      self->trusted_from = (gdouble) self->next_sample + EP_DETECTOR_WARM_UP_S * rate_hz;
    g_clear_pointer (&self->history, ep_beat_history_free);
    self->history = ep_beat_history_new (self->recording, self->detector, self->next_sample, edits,
                                         self->found);
  } else if (recording->beats->len > 0 && ep_detector_same (setup, recording->setup)) {
    append_within (self->ahead, recording->beats, -INFINITY, INFINITY);
    self->ahead_span = (EpSpan){ 0, recording->n_samples };
  }
  while (self->found->len > 0
         && g_array_index (self->found, EpBeatTime, self->found->len - 1).sample
                >= self->trusted_from)
    g_array_set_size (self->found, self->found->len - 1);
  if (self->acquisition == NULL)
    take_saved (self, NULL);
}

/* Feeds @detector the first block of @span, and returns where that ended. */
static gint64
feed (EpBeatWorker *self, EpDetector *detector, EpSpan span, GArray *beats)
{
  const guint most = ep_stream_block_samples (self->recording->stream);
  guint n_channels = 0;
  const guint *channels = ep_detector_channels (detector, &n_channels);
  if (n_channels == self->recording->stream->n_channels)
    channels = NULL;
  EpBlock block;
  if (self->acquisition != NULL) {
    block = ep_ring_read_channels (ep_acquisition_ring (self->acquisition), span, most, channels,
                                   n_channels, self->rows);
  } else {
    EpSpan run = ep_recording_next_run (self->recording, span);
    run.end = MIN (run.end, run.start + most);
    block = (EpBlock){ run.start, (guint) ep_span_length (run), self->rows };
    /* A damaged stretch is a gap here; the view that shows it reports it. */
    if (!ep_recording_read_channels (self->recording, run, channels, n_channels, self->rows,
                                     NULL)) {
      self->unreadable = TRUE;
      return run.end;
    }
  }
  if (block.n_samples == 0)
    return span.end;
  ep_detector_push (detector, &block, beats);
  return block.start + block.n_samples;
}

static void
scan_focus (EpBeatWorker *self, gint64 focus)
{
  const gdouble rate_hz = self->recording->stream->rate_hz;
  const gint64 reach = (gint64) (FOCUS_REACH_S * rate_hz);
  const gint64 length = self->recording->n_samples;
  if (focus < self->next_sample + 2 * reach || focus > length
      || (focus - reach / 2 >= self->ahead_span.start
          && MIN (focus + reach / 2, length) <= self->ahead_span.end))
    return;
  self->ahead_span = (EpSpan){ focus - reach, MIN (focus + reach, length) };
  g_autoptr (EpDetector) detector = ep_detector_new (self->recording->stream, self->scan_setup);
  g_autoptr (GArray) beats = new_beats ();
  EpSpan span
      = { focus - reach - (gint64) (EP_DETECTOR_WARM_UP_S * rate_hz), self->ahead_span.end };
  while (span.start < span.end)
    span.start = feed (self, detector, span, beats);
  ep_detector_finish (detector, beats);
  g_array_set_size (self->ahead, 0);
  append_within (self->ahead, beats, (gdouble) self->ahead_span.start, INFINITY);
  self->changed = TRUE;
  self->published_us = 0;
}

/* Returns whether there is more to do at once. */
static gboolean
scan (EpBeatWorker *self)
{
  const gboolean ends = self->acquisition == NULL || ep_acquisition_state (self->acquisition).ended;
  const gint64 end = ep_recording_extent (self->recording).end;
  g_autoptr (GArray) beats = new_beats ();
  for (guint i = 0; i < BLOCKS_PER_STEP && self->next_sample < end; i++)
    self->next_sample = feed (self, self->detector, (EpSpan){ self->next_sample, end }, beats);
  if (ends && self->next_sample >= end) {
    ep_detector_finish (self->detector, beats);
    g_array_set_size (self->ahead, 0);
    self->finished = TRUE;
  }
  if (self->acquisition != NULL) {
    ep_acquisition_advance (self->acquisition, self->place, self->next_sample);
    ep_beat_history_number (self->history, beats, self->found);
  }
  append_within (self->found, beats, self->trusted_from, INFINITY);
  if (self->finished && !self->unreadable)
    ep_scan_save (&(EpScanned){ self->found }, self->recording, self->scan_setup, EP_REFERENCE_AUTO,
                  NULL);
  self->changed = self->changed || beats->len > 0 || self->acquisition == NULL;
  return self->next_sample < end;
}

static void
publish (EpBeatWorker *self, const EpEdits *edits)
{
  const gdouble rate_hz = self->recording->stream->rate_hz;
  g_autoptr (GArray) all = g_array_copy (self->found);
  const gdouble last_sample
      = all->len > 0 ? g_array_index (all, EpBeatTime, all->len - 1).sample : (gdouble) -INFINITY;
  append_within (all, self->ahead, last_sample + EP_EDIT_REACH_MS * rate_hz / 1000, INFINITY);
  g_autoptr (GArray) beats = ep_beats_with_edits (all, edits, rate_hz);
  g_clear_pointer (&self->published_edits, ep_edits_unref);
  self->published_edits = ep_edits_ref (edits);
  self->published_us = g_get_monotonic_time ();
  self->changed = FALSE;

  g_mutex_lock (&self->worker.mutex);
  GArray *old = self->published;
  self->published = beats;
  beats = old;
  self->progress
      = self->finished || self->acquisition != NULL
            ? 1
            : (gdouble) self->next_sample / (gdouble) MAX (self->recording->n_samples, 1);
  g_mutex_unlock (&self->worker.mutex);
  ep_worker_announce (&self->worker);
}

static void
note_searched (EpBeatWorker *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  g_autoptr (EpSetup) old = self->searched_setup;
  self->searched_setup = ep_setup_ref (self->scan_setup);
  self->searched_sample
      = self->finished ? ep_recording_extent (self->recording).end : self->next_sample;
}

static gint64
step (gpointer data)
{
  EpBeatWorker *self = data;
  g_mutex_lock (&self->worker.mutex);
  g_autoptr (EpSetup) setup = ep_setup_ref (self->setup);
  g_autoptr (EpEdits) edits = ep_edits_ref (self->edits);
  const gdouble focus_sample = self->focus_sample;
  g_mutex_unlock (&self->worker.mutex);

  if (self->scan_setup != setup
      && (self->scan_setup == NULL || !ep_detector_same (self->scan_setup, setup))) {
    restart (self, setup, edits);
    self->published_us = g_get_monotonic_time ();
  }
  if (!self->finished && self->acquisition == NULL)
    scan_focus (self, (gint64) focus_sample);
  if (self->acquisition != NULL && !isnan (focus_sample)) {
    const gdouble unseen_end = fmax (
        self->trusted_from, (gdouble) ep_acquisition_source (self->acquisition)->first_sample);
    self->changed
        |= ep_beat_history_revisit (self->history, setup, focus_sample, unseen_end, self->found);
  }
  if (self->unchecked) {
    /* The check may take a second, and the beats that stand in do not wait for it. */
    const EpProgress check = ep_worker_progress (&self->worker);
    if (self->ahead->len > 0)
      publish (self, edits);
    take_saved (self, &check);
  }
  const gboolean behind = !self->finished && scan (self);
  self->changed = self->changed || edits != self->published_edits;
  if (self->changed && (!behind || g_get_monotonic_time () - self->published_us > PUBLISH_US))
    publish (self, edits);
  if (!self->changed)
    note_searched (self);
  if (self->finished)
    return EP_WORKER_IDLE;
  return behind ? EP_WORKER_AGAIN : POLL_US;
}

EpBeatWorker *
ep_beat_worker_new (EpRecording *recording, EpAcquisition *acquisition, const EpSetup *setup,
                    const EpEdits *edits, GSource *wake)
{
  EpBeatWorker *self = g_atomic_rc_box_new0 (EpBeatWorker);
  self->recording = ep_recording_ref (recording);
  self->acquisition = acquisition != NULL ? ep_acquisition_ref (acquisition) : NULL;
  self->place = acquisition != NULL ? ep_acquisition_hold (acquisition, 0) : -1;
  self->setup = ep_setup_ref (setup);
  self->edits = ep_edits_ref (edits);
  self->focus_sample = acquisition != NULL ? NAN : 0;
  self->published = new_beats ();
  self->found = new_beats ();
  self->ahead = new_beats ();
  self->rows = g_new (EpSample, (gsize) ep_stream_block_samples (recording->stream)
                                    * recording->stream->n_channels);
  ep_worker_start (&self->worker, "beats", step, self, wake);
  return self;
}

EpBeatWorker *
ep_beat_worker_ref (EpBeatWorker *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
clear_beat_worker (gpointer data)
{
  EpBeatWorker *self = data;
  ep_worker_stop (&self->worker);
  if (self->acquisition != NULL)
    ep_acquisition_release (self->acquisition, self->place);
  g_clear_pointer (&self->acquisition, ep_acquisition_unref);
  g_clear_pointer (&self->detector, ep_detector_free);
  g_clear_pointer (&self->scan_setup, ep_setup_unref);
  g_clear_pointer (&self->history, ep_beat_history_free);
  g_clear_pointer (&self->searched_setup, ep_setup_unref);
  g_clear_pointer (&self->published_edits, ep_edits_unref);
  ep_recording_unref (self->recording);
  ep_setup_unref (self->setup);
  ep_edits_unref (self->edits);
  g_array_unref (self->published);
  g_array_unref (self->found);
  g_array_unref (self->ahead);
  g_free (self->rows);
}

void
ep_beat_worker_unref (EpBeatWorker *self)
{
  g_atomic_rc_box_release_full (self, clear_beat_worker);
}

void
ep_beat_worker_configure (EpBeatWorker *self, const EpSetup *setup, const EpEdits *edits)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  g_autoptr (EpSetup) old_setup = self->setup;
  g_autoptr (EpEdits) old_edits = self->edits;
  self->setup = ep_setup_ref (setup);
  self->edits = ep_edits_ref (edits);
  ep_worker_poke (&self->worker);
}

void
ep_beat_worker_focus (EpBeatWorker *self, gdouble sample)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  self->focus_sample = sample;
  ep_worker_poke (&self->worker);
}

GArray *
ep_beat_worker_beats (EpBeatWorker *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  return g_array_ref (self->published);
}

gdouble
ep_beat_worker_progress (EpBeatWorker *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  return self->progress;
}

gint64
ep_beat_worker_searched (EpBeatWorker *self, const EpSetup *setup)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->worker.mutex);
  return self->searched_setup != NULL && ep_detector_same (self->searched_setup, setup)
             ? self->searched_sample
             : 0;
}
