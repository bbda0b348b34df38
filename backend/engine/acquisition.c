#include "engine/acquisition.h"

#include "beats/saturation.h"
#include "core/debug-log.h"

#include <stdatomic.h>

#define SILENT_AFTER_US 700000
#define N_MESSAGES 4096
#define N_PLACES 8
#define FREE_PLACE G_MAXINT64
#define MIN_RING_SAMPLES 65536

/* What the acquisition thread has to tell, in a queue that it fills without a lock. */
typedef struct {
  gint64 sample;
  gint64 gap_samples; /* a gap, where this is not 0 */
  const char *kind;   /* NULL for a warning */
  char text[EP_SINK_TEXT_BYTES];
} Message;

typedef struct {
  _Atomic gdouble value;
  _Atomic gboolean changed;
} Request;

struct EpAcquisition {
  EpSink sink; /* first, so that a sink is its acquisition */
  EpSource *source;
  EpStream *stream;
  EpRing *ring;
  gint64 history_samples;
  EpSaturation *saturation;
  GArray *edges; /* with room for all that a block can hold */
  const char *saturation_texts[2];
  GThread *thread;

  /* The thread's own. */
  gint64 next_sample;
  gdouble *gain_scratch;
  GError *error; /* anybody's once `ended` */

  _Atomic gboolean stopping;
  _Atomic gboolean ended;
  _Atomic gint64 heard_us;
  _Atomic gint64 lost_samples;
  _Atomic gint64 places[N_PLACES];
  Request *controls;
  _Atomic gdouble *gains;
  _Atomic gboolean gains_changed;
  Message *messages;
  _Atomic guint64 messages_in;
  _Atomic guint64 messages_out;
  _Atomic guint messages_dropped;

  GMutex mutex; /* among the readers of the log; the thread never takes it */
  GArray *log;
  char warning[EP_SINK_TEXT_BYTES];
};

static void
post (EpAcquisition *self, gint64 sample, gint64 gap_samples, const char *kind, const char *text)
{
  const guint64 in = atomic_load (&self->messages_in);
  if (in - atomic_load (&self->messages_out) == N_MESSAGES) {
    atomic_fetch_add (&self->messages_dropped, 1);
    return;
  }
  Message *message = &self->messages[in % N_MESSAGES];
  message->sample = sample;
  message->gap_samples = gap_samples;
  message->kind = kind;
  g_strlcpy (message->text, text, sizeof message->text);
  atomic_store (&self->messages_in, in + 1);
}

static void
on_event (EpSink *sink, gint64 sample, const char *kind, const char *text)
{
  post ((EpAcquisition *) sink, sample, 0, kind, text);
}

static void
on_warn (EpSink *sink, const char *text)
{
  post ((EpAcquisition *) sink, 0, 0, NULL, text);
}

static gboolean
readers_have_room (EpAcquisition *self, guint n_samples)
{
  gint64 slowest = FREE_PLACE;
  for (guint i = 0; i < N_PLACES; i++) {
    const gint64 place = atomic_load (&self->places[i]);
    slowest = MIN (slowest, place);
  }
  return ep_ring_rows_from (self->ring, slowest) + n_samples <= ep_ring_capacity (self->ring);
}

static void
log_saturation (EpAcquisition *self, const EpBlock *block)
{
  ep_saturation_push (self->saturation, block, self->edges);
  for (guint i = 0; i < self->edges->len; i++) {
    const EpSaturationEdge *edge = &g_array_index (self->edges, EpSaturationEdge, i);
    post (self, edge->sample, 0, EP_EVENT_SATURATION, self->saturation_texts[edge->starts]);
  }
  g_array_set_size (self->edges, 0);
}

static void
on_write (EpSink *sink, const EpBlock *block)
{
  EpAcquisition *self = (EpAcquisition *) sink;
  if (block->n_samples == 0 || block->start < self->next_sample)
    return;
  if (block->start > self->next_sample) {
    atomic_fetch_add (&self->lost_samples, block->start - self->next_sample);
    post (self, self->next_sample, block->start - self->next_sample, EP_EVENT_GAP, "");
  }
  const guint most = (guint) (ep_ring_capacity (self->ring) / 8);
  for (guint done = 0; done < block->n_samples; done += most) {
    const EpBlock piece = { block->start + done, MIN (block->n_samples - done, most),
                            block->rows + (gsize) done * self->stream->n_channels };
    while (self->source->unpaced && !readers_have_room (self, piece.n_samples)) {
      if (atomic_load (&self->stopping))
        return;
      g_usleep (500);
    }
    ep_ring_write (self->ring, &piece);
    log_saturation (self, &piece);
    self->next_sample = piece.start + piece.n_samples;
  }
  atomic_store (&self->heard_us, g_get_monotonic_time ());
}

static void
pass_requests (EpAcquisition *self)
{
  EpSource *source = self->source;
  for (guint i = 0; i < source->controls->len; i++)
    if (atomic_exchange (&self->controls[i].changed, FALSE))
      source->ops->set_control (source, i, atomic_load (&self->controls[i].value), &self->sink);
  if (atomic_exchange (&self->gains_changed, FALSE)) {
    for (guint c = 0; c < source->gains->len; c++)
      self->gain_scratch[c] = atomic_load (&self->gains[c]);
    source->ops->set_gains (source, self->gain_scratch, &self->sink);
  }
}

static gpointer
acquire (gpointer data)
{
  EpAcquisition *self = data;
  do
    pass_requests (self);
  while (!atomic_load (&self->stopping)
         && self->source->ops->poll (self->source, &self->sink, &self->error));
  atomic_store (&self->ended, TRUE);
  return NULL;
}

EpAcquisition *
ep_acquisition_new (EpSource *source, gdouble history_s, gsize budget_bytes)
{
  EpAcquisition *self = g_atomic_rc_box_new0 (EpAcquisition);
  self->sink = (EpSink){ on_write, on_event, on_warn };
  self->source = source;
  self->next_sample = source->first_sample;
  self->stream = ep_stream_copy (source->stream);
  self->saturation = ep_saturation_new (self->stream);
  self->edges = g_array_sized_new (FALSE, FALSE, sizeof (EpSaturationEdge), N_MESSAGES);
  self->saturation_texts[FALSE] = _ ("The signals are back");
  self->saturation_texts[TRUE]
      = _ ("The inputs are saturated, as by a shock or open relays: marks are withheld");
  if (self->stream->start_time_us == 0)
    self->stream->start_time_us = g_get_real_time ();

  const gdouble rate_hz = source->stream->rate_hz;
  const gint64 affordable = (gint64) (budget_bytes / ((source->stream->n_channels + 2) * 4));
  /* An unpaced source waits for a stalled disk, so it needs no more than the budget allows. */
  const gint64 wanted = (gint64) (EP_STALL_RESERVE_S * rate_hz);
  const gint64 ceiling = (gint64) (EP_MAX_RESERVE_BYTES / ((source->stream->n_channels + 2) * 4));
  const gint64 reserve = MIN (wanted, source->unpaced ? MIN (affordable, ceiling) : ceiling);
  self->history_samples = CLAMP (affordable - reserve, 0, (gint64) (history_s * rate_hz));
  const gint64 least = MIN (MIN_RING_SAMPLES, (1 << 24) / source->stream->n_channels);
  self->ring
      = ep_ring_new (source->stream->n_channels, MAX (self->history_samples + reserve, least));

  for (guint i = 0; i < N_PLACES; i++)
    self->places[i] = FREE_PLACE;
  self->controls = g_new0 (Request, source->controls->len);
  for (guint i = 0; i < source->controls->len; i++)
    self->controls[i].value = g_array_index (source->controls, EpControl, i).value;
  self->gains = g_malloc0_n (source->gains->len, sizeof *self->gains);
  self->gain_scratch = g_new (gdouble, source->gains->len);
  for (guint c = 0; c < source->gains->len; c++)
    self->gains[c] = g_array_index (source->gains, gdouble, c);
  self->messages = g_new (Message, N_MESSAGES);
  self->log = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  g_mutex_init (&self->mutex);
  return self;
}

EpAcquisition *
ep_acquisition_ref (EpAcquisition *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
clear_acquisition (gpointer data)
{
  EpAcquisition *self = data;
  ep_acquisition_stop (self);
  ep_source_free (self->source);
  ep_stream_unref (self->stream);
  ep_ring_unref (self->ring);
  ep_saturation_free (self->saturation);
  g_array_unref (self->edges);
  g_clear_error (&self->error);
  g_free (self->controls);
  g_free ((gpointer) self->gains);
  g_free (self->gain_scratch);
  g_free (self->messages);
  g_array_unref (self->log);
  g_mutex_clear (&self->mutex);
}

void
ep_acquisition_unref (EpAcquisition *self)
{
  g_atomic_rc_box_release_full (self, clear_acquisition);
}

void
ep_acquisition_start (EpAcquisition *self)
{
  ep_debug (EP_DEBUG_DEVICES, "starting: %u channels at %g Hz, with a ring of %.1f s",
            self->stream->n_channels, self->stream->rate_hz,
            (gdouble) ep_ring_capacity (self->ring) / self->stream->rate_hz);
  atomic_store (&self->heard_us, g_get_monotonic_time ());
  self->thread = g_thread_new ("acquisition", acquire, self);
}

void
ep_acquisition_stop (EpAcquisition *self)
{
  if (atomic_exchange (&self->stopping, TRUE) || self->thread == NULL)
    return;
  g_thread_join (self->thread);
  ep_debug (EP_DEBUG_DEVICES, "stopped at sample %lld, with %lld lost: %s",
            (long long) self->next_sample, (long long) atomic_load (&self->lost_samples),
            ep_debug_outcome (self->error));
}

void
ep_acquisition_close (EpAcquisition *self)
{
  ep_acquisition_stop (self);
  ep_source_close (self->source);
}

const EpSource *
ep_acquisition_source (const EpAcquisition *self)
{
  return self->source;
}

EpRing *
ep_acquisition_ring (const EpAcquisition *self)
{
  return self->ring;
}

const EpStream *
ep_acquisition_stream (const EpAcquisition *self)
{
  return self->stream;
}

gint64
ep_acquisition_history_samples (const EpAcquisition *self)
{
  return self->history_samples;
}

static void
append (EpAcquisition *self, gdouble sample, const char *kind, EpText text)
{
  const EpEvent event = { sample, ep_text (kind), text };
  g_array_append_val (self->log, event);
}

static void
debug_message (const EpAcquisition *self, const Message *message)
{
  if (message->gap_samples != 0)
    ep_debug (EP_DEBUG_DEVICES, "%lld samples lost from sample %lld",
              (long long) message->gap_samples, (long long) message->sample);
  else if (self->source->is_device && message->kind != NULL)
    ep_debug (EP_DEBUG_DEVICES, "%s at sample %lld: %s", message->kind, (long long) message->sample,
              message->text);
  else if (message->kind == NULL)
    ep_debug (EP_DEBUG_DEVICES,
              message->text[0] != '\0' ? "the source warns" : "its warning is over");
}

/* With the mutex held. */
static void
drain_messages (EpAcquisition *self)
{
  const guint64 in = atomic_load (&self->messages_in);
  for (guint64 out = atomic_load (&self->messages_out); out < in; out++) {
    const Message *message = &self->messages[out % N_MESSAGES];
    debug_message (self, message);
    if (message->kind == NULL)
      g_strlcpy (self->warning, message->text, sizeof self->warning);
    else if (message->gap_samples != 0)
      append (self, (gdouble) message->sample, message->kind,
              ep_text_printf (_ ("No data for %.3f s"),
                              (gdouble) message->gap_samples / self->stream->rate_hz));
    else
      append (self, (gdouble) message->sample, message->kind, ep_text (message->text));
  }
  atomic_store (&self->messages_out, in);
  const guint dropped = atomic_exchange (&self->messages_dropped, 0);
  if (dropped > 0)
    append (self, (gdouble) ep_ring_span (self->ring).end, EP_EVENT_WARNING,
            ep_text_printf (_ ("%u events came too fast to be logged"), dropped));
}

EpAcquisitionState
ep_acquisition_state (EpAcquisition *self)
{
  EpAcquisitionState state
      = { .ended = atomic_load (&self->ended), .lost_samples = atomic_load (&self->lost_samples) };
  const gint64 quiet_us = g_get_monotonic_time () - atomic_load (&self->heard_us);
  state.silent = !state.ended && !self->source->unpaced
                 && (gdouble) quiet_us > MAX (SILENT_AFTER_US, 2e6 / self->stream->rate_hz);
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  drain_messages (self);
  g_strlcpy (state.warning, self->warning, sizeof state.warning);
  return state;
}

const GError *
ep_acquisition_error (EpAcquisition *self)
{
  return atomic_load (&self->ended) ? self->error : NULL;
}

void
ep_acquisition_log (EpAcquisition *self, gdouble sample, const char *kind, const char *text)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  append (self, sample, kind, ep_text (text));
}

void
ep_acquisition_read_log (EpAcquisition *self, guint *cursor, GArray *events)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&self->mutex);
  drain_messages (self);
  for (; *cursor < self->log->len; (*cursor)++)
    g_array_append_val (events, g_array_index (self->log, EpEvent, *cursor));
}

gint
ep_acquisition_hold (EpAcquisition *self, gint64 sample)
{
  for (gint i = 0; i < N_PLACES; i++) {
    gint64 expected = FREE_PLACE;
    if (atomic_compare_exchange_strong (&self->places[i], &expected, sample))
      return i;
  }
  return -1;
}

void
ep_acquisition_advance (EpAcquisition *self, gint place, gint64 sample)
{
  if (place >= 0)
    atomic_store (&self->places[place], sample);
}

void
ep_acquisition_release (EpAcquisition *self, gint place)
{
  ep_acquisition_advance (self, place, FREE_PLACE);
}

void
ep_acquisition_set_control (EpAcquisition *self, guint index, gdouble value)
{
  g_return_if_fail (index < self->source->controls->len);
  atomic_store (&self->controls[index].value, value);
  atomic_store (&self->controls[index].changed, TRUE);
}

gdouble
ep_acquisition_control (EpAcquisition *self, guint index)
{
  return atomic_load (&self->controls[index].value);
}

void
ep_acquisition_set_gain (EpAcquisition *self, guint channel, gdouble gain)
{
  g_return_if_fail (channel < self->source->gains->len);
  atomic_store (&self->gains[channel], gain);
  atomic_store (&self->gains_changed, TRUE);
}

gdouble
ep_acquisition_gain (EpAcquisition *self, guint channel)
{
  return channel < self->source->gains->len ? atomic_load (&self->gains[channel]) : 1;
}
