#include "sources/devices/device.h"

#include "core/recording.h"

#define RETRY_US 500000
#define LATE_US 400000 /* about what the queued transfers bridge */

static void
flush_rows (EpDevice *self)
{
  if (self->block.n_samples > 0)
    self->sink->write (self->sink, &self->block);
  self->block = (EpBlock){ self->block.start + self->block.n_samples, 0, self->rows };
}

gint64
ep_device_last_sample (const EpDevice *self)
{
  return self->block.start + self->block.n_samples - 1;
}

void
ep_device_skip (EpDevice *self, gint64 n_samples)
{
  /* The stream starts with the first sample that is received. */
  if (n_samples <= 0 || ep_device_last_sample (self) < 0)
    return;
  flush_rows (self);
  self->block.start += n_samples;
}

static gint64
samples_overdue (const EpDevice *self)
{
  const gdouble since_s = (gdouble) (g_get_monotonic_time () - self->anchor_us) / 1e6;
  return self->anchor_sample + (gint64) (since_s * self->source.stream->rate_hz)
         - ep_device_last_sample (self);
}

void
ep_device_lose (EpDevice *self, gint64 n_samples)
{
  const gint64 overdue = g_get_monotonic_time () < self->late_until_us ? samples_overdue (self) : 0;
  ep_device_skip (self, MAX (n_samples, overdue));
}

void
ep_device_break (EpDevice *self)
{
  self->broken = TRUE;
}

EpSample *
ep_device_add_row (EpDevice *self)
{
  if (self->broken) {
    const gint64 overdue = samples_overdue (self);
    ep_device_skip (self, MAX (overdue, 1));
    ep_device_warn (self, "");
    self->broken = FALSE;
  }
  if (self->block.n_samples == self->capacity)
    flush_rows (self);
  self->streaming = TRUE;
  return self->rows + (gsize) self->block.n_samples++ * self->source.stream->n_channels;
}

void
ep_device_warn (EpDevice *self, const char *text)
{
  if (strncmp (self->warning, text, sizeof self->warning - 1) == 0)
    return;
  g_strlcpy (self->warning, text, sizeof self->warning);
  const gint64 sample = ep_device_last_sample (self);
  self->sink->warn (self->sink, text);
  if (text[0] != '\0')
    self->sink->event (self->sink, MAX (sample, 0), EP_EVENT_WARNING, text);
}

static void
parse (EpDevice *self, const guint8 *bytes, gsize size)
{
  const gint64 before = ep_device_last_sample (self);
  self->ops->parse (self, bytes, size);
  flush_rows (self);
  const gint64 now_us = g_get_monotonic_time ();
  if (ep_device_last_sample (self) > before && now_us >= self->late_until_us) {
    self->anchor_us = now_us;
    self->anchor_sample = ep_device_last_sample (self);
  }
}

static void
stop (EpDevice *self)
{
  self->ops->stop (self);
  g_clear_pointer (&self->usb, ep_usb_free);
  self->started = FALSE;
}

gboolean
ep_device_start (EpDevice *self, GError **error)
{
  self->streaming = self->restart = FALSE;
  self->silent_ms = 0;
  self->started = self->ops->start (self, error);
  if (!self->started)
    stop (self);
  return self->started;
}

static gssize
read_bytes (EpDevice *self, const guint8 **bytes)
{
  return self->ops->read != NULL ? self->ops->read (self, bytes)
                                 : ep_usb_read (self->usb, EP_DEVICE_WAIT_MS, bytes);
}

gssize
ep_device_read_early (EpDevice *self, const guint8 **bytes)
{
  const gssize size = read_bytes (self, bytes);
  if (size > 0)
    g_byte_array_append (self->early, *bytes, (guint) size);
  return size;
}

/* Keeps what has arrived, and stops the stream. */
static void
interrupt (EpDevice *self, const char *warning)
{
  const guint8 *bytes = NULL;
  if (self->usb != NULL) {
    ep_usb_cancel (self->usb);
    for (gssize size; (size = ep_usb_read (self->usb, 0, &bytes)) > 0;)
      self->ops->parse (self, bytes, (gsize) size);
  }
  if (self->ops->finish != NULL)
    self->ops->finish (self);
  flush_rows (self);
  if (warning != NULL)
    ep_device_warn (self, warning);
  stop (self);
  ep_device_break (self);
}

static void
receive (EpDevice *self)
{
  const guint8 *bytes = NULL;
  const gssize size = read_bytes (self, &bytes);
  /* Only time spent listening counts as silence, so a busy host does not blame the device. */
  self->silent_ms = size == 0 ? self->silent_ms + EP_DEVICE_WAIT_MS : 0;
  if (size > 0)
    parse (self, bytes, (gsize) size);
  if (size < 0)
    interrupt (self, _ ("The front end is unplugged or disconnected: waiting for it to return"));
  else if (size == 0 && self->ops->has_stalled (self, self->silent_ms))
    interrupt (self, _ ("The front end has stopped sending: starting it again"));
  else if (self->restart)
    interrupt (self, NULL);
}

static void
try_again (EpDevice *self)
{
  g_autoptr (GError) cause = NULL;
  if (g_get_monotonic_time () < self->retry_us) {
    g_usleep (1000 * EP_DEVICE_WAIT_MS);
  } else if (!ep_device_start (self, &cause)) {
    self->retry_us = g_get_monotonic_time () + RETRY_US;
    if (cause->code != EP_ERROR_NO_DEVICE)
      ep_device_warn (self, cause->message);
  }
}

static gboolean
poll_device (EpSource *source, EpSink *sink, GError **error)
{
  EpDevice *self = (EpDevice *) source;
  const gint64 now_us = g_get_monotonic_time ();
  if (self->sink != NULL && self->streaming && now_us - self->polled_us > LATE_US)
    self->late_until_us = now_us + G_USEC_PER_SEC;
  self->polled_us = now_us;
  if (self->sink == NULL) {
    self->sink = sink;
    self->capacity = ep_stream_block_samples (source->stream);
    self->block.rows = self->rows
        = g_new (EpSample, (gsize) self->capacity * source->stream->n_channels);
    parse (self, self->early->data, self->early->len);
  } else if (self->started) {
    receive (self);
  } else {
    try_again (self);
  }
  if (self->failure == NULL)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&self->failure));
  return FALSE;
}

/* The samples on their way were taken with the old settings, so they are parsed first. */
static void
apply_settings (EpDevice *self, EpSink *sink, const char *text)
{
  if (self->sink == NULL)
    poll_device (&self->source, sink, NULL);
  if (self->started && self->gains != NULL)
    interrupt (self, NULL);
  sink->event (sink, ep_device_last_sample (self) + 1, EP_EVENT_SETTING, text);
}

static void
set_control (EpSource *source, guint index, gdouble value, EpSink *sink)
{
  EpDevice *self = (EpDevice *) source;
  char text[EP_SINK_TEXT_BYTES];
  if (!isfinite (value))
    return;
  self->setting
      = ep_control_settle (&g_array_index (source->controls, EpControl, index), value, text);
  apply_settings (self, sink, text);
}

static void
set_gains (EpSource *source, const gdouble *gains, EpSink *sink)
{
  EpDevice *self = (EpDevice *) source;
  char text[EP_SINK_TEXT_BYTES];
  if (ep_source_settle_gains (source, gains, self->gains, text))
    apply_settings (self, sink, text);
}

static void
clear_device (EpSource *source)
{
  EpDevice *self = (EpDevice *) source;
  if (self->started)
    stop (self);
  if (self->ops->clear != NULL)
    self->ops->clear (self);
  g_byte_array_unref (self->early);
  g_clear_error (&self->failure);
  g_free (self->gains);
  g_free (self->rows);
}

gpointer
ep_device_new (gsize size, const EpDeviceOps *ops)
{
  static const EpSourceOps source_ops = { poll_device, set_control, set_gains, clear_device };
  EpDevice *self = ep_source_new (size, &source_ops);
  self->source.is_device = TRUE;
  self->ops = ops;
  self->early = g_byte_array_new ();
  return self;
}

gboolean
ep_device_offer_gains (EpDevice *self, const gdouble *steps, guint n_channels, gdouble gain,
                       GError **error)
{
  g_autoptr (GString) all = g_string_new (NULL);
  gboolean known = FALSE;
  for (; *steps > 0; steps++) {
    g_array_append_vals (self->source.gain_steps, steps, 1);
    g_string_append_printf (all, all->len > 0 ? ", %g" : "%g", *steps);
    known |= *steps == gain;
  }
  for (guint c = 0; c < n_channels; c++)
    g_array_append_val (self->source.gains, gain);
  self->gains = g_memdup2 (self->source.gains->data, n_channels * sizeof (gdouble));
  return known || ep_fail (error, EP_ERROR_USAGE, "gain=%g must be one of %s", gain, all->str);
}

void
ep_device_offer (GArray *offers, const char *spec, const char *asks, const char *title,
                 const char *detail, gboolean present, const EpControl *options)
{
  const EpOffer offer = { .spec = ep_text (spec),
                          .title = ep_text (_ (title)),
                          .detail = ep_text (_ (detail)),
                          .present = present,
                          .asks = asks != NULL ? ep_text (asks) : NULL,
                          .options = options };
  g_array_append_val (offers, offer);
}
