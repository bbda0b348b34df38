#include "scan/follower.h"

#include "scan/scanner.h"

#define STEP_S 0.5
#define MOST_BEHIND_S 4.0

/* The session as far as the scan may go. Its length and gaps change between the steps. */
typedef struct {
  EpRecording parent;
  EpRecording *source;
  gint64 first_sample;
} View;

struct EpFollower {
  EpRecording *view;
  EpSetup *setup;
  GThread *thread;
  gint64 step_samples;

  GMutex mutex; /* for all below; never held over any work */
  GCond cond;
  GArray *gaps; /* EpSpan: those that the view has not got yet */
  gint64 added_end;
  gint64 readable_end;
  gint64 scanned_end;
  GArray *beats;
  gboolean ended;
  gboolean stopping;
  gboolean done;
  GBytes *result;
};

/* The source may have samples where the session has none. */
static gboolean
read_view (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
           EpSample *rows, GError **error)
{
  const View *self = (const View *) recording;
  const gint64 width = recording->stream->n_channels;
  for (gint64 next = span.start; next < span.end;) {
    const EpSpan run = ep_recording_next_run (recording, (EpSpan){ next, span.end });
    ep_stream_fill_missing (recording->stream, rows + (next - span.start) * width,
                            (gsize) (run.start - next));
    if (run.start < run.end
        && !ep_recording_read_channels (
            self->source, (EpSpan){ self->first_sample + run.start, self->first_sample + run.end },
            channels, n_channels, rows + (run.start - span.start) * width, error))
      return FALSE;
    next = run.end;
  }
  return TRUE;
}

static void
clear_view (EpRecording *recording)
{
  ep_recording_unref (((View *) recording)->source);
}

/* Waits for work, and brings the view up to date. Returns where the next step ends, or -1. */
static gint64
await_step (EpFollower *self, gboolean *last)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  while (!self->stopping && !self->ended
         && self->readable_end < self->scanned_end + self->step_samples)
    g_cond_wait (&self->cond, &self->mutex);
  for (guint i = 0; i < self->gaps->len; i++)
    ep_spans_append (self->view->gaps, g_array_index (self->gaps, EpSpan, i));
  g_array_set_size (self->gaps, 0);
  self->view->n_samples = self->readable_end;
  const EpSpan run
      = ep_recording_next_run (self->view, (EpSpan){ self->scanned_end, self->readable_end });
  const gint64 end = MIN (run.start + self->step_samples, self->readable_end);
  *last = self->ended && self->scanned_end == self->readable_end;
  return self->stopping ? -1 : end;
}

static gpointer
follow (gpointer data)
{
  EpFollower *self = data;
  g_autoptr (EpScanner) scanner
      = ep_scanner_new (self->view, self->setup, EP_REFERENCE_AUTO, EP_SCAN_ALL);
  const GArray *beats = ep_scanner_beats (scanner);
  for (gboolean done = FALSE; !done;) {
    g_auto (EpScanned) scan = { 0 };
    gboolean last = FALSE;
    const guint n_known = beats->len;
    const gint64 end = await_step (self, &last);
    const gboolean sound = end >= 0
                           && (last ? ep_scanner_finish (scanner, &scan, NULL, NULL)
                                    : ep_scanner_advance (scanner, end, NULL));
    GBytes *result = sound && last ? ep_scan_for_session (&scan, self->view, self->setup) : NULL;
    g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
    for (guint i = n_known; i < beats->len; i++)
      g_array_append_val (self->beats, g_array_index (beats, EpBeatTime, i));
    self->scanned_end = end;
    self->result = result;
    done = self->done = last || !sound;
    g_cond_broadcast (&self->cond);
  }
  return NULL;
}

EpFollower *
ep_follower_new (EpRecording *source, gint64 first_sample, const EpStream *stream,
                 const EpSetup *setup)
{
  static const EpRecordingOps ops = { read_view, clear_view, .concurrent = TRUE };
  View *view = ep_recording_new (sizeof *view, &ops);
  view->parent.stream = ep_stream_ref (stream);
  view->source = ep_recording_ref (source);
  view->first_sample = first_sample;
  EpFollower *self = g_new (EpFollower, 1);
  *self = (EpFollower){ .view = &view->parent,
                        .setup = ep_setup_ref (setup),
                        .step_samples = (gint64) ceil (STEP_S * stream->rate_hz),
                        .gaps = g_array_new (FALSE, FALSE, sizeof (EpSpan)),
                        .beats = g_array_new (FALSE, FALSE, sizeof (EpBeatTime)) };
  g_mutex_init (&self->mutex);
  g_cond_init (&self->cond);
  self->thread = g_thread_try_new ("follower", follow, self, NULL);
  if (self->thread == NULL)
    self->done = TRUE;
  return self;
}

void
ep_follower_free (EpFollower *self)
{
  g_mutex_lock (&self->mutex);
  self->stopping = TRUE;
  g_cond_broadcast (&self->cond);
  g_mutex_unlock (&self->mutex);
  g_clear_pointer (&self->thread, g_thread_join);
  g_clear_pointer (&self->result, g_bytes_unref);
  g_array_unref (self->gaps);
  g_array_unref (self->beats);
  ep_setup_unref (self->setup);
  ep_recording_unref (self->view);
  g_cond_clear (&self->cond);
  g_mutex_clear (&self->mutex);
  g_free (self);
}

void
ep_follower_add (EpFollower *self, EpSpan span, gint64 readable_end)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  if (span.start > self->added_end)
    ep_spans_append (self->gaps, (EpSpan){ self->added_end, span.start });
  self->added_end = MAX (self->added_end, span.end);
  self->readable_end = MIN (readable_end, self->added_end);
  if (self->readable_end >= self->scanned_end + self->step_samples)
    g_cond_broadcast (&self->cond);
}

void
ep_follower_keep_up (EpFollower *self)
{
  const gint64 most = (gint64) (MOST_BEHIND_S / STEP_S) * self->step_samples;
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  while (!self->done && self->readable_end - self->scanned_end > most)
    g_cond_wait (&self->cond, &self->mutex);
}

GArray *
ep_follower_take_beats (EpFollower *self)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  GArray *beats = self->beats;
  self->beats = g_array_new (FALSE, FALSE, sizeof (EpBeatTime));
  return beats;
}

GBytes *
ep_follower_finish (EpFollower *self, gint64 n_samples, gint64 patience_us)
{
  const gint64 deadline_us = g_get_monotonic_time () + patience_us;
  ep_follower_add (self, (EpSpan){ n_samples, n_samples }, G_MAXINT64);
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  self->ended = TRUE;
  g_cond_broadcast (&self->cond);
  for (gboolean patient = TRUE; patient && !self->done;)
    patient = g_cond_wait_until (&self->cond, &self->mutex, deadline_us);
  return g_steal_pointer (&self->result);
}
