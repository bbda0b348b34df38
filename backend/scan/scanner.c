/* A piece of signal goes through two stages that cost about the same. The first reads it and finds
 * beats; the second reads the rhythm and follows the protocols. */
#include "scan/scanner.h"

#include "beats/detector.h"
#include "dsp/leads.h"
#include "rhythm/monitor.h"
#include "scan/keys.h"

#include <stdatomic.h>

#define N_PIECES 16

typedef struct {
  EpBlock block; /* of no samples at the end, and after a failure */
  EpSample *rows;
  GArray *beats;
  GArray *heard; /* the monitor's beats, where they are others */
} Piece;

struct EpScanner {
  EpRecording *recording;
  GArray *channels; /* guint: those that are read, in rising order */
  Piece pieces[N_PIECES];

  /* The first stage's. */
  EpDetector *detector;
  EpDetector *ear; /* the monitor's detector, unless that is the one above */
  gint64 next_sample;
  GError *error;

  /* Between the two. */
  GAsyncQueue *empty;
  GAsyncQueue *filled;
  _Atomic gboolean stopping;

  /* The second stage's. What is not wanted is NULL. */
  EpSpan run; /* the samples since the last gap */
  EpMonitor *monitor;
  EpProtocols *protocols;
  GArray *beats;
  GArray *readings;
  GArray *events;
};

static GArray *
new_beats (void)
{
  return g_array_new (FALSE, FALSE, sizeof (EpBeatTime));
}

gboolean
ep_scanner_shares_beats (const EpRecording *recording, const EpSetup *setup, gint lead)
{
  g_autoptr (EpSetup) listening = ep_monitor_listening (setup, lead);
  g_autofree char *own = ep_beats_key (recording, setup);
  g_autofree char *monitors = ep_beats_key (recording, listening);
  return g_str_equal (own, monitors);
}

static void
list_channels (EpScanner *self)
{
  guint n[2] = { 0 };
  const guint *const lists[]
      = { self->detector != NULL ? ep_detector_channels (self->detector, &n[0]) : NULL,
          self->monitor != NULL ? ep_monitor_channels (self->monitor, &n[1]) : NULL };
  self->channels
      = ep_channels_join (lists, n, G_N_ELEMENTS (lists), self->recording->stream->n_channels);
}

EpScanner *
ep_scanner_new (EpRecording *recording, const EpSetup *setup, gint lead, EpScanParts parts)
{
  const EpStream *stream = recording->stream;
  EpScanner *self = g_new0 (EpScanner, 1);
  self->recording = ep_recording_ref (recording);
  self->empty = g_async_queue_new ();
  self->filled = g_async_queue_new ();
  if (parts & (EP_SCAN_BEATS | EP_SCAN_PACING)) {
    self->detector = ep_detector_new (stream, setup);
    self->beats = new_beats ();
  }
  if (parts & EP_SCAN_READINGS) {
    g_autoptr (EpSetup) listening = ep_monitor_listening (setup, lead);
    if (self->detector == NULL || !ep_scanner_shares_beats (recording, setup, lead))
      self->ear = ep_detector_new (stream, listening);
    self->monitor = ep_monitor_new (stream, setup, lead, 0);
    self->readings = g_array_new (FALSE, FALSE, sizeof (EpRhythm));
  }
  if (parts & EP_SCAN_PACING) {
    self->protocols = ep_protocols_new (recording, setup);
    self->events = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  }
  list_channels (self);
  for (Piece *piece = self->pieces; piece < self->pieces + N_PIECES; piece++) {
    piece->rows = g_new (EpSample, (gsize) ep_stream_block_samples (stream) * stream->n_channels);
    piece->beats = new_beats ();
    piece->heard = new_beats ();
  }
  return self;
}

void
ep_scanner_free (EpScanner *self)
{
  for (Piece *piece = self->pieces; piece < self->pieces + N_PIECES; piece++) {
    g_free (piece->rows);
    g_array_unref (piece->beats);
    g_array_unref (piece->heard);
  }
  g_clear_pointer (&self->detector, ep_detector_free);
  g_clear_pointer (&self->ear, ep_detector_free);
  g_clear_pointer (&self->monitor, ep_monitor_free);
  g_clear_pointer (&self->protocols, ep_protocols_free);
  g_clear_pointer (&self->beats, g_array_unref);
  g_clear_pointer (&self->readings, g_array_unref);
  g_clear_pointer (&self->events, g_array_unref);
  g_clear_error (&self->error);
  g_async_queue_unref (self->empty);
  g_async_queue_unref (self->filled);
  g_array_unref (self->channels);
  ep_recording_unref (self->recording);
  g_free (self);
}

const GArray *
ep_scanner_beats (const EpScanner *self)
{
  return self->beats;
}

/* Fills @piece with the next samples before @end, and returns whether there were any. It ends at a
 * reading at the latest, so that the monitor learns of each beat when it would by itself. */
static gboolean
fill (EpScanner *self, gint64 end, Piece *piece)
{
  const EpStream *stream = self->recording->stream;
  EpSpan run = ep_recording_next_run (self->recording, (EpSpan){ self->next_sample, end });
  run.end
      = MIN (MIN (run.end, run.start + ep_stream_block_samples (stream)),
             ep_reading_sample (ep_reading_after (run.start, stream->rate_hz), stream->rate_hz));
  piece->block = (EpBlock){ run.start, 0, piece->rows };
  if (run.start >= run.end || self->channels->len == 0
      || !ep_recording_read_channels (self->recording, run, (const guint *) self->channels->data,
                                      self->channels->len, piece->rows, &self->error))
    return FALSE;
  piece->block.n_samples = (guint) ep_span_length (run);
  self->next_sample = run.end;
  g_array_set_size (piece->beats, 0);
  g_array_set_size (piece->heard, 0);
  if (self->detector != NULL)
    ep_detector_push (self->detector, &piece->block, piece->beats);
  if (self->ear != NULL)
    ep_detector_push (self->ear, &piece->block, piece->heard);
  return TRUE;
}

static gboolean
follow_protocols (EpScanner *self, gint64 settled_sample, gboolean ended, GError **error)
{
  for (gboolean more = self->protocols != NULL && settled_sample > 0; more;)
    if (!ep_protocols_step (self->protocols, self->beats, settled_sample, ended, self->events,
                            &more, error))
      return FALSE;
  return TRUE;
}

static gboolean
take (EpScanner *self, const Piece *piece, GError **error)
{
  if (self->beats != NULL)
    g_array_append_vals (self->beats, piece->beats->data, piece->beats->len);
  if (self->monitor != NULL)
    ep_monitor_push_with_beats (self->monitor, &piece->block,
                                self->ear != NULL ? piece->heard : piece->beats, self->readings);
  if (piece->block.start != self->run.end)
    self->run.start = piece->block.start;
  self->run.end = piece->block.start + piece->block.n_samples;
  /* The last beats before a gap come only when it is over. */
  const gint64 settled
      = self->run.end - (gint64) (EP_BEATS_SETTLED_S * self->recording->stream->rate_hz);
  return settled < self->run.start || follow_protocols (self, settled, FALSE, error);
}

static gboolean
pass_error (EpScanner *self, GError **error)
{
  if (self->error == NULL)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&self->error));
  return FALSE;
}

gboolean
ep_scanner_advance (EpScanner *self, gint64 end, GError **error)
{
  while (fill (self, end, self->pieces))
    if (!take (self, self->pieces, error))
      return FALSE;
  return pass_error (self, error);
}

static gpointer
run_first_stage (gpointer data)
{
  EpScanner *self = data;
  for (gboolean more = TRUE; more;) {
    Piece *piece = g_async_queue_pop (self->empty);
    more = fill (self, atomic_load (&self->stopping) ? 0 : self->recording->n_samples, piece);
    g_async_queue_push (self->filled, piece);
  }
  return NULL;
}

static gboolean
run_both_stages (EpScanner *self, const EpProgress *progress, GError **error)
{
  const gint64 end = self->recording->n_samples;
  for (guint i = 0; i < N_PIECES; i++)
    g_async_queue_push (self->empty, &self->pieces[i]);
  GThread *thread = g_thread_try_new ("scan", run_first_stage, self, NULL);
  if (thread == NULL)
    return ep_scanner_advance (self, end, error);
  gboolean sound = TRUE;
  for (Piece *piece; (piece = g_async_queue_pop (self->filled))->block.n_samples > 0;) {
    sound = sound && take (self, piece, error)
            && ep_progress_step (
                progress, (gdouble) (piece->block.start + piece->block.n_samples) / (gdouble) end,
                error);
    atomic_store (&self->stopping, !sound);
    g_async_queue_push (self->empty, piece);
  }
  g_thread_join (thread);
  return sound && pass_error (self, error);
}

gboolean
ep_scanner_finish (EpScanner *self, EpScanned *scan, const EpProgress *progress, GError **error)
{
  const gint64 end = self->recording->n_samples;
  if (!run_both_stages (self, progress, error))
    return FALSE;
  if (self->detector != NULL)
    ep_detector_finish (self->detector, self->beats);
  if (!follow_protocols (self, end, TRUE, error))
    return FALSE;
  if (self->beats != NULL)
    scan->beats = g_array_ref (self->beats);
  if (self->monitor != NULL) {
    ep_monitor_push (self->monitor, &(EpBlock){ end }, self->readings);
    scan->readings = g_array_ref (self->readings);
  }
  if (self->protocols != NULL)
    ep_pacing_take (&scan->pacing, self->protocols, self->events);
  return TRUE;
}
