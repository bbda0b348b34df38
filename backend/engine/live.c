#include "engine/live.h"

typedef struct Session Session;
struct Session {
  EpRecording *recording;
  gint64 first_sample;
  Session *older;
};

typedef struct {
  EpRecording parent;
  EpRing *ring;
  Session *newest; /* only ever grows at its head, so readers need no lock */
} Live;

static EpSpan
live_extent (EpRecording *recording)
{
  Live *self = (Live *) recording;
  EpSpan extent = ep_ring_span (self->ring);
  for (const Session *s = g_atomic_pointer_get (&self->newest); s != NULL; s = s->older)
    extent.start = MIN (extent.start, s->first_sample + ep_recording_extent (s->recording).start);
  return extent;
}

static gboolean
read_sessions (Live *self, EpSpan span, const guint *channels, guint n_channels, EpSample *rows,
               GError **error)
{
  const EpStream *stream = self->parent.stream;
  ep_stream_fill_missing (stream, rows, (gsize) ep_span_length (span));
  for (const Session *s = g_atomic_pointer_get (&self->newest); s != NULL; s = s->older) {
    const EpSpan own = { span.start - s->first_sample, span.end - s->first_sample };
    const EpSpan held = ep_span_intersect (own, ep_recording_extent (s->recording));
    if (ep_span_length (held) > 0
        && !ep_recording_read_channels (
            s->recording, held, channels, n_channels,
            rows + (gsize) (held.start - own.start) * stream->n_channels, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
live_read (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
           EpSample *rows, GError **error)
{
  Live *self = (Live *) recording;
  const gsize width = recording->stream->n_channels;
  for (gint64 next = span.start; next < span.end;) {
    EpSample *out = rows + (gsize) (next - span.start) * width;
    const EpBlock block
        = ep_ring_read_channels (self->ring, (EpSpan){ next, span.end }, G_MAXUINT, channels,
                                 channels != NULL ? n_channels : (guint) width, out);
    const gint64 start = block.n_samples > 0 ? block.start : span.end;
    if (start > next) {
      memmove (out + (gsize) (start - next) * width, out, block.n_samples * width * sizeof *out);
      /* A gap in the ring too: a server has recorded what a broken link did not bring. */
      if (!read_sessions (self, (EpSpan){ next, start }, channels, n_channels, out, error))
        return FALSE;
    }
    next = start + block.n_samples;
  }
  return TRUE;
}

static void
live_clear (EpRecording *recording)
{
  Live *self = (Live *) recording;
  while (self->newest != NULL) {
    Session *session = self->newest;
    self->newest = session->older;
    ep_recording_unref (session->recording);
    g_free (session);
  }
  ep_ring_unref (self->ring);
}

EpRecording *
ep_live_new (EpAcquisition *acquisition)
{
  static const EpRecordingOps ops = { live_read, live_clear, live_extent };
  Live *self = ep_recording_new (sizeof *self, &ops);
  self->ring = ep_ring_ref (ep_acquisition_ring (acquisition));
  self->parent.stream = ep_stream_ref (ep_acquisition_stream (acquisition));
  const EpSetup *setup = ep_acquisition_source (acquisition)->setup;
  self->parent.setup = setup != NULL ? ep_setup_ref (setup) : ep_setup_new (self->parent.stream);
  return &self->parent;
}

void
ep_live_add_session (EpRecording *live, EpRecording *session, gint64 first_sample)
{
  Live *self = (Live *) live;
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&live->mutex);
  Session *added = g_new (Session, 1);
  *added = (Session){ ep_recording_ref (session), first_sample, self->newest };
  g_atomic_pointer_set (&self->newest, added);
}
