/* The BioSemi ActiveTwo, Mk1 and Mk2, through its USB receiver. */
#include "sources/devices/biosemi-frames.h"
#include "sources/devices/device.h"
#include "sources/devices/drivers.h"

#define STEP_MV 31.25e-6
#define RAIL 0x7FFFFF
#define BYTES_PER_S 2.6e6
#define FIRST_DATA_MS 3000
#define STALLED_MS 600       /* it cannot hold samples back, so they are lost */
#define NO_SYNC_BYTES 262144 /* a tenth of a second */
#define WRONG_MODE_US (3 * G_USEC_PER_SEC)

static const EpUsbModel receiver = { "BioSemi ActiveTwo", 0x0547, 0x1005, 0x82, TRUE };

typedef struct {
  EpDevice device; /* its setting: a set CMS bit means "in range" */
  gint64 transfer_bytes;
  gint mode;       /* of the stream */
  gint heard_mode; /* of the last frame */
  gint64 wrong_since_us;
  gint triggers; /* -1 before the first frame */
  guint32 faults;
  const char *fault_texts[4];
  EpBiosemiParser parser;
} Biosemi;

static gboolean
send_command (EpDevice *device, guint8 command, GError **error)
{
  const guint8 packet[64] = { command };
  return ep_usb_send (device->usb, packet, sizeof packet, error);
}

static gboolean
start (EpDevice *device, GError **error)
{
  const Biosemi *self = (Biosemi *) device;
  device->usb = ep_usb_open (&receiver, error);
  return device->usb != NULL && send_command (device, 0x00, error)
         && ep_usb_listen (device->usb, (gsize) self->transfer_bytes, BYTES_PER_S, error)
         && send_command (device, 0xFF, error);
}

static void
stop (EpDevice *device)
{
  if (device->usb != NULL)
    send_command (device, 0x00, NULL);
}

static void
tell_status (Biosemi *self, guint32 status, gboolean after_break)
{
  EpDevice *device = &self->device;
  const gboolean cms_out = ((status & EP_BIOSEMI_CMS) != 0) != (device->setting != 0);
  const guint32 faults = (cms_out ? 1U : 0) | ((status & EP_BIOSEMI_BATTERY_LOW) != 0 ? 2U : 0);
  if (faults != self->faults || after_break)
    ep_device_warn (device, self->fault_texts[faults]);
  self->faults = faults;
  const gint triggers = (gint) (status & EP_BIOSEMI_TRIGGERS);
  if (self->triggers >= 0 && triggers != self->triggers) {
    char text[EP_SINK_TEXT_BYTES];
    g_snprintf (text, sizeof text, _ ("Trigger %d"), triggers);
    device->sink->event (device->sink, ep_device_last_sample (device), EP_EVENT_TRIGGER, text);
  }
  self->triggers = triggers;
}

static void
take_frame (const guint8 *frame, gint mode, gint64 n_lost, gpointer data)
{
  Biosemi *self = data;
  EpDevice *device = &self->device;
  self->heard_mode = mode;
  if (device->sink == NULL || mode != self->mode)
    return;
  const gboolean after_break = device->broken;
  if (n_lost > 0 && !after_break)
    ep_device_lose (device, n_lost);
  self->wrong_since_us = 0;
  tell_status (self, ep_biosemi_decode (frame, mode, ep_device_add_row (device)), after_break);
}

static const char *
no_sync_text (void)
{
  return _ ("The BioSemi sends data without sync: its battery may be flat, or the fibre loose");
}

/* A switch that was knocked can be put back; one that stays needs a stream of another shape. */
static void
tell_wrong_mode (Biosemi *self, gint mode)
{
  char text[EP_SINK_TEXT_BYTES];
  g_snprintf (text, sizeof text,
              _ ("The BioSemi's speed mode has changed from %d to %d: turn the switch back, or "
                 "open the source again"),
              self->mode % EP_BIOSEMI_MK2, mode % EP_BIOSEMI_MK2);
  ep_device_warn (&self->device, text);
  if (self->wrong_since_us == 0)
    self->wrong_since_us = g_get_monotonic_time ();
  if (g_get_monotonic_time () - self->wrong_since_us > WRONG_MODE_US
      && self->device.failure == NULL)
    ep_fail (&self->device.failure, EP_ERROR_DEVICE, "%s", text);
}

static void
parse (EpDevice *device, const guint8 *bytes, gsize size)
{
  Biosemi *self = (Biosemi *) device;
  ep_biosemi_push (&self->parser, bytes, size);
  const gint mode = self->parser.skipped_bytes > NO_SYNC_BYTES
                        ? ep_biosemi_foreign_mode (&self->parser)
                        : self->heard_mode;
  if (mode == self->mode)
    return;
  ep_device_break (device);
  if (mode >= 0)
    tell_wrong_mode (self, mode);
  else
    ep_device_warn (device, no_sync_text ());
}

static gboolean
has_stalled (EpDevice *device, guint silent_ms)
{
  return silent_ms >= (device->streaming ? STALLED_MS : FIRST_DATA_MS);
}

static void
finish (EpDevice *device)
{
  ep_biosemi_finish (&((Biosemi *) device)->parser);
}

static gboolean
find_mode (Biosemi *self, GError **error)
{
  for (guint silent_ms = 0;
       self->heard_mode < 0 && self->parser.skipped_bytes < 4 * NO_SYNC_BYTES;) {
    const guint8 *bytes = NULL;
    const gssize size = ep_device_read_early (&self->device, &bytes);
    silent_ms += size == 0 ? EP_DEVICE_WAIT_MS : 0;
    if (size < 0)
      return ep_fail (error, EP_ERROR_NO_DEVICE,
                      "the BioSemi was unplugged before it sent any data");
    if (silent_ms >= FIRST_DATA_MS)
      break;
    ep_biosemi_push (&self->parser, bytes, (gsize) size);
  }
  const gint foreign = ep_biosemi_foreign_mode (&self->parser);
  self->mode = self->heard_mode;
  self->parser = (EpBiosemiParser){ take_frame, self };
  if (self->mode >= 0)
    return TRUE;
  if (foreign >= 0)
    return ep_fail (error, EP_ERROR_UNSUPPORTED,
                    "the BioSemi Mk%d is in speed mode %d, which is not supported: turn the switch "
                    "on its box to mode 4 (or 5 to 8)",
                    1 + foreign / EP_BIOSEMI_MK2, foreign % EP_BIOSEMI_MK2);
  if (self->device.early->len > 0)
    return ep_fail (error, EP_ERROR_DEVICE, "%s", no_sync_text ());
  return ep_fail (
      error, EP_ERROR_DEVICE,
      "no data from the BioSemi: switch on its AD box, and check the battery and the fibre");
}

static EpStream *
make_stream (gint mode, gdouble analog_step_mv)
{
  const EpBiosemiMode *own = ep_biosemi_mode (mode);
  const guint n_inputs = own->n_electrodes + own->n_external;
  EpStream *stream = ep_stream_new (n_inputs + own->n_analog + 1, own->rate_hz, NULL);
  stream->origin = ep_text_printf ("%s Mk%d, mode %d", receiver.title, 1 + mode / EP_BIOSEMI_MK2,
                                   mode % EP_BIOSEMI_MK2);
  for (guint c = 0; c + 1 < stream->n_channels; c++) {
    EpChannel *channel = &stream->channels[c];
    channel->name = c < own->n_electrodes
                        ? ep_text_printf ("%c%u", (int) ('A' + c / 32), c % 32 + 1)
                    : c < n_inputs ? ep_text_printf ("EX%u", c - own->n_electrodes + 1)
                                   : ep_text_printf ("AIB%u", c - n_inputs + 1);
    channel->kind = c < own->n_electrodes ? EP_KIND_UNIPOLAR : EP_KIND_OTHER;
    channel->scale = c < n_inputs ? STEP_MV : analog_step_mv;
    channel->rail_low = -RAIL - 1;
    channel->rail_high = RAIL;
  }
  EpChannel *status = &stream->channels[stream->n_channels - 1];
  status->name = ep_text ("Status");
  status->unit = ep_text ("bits");
  status->kind = EP_KIND_OTHER;
  return stream;
}

static EpSource *
open_biosemi (EpSpec *spec, GError **error)
{
  static const EpDeviceOps ops = { start, stop, NULL, parse, has_stalled, finish };
  static const char *const polarities[] = { "normal", "inverted", NULL };
  static const char *const steps_nv[] = { "31.25", "125", NULL };
  g_autoptr (EpSource) source = ep_device_new (sizeof (Biosemi), &ops);
  Biosemi *self = (Biosemi *) source;
  gint inverted = 0;
  gint coarse = 0;
  self->transfer_bytes = 16384;
  self->heard_mode = self->triggers = -1;
  self->parser = (EpBiosemiParser){ take_frame, self };
  self->fault_texts[0] = "";
  self->fault_texts[1] = _ ("CMS is out of range: check the CMS and DRL electrodes");
  self->fault_texts[2] = _ ("The BioSemi's battery is low: 30 to 60 minutes are left");
  self->fault_texts[3] = _ ("CMS is out of range, and the BioSemi's battery is low");
  if (!ep_spec_integer (spec, "transfer", 512, 131072, &self->transfer_bytes, error)
      || !ep_spec_choice (spec, "cms", polarities, &inverted, error)
      || !ep_spec_choice (spec, "aib", steps_nv, &coarse, error)
      || !ep_spec_check_known (spec, error) || !ep_device_start (&self->device, error)
      || !find_mode (self, error))
    return NULL;
  self->device.setting = inverted;
  source->stream = make_stream (self->mode, coarse ? 4 * STEP_MV : STEP_MV);
  ep_source_add_control (
      source, (EpControl){ "cms", N_ ("Invert the CMS warning"), EP_CONTROL_SWITCH, inverted });
  return g_steal_pointer (&source);
}

static void
offer_biosemi (GArray *offers)
{
  g_autoptr (GArray) products = ep_usb_list (receiver.vendor);
  ep_device_offer (offers, "biosemi", NULL, receiver.title,
                   N_ ("Up to 256 electrodes at 2048 Hz, by the switch on its box; cms=inverted, "
                       "aib=125, transfer=BYTES"),
                   ep_usb_list_has (products, receiver.product), NULL);
}

const EpDriver ep_biosemi_driver = { "biosemi", offer_biosemi, open_biosemi };
