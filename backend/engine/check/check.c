#include "engine/check/check.h"

#include <stdatomic.h>

#define CLOCK_POLL_US 500
#define READ_POLL_US 20000
/* A front end's first samples come in a rush, from while it was being opened. */
#define SETTLE_US 300000
#define FIRST_SAMPLE_US 5000000

/* Arrivals are timed on a thread of their own, so that the sums over the samples do not delay it.
 */
typedef struct {
  const EpRing *ring;
  GArray *arrivals; /* EpArrival */
  _Atomic gboolean stopping;
} Clock;

static gpointer
time_arrivals (gpointer data)
{
  Clock *self = data;
  const gint64 start_us = g_get_monotonic_time ();
  gint64 seen = ep_ring_span (self->ring).end;
  for (; !atomic_load (&self->stopping); g_usleep (CLOCK_POLL_US)) {
    const gint64 n_rows = ep_ring_rows_from (self->ring, seen);
    const gint64 end = ep_ring_span (self->ring).end;
    if (n_rows == 0)
      continue;
    const EpArrival arrival
        = { (gdouble) (g_get_monotonic_time () - start_us) / 1e6, { end - n_rows, end } };
    g_array_append_val (self->arrivals, arrival);
    seen = end;
  }
  return NULL;
}

static gboolean
await_samples (EpAcquisition *acquisition, const EpProgress *progress, GError **error)
{
  const EpRing *ring = ep_acquisition_ring (acquisition);
  const gint64 seen = ep_ring_span (ring).end;
  const gint64 until_us = g_get_monotonic_time () + FIRST_SAMPLE_US;
  while (ep_ring_span (ring).end == seen) {
    const EpAcquisitionState state = ep_acquisition_state (acquisition);
    const GError *cause = ep_acquisition_error (acquisition);
    if (state.ended || g_get_monotonic_time () > until_us)
      return ep_fail (error, EP_ERROR_DEVICE, "the source sends no samples%s%s",
                      cause != NULL || state.warning[0] != '\0' ? ": " : "",
                      cause != NULL ? cause->message : state.warning);
    if (!ep_progress_step (progress, 0, error))
      return FALSE;
    g_usleep (READ_POLL_US);
  }
  g_usleep (SETTLE_US);
  return TRUE;
}

/* Passes the samples of the next @length_s, from @first_sample on, to @meter. */
static gboolean
listen_for (EpFrontEndCheck *self, EpAcquisition *acquisition, gint64 first_sample,
            gdouble length_s, EpNoiseMeter *meter, const EpProgress *progress, GError **error)
{
  const EpStream *stream = ep_acquisition_stream (acquisition);
  const guint most = ep_stream_block_samples (stream);
  g_autofree EpSample *rows = g_new (EpSample, (gsize) most * stream->n_channels);
  const gint64 start_us = g_get_monotonic_time ();
  for (gint64 next = first_sample; self->length_s < length_s && !self->ended;) {
    const EpBlock block = ep_ring_read (ep_acquisition_ring (acquisition),
                                        (EpSpan){ next, G_MAXINT64 }, most, rows);
    if (block.n_samples > 0) {
      ep_noise_meter_push (meter, &block);
      next = block.start + block.n_samples;
    }
    if (block.n_samples < most)
      g_usleep (READ_POLL_US);
    self->ended = ep_acquisition_state (acquisition).ended;
    self->length_s = (gdouble) (g_get_monotonic_time () - start_us) / 1e6;
    if (!ep_progress_step (progress, MIN (self->length_s / length_s, 1), error))
      return FALSE;
  }
  return TRUE;
}

/* The log also has what people entered, and that of a file or a server may have anything. So only
 * gaps are copied, and what a device's own driver has said. */
static void
copy_log (EpFrontEndCheck *self, EpAcquisition *acquisition, gint64 first_sample)
{
  static const char *const drivers_kinds[]
      = { EP_EVENT_WARNING, EP_EVENT_SATURATION, EP_EVENT_FRONT_END, NULL };
  const gboolean is_device = ep_acquisition_source (acquisition)->is_device;
  g_autoptr (GArray) events = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  ep_acquisition_read_log (acquisition, &(guint){ 0 }, events);
  for (guint i = 0; i < events->len; i++) {
    const EpEvent *event = &g_array_index (events, EpEvent, i);
    const gboolean is_gap = g_str_equal (event->kind, EP_EVENT_GAP);
    self->n_gaps += is_gap && event->sample >= (gdouble) first_sample ? 1 : 0;
    if (is_gap || (is_device && g_strv_contains (drivers_kinds, event->kind)))
      ep_events_add (self->log, event->sample - (gdouble) first_sample, event->kind,
                     is_device ? event->text : "");
  }
}

static EpFrontEndCheck *
new_check (const EpSource *source, const char *spec)
{
  EpFrontEndCheck *self = g_new0 (EpFrontEndCheck, 1);
  self->driver = ep_text_printf ("%.*s", (int) strcspn (spec, ":,"), spec);
  self->front_end = source->is_device ? source->stream->origin : ep_text ("");
  self->simulated = source->stream->simulated;
  self->stated_rate_hz = source->stream->rate_hz;
  self->channels = g_array_new (FALSE, FALSE, sizeof (EpChannelNoise));
  self->log = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  return self;
}

EpFrontEndCheck *
ep_check_run (EpAcquisition *acquisition, const char *spec, gdouble length_s,
              const EpProgress *progress, GError **error)
{
  const EpSource *source = ep_acquisition_source (acquisition);
  const EpStream *stream = source->stream;
  if (source->unpaced) {
    ep_fail (error, EP_ERROR_USAGE, "a source at speed=max has no rate to check");
    return NULL;
  }
  if (!await_samples (acquisition, progress, error))
    return NULL;
  g_autoptr (EpFrontEndCheck) self = new_check (source, spec);
  g_autoptr (EpNoiseMeter) meter = ep_noise_meter_new (stream);
  g_autoptr (GArray) arrivals = g_array_new (FALSE, FALSE, sizeof (EpArrival));
  Clock clock = { ep_acquisition_ring (acquisition), arrivals };
  const gint64 first_sample = ep_ring_span (clock.ring).end;
  const gint64 lost_before = ep_acquisition_state (acquisition).lost_samples;
  GThread *thread = g_thread_new ("check", time_arrivals, &clock);
  const gboolean listened
      = listen_for (self, acquisition, first_sample, length_s, meter, progress, error);
  atomic_store (&clock.stopping, TRUE);
  g_thread_join (thread);
  if (!listened)
    return NULL;
  const EpAcquisitionState state = ep_acquisition_state (acquisition);
  self->ended = self->ended || state.silent;
  self->timing
      = ep_arrivals_measure ((const EpArrival *) arrivals->data, arrivals->len, stream->rate_hz);
  self->lost_s = (gdouble) (state.lost_samples - lost_before) / stream->rate_hz;
  copy_log (self, acquisition, first_sample);
  for (guint c = 0; c < stream->n_channels; c++) {
    EpChannelNoise noise = ep_noise_meter_result (meter, c);
    noise.name = source->is_device ? stream->channels[c].name : ep_text_printf ("%u", c + 1);
    g_array_append_val (self->channels, noise);
  }
  return g_steal_pointer (&self);
}

void
ep_check_free (EpFrontEndCheck *self)
{
  g_array_unref (self->channels);
  g_array_unref (self->log);
  g_free (self);
}
