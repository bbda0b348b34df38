/* The multiplexed front end of up to 320 channels. Its blocks are parsed in formats/. */
#include "formats/mux/mux-blocks.h"
#include "sources/devices/device.h"
#include "sources/devices/drivers.h"

#define N_CHANNELS (EP_MUX_BOARDS * EP_MUX_INPUTS)
#define N_HEADER_WORDS 3
#define TOP_GAIN 128
#define STALLED_MS 2000

enum { LOAD = 1, START, STOP };

static const char *const lowpass_names[] = { "500", "1000", NULL };

typedef struct {
  EpDevice device; /* its setting: the low-pass bit */
  EpUsbModel model;
  guint n_boards;
  guint rate_hz;
  EpMuxParser *parser;
  gint64 last_block;
  gint32 factors[N_CHANNELS]; /* from the gains that were loaded to the finest */
  gboolean clipped[N_CHANNELS];
} Mux;

/* The rails of the stream are those of gain 1, so nothing later could tell. */
static void
tell_clipping (Mux *self, guint channel)
{
  char text[EP_SINK_TEXT_BYTES];
  self->clipped[channel] = TRUE;
  g_snprintf (text, sizeof text, _ ("Channel %u clips at gain %d"), channel + 1,
              TOP_GAIN / self->factors[channel]);
  self->device.sink->event (self->device.sink, ep_device_last_sample (&self->device),
                            EP_EVENT_WARNING, text);
}

static void
take_block (const guint8 *block, gint64 number, gint64 offset, gpointer data)
{
  Mux *self = data;
  const gint64 n_lost = number - self->last_block - 1;
  self->last_block = number;
  /* The first block answers orders from before the start. */
  if (number == 0)
    return;
  ep_device_skip (&self->device, n_lost);
  EpSample *row = ep_device_add_row (&self->device);
  ep_mux_decode (block, self->n_boards, row);
  for (guint c = 0; c < self->n_boards * EP_MUX_INPUTS; c++) {
    if (ABS (row[c].count) >= G_MAXINT16 && self->factors[c] < TOP_GAIN && !self->clipped[c])
      tell_clipping (self, c);
    row[c].count *= self->factors[c];
  }
}

static guint8 *
put_word (guint8 *at, guint word)
{
  at[0] = (guint8) word;
  at[1] = (guint8) (word >> 8);
  return at + 2;
}

static gboolean
load_sequence (Mux *self, GError **error)
{
  guint8 packet[3 + 2 * (N_HEADER_WORDS + N_CHANNELS)] = { LOAD };
  guint8 *at = put_word (packet + 1, N_HEADER_WORDS + self->n_boards * EP_MUX_INPUTS);
  for (guint i = 0; i < N_HEADER_WORDS; i++)
    at = put_word (at, 0x20U << i);
  /* A board answers with the sample ordered on the visit before. */
  for (guint round = 0; round < EP_MUX_INPUTS; round++)
    for (guint board = 0; board < self->n_boards; board++) {
      const guint input = (round + 1) % EP_MUX_INPUTS;
      const guint channel = board * EP_MUX_INPUTS + input;
      const guint exponent = (guint) ilogb (self->device.gains[channel]);
      self->factors[channel] = TOP_GAIN >> exponent;
      self->clipped[channel] = FALSE;
      at = put_word (at,
                     (board + 1) << 8 | input << 4 | exponent << 1 | (guint) self->device.setting);
    }
  return ep_usb_send (self->device.usb, packet, (gsize) (at - packet), error);
}

static gboolean
send_stop (EpDevice *device, GError **error)
{
  return device->usb != NULL && ep_usb_send (device->usb, &(guint8){ STOP }, 1, error);
}

static gboolean
start (EpDevice *device, GError **error)
{
  Mux *self = (Mux *) device;
  const guint bytes_per_s = self->rate_hz * EP_MUX_BLOCK_BYTES (self->n_boards);
  guint8 packet[5] = { START };
  put_word (packet + 1, self->rate_hz);
  ep_mux_parser_free (self->parser);
  self->parser = ep_mux_parser_new (self->n_boards, take_block, self);
  device->usb = ep_usb_open (&self->model, error);
  return send_stop (device, error) && ep_usb_drain (device->usb, EP_DEVICE_WAIT_MS, error)
         && load_sequence (self, error)
         && ep_usb_listen (device->usb, bytes_per_s / 100, bytes_per_s, error)
         && ep_usb_send (device->usb, packet, sizeof packet, error);
}

static void
stop (EpDevice *device)
{
  send_stop (device, NULL);
}

static void
parse (EpDevice *device, const guint8 *bytes, gsize size)
{
  ep_mux_parser_push (((Mux *) device)->parser, bytes, size);
}

static gboolean
has_stalled (EpDevice *device, guint silent_ms)
{
  return silent_ms >= STALLED_MS;
}

static void
finish (EpDevice *device)
{
  ep_mux_parser_finish (((Mux *) device)->parser);
}

static void
clear (EpDevice *device)
{
  ep_mux_parser_free (((Mux *) device)->parser);
}

static void
count_block (const guint8 *block, gint64 number, gint64 offset, gpointer data)
{
  ++*(guint *) data;
}

/* Anything may have the ID that the user gave, so it must show that it speaks the protocol. */
static gboolean
await_blocks (Mux *self, GError **error)
{
  guint n_blocks = 0;
  g_autoptr (EpMuxParser) parser = ep_mux_parser_new (self->n_boards, count_block, &n_blocks);
  for (guint silent_ms = 0; n_blocks == 0;) {
    const guint8 *bytes = NULL;
    const gssize size = ep_device_read_early (&self->device, &bytes);
    silent_ms += size == 0 ? EP_DEVICE_WAIT_MS : 0;
    if (size < 0 || silent_ms > STALLED_MS)
      return ep_fail (error, EP_ERROR_DEVICE, "no data from the %s: check its power and its ID",
                      self->model.title);
    if (self->device.early->len > self->rate_hz * EP_MUX_BLOCK_BYTES (self->n_boards))
      return ep_fail (error, EP_ERROR_DEVICE,
                      "the %s sends no blocks of %u boards: check its ID, and boards=N",
                      self->model.title, self->n_boards);
    ep_mux_parser_push (parser, bytes, (gsize) size);
  }
  return TRUE;
}

static gboolean
read_id (const char *text, EpUsbModel *model, GError **error)
{
  if (!g_regex_match_simple ("^(0x)?[0-9a-f]{1,4}:(0x)?[0-9a-f]{1,4}$", text, G_REGEX_CASELESS, 0))
    return ep_fail (error, EP_ERROR_USAGE,
                    "give the device's USB ID in hexadecimal, as `lsusb` shows it: mux:VID:PID");
  *model = (EpUsbModel){ _ ("multiplexed front end"), (guint16) g_ascii_strtoull (text, NULL, 16),
                         (guint16) g_ascii_strtoull (strchr (text, ':') + 1, NULL, 16), 0x81 };
  return TRUE;
}

static EpSource *
open_mux (EpSpec *spec, GError **error)
{
  static const EpDeviceOps ops = { start, stop, NULL, parse, has_stalled, finish, clear };
  static const gdouble steps[] = { 1, 2, 4, 8, 16, 32, 64, TOP_GAIN, 0 };
  g_autoptr (EpSource) source = ep_device_new (sizeof (Mux), &ops);
  Mux *self = (Mux *) source;
  gint64 n_boards = EP_MUX_BOARDS;
  gint64 rate_hz = 1000;
  gdouble gain = 1;
  gint lowpass = 0;
  if (!read_id (ep_spec_argument (spec), &self->model, error)
      || !ep_spec_integer (spec, "boards", 1, EP_MUX_BOARDS, &n_boards, error)
      || !ep_spec_integer (spec, "rate", 100, 2500, &rate_hz, error)
      || !ep_spec_number (spec, "gain", 1, TOP_GAIN, &gain, error)
      || !ep_spec_choice (spec, "lowpass", lowpass_names, &lowpass, error)
      || !ep_spec_check_known (spec, error)
      || !ep_device_offer_gains (&self->device, steps, (guint) n_boards * EP_MUX_INPUTS, gain,
                                 error))
    return NULL;
  self->n_boards = (guint) n_boards;
  self->rate_hz = (guint) rate_hz;
  self->device.setting = lowpass;
  source->stream = ep_mux_stream_new (self->n_boards, self->rate_hz, NULL);
  for (guint c = 0; c < source->stream->n_channels; c++) {
    EpChannel *channel = &source->stream->channels[c];
    channel->scale /= TOP_GAIN;
    channel->rail_low *= TOP_GAIN;
    channel->rail_high *= TOP_GAIN;
  }
  ep_source_add_control (source, (EpControl){ "lowpass", N_ ("Low-pass (Hz)"), EP_CONTROL_CHOICE,
                                              lowpass, .choices = lowpass_names });
  return ep_device_start (&self->device, error) && await_blocks (self, error)
             ? g_steal_pointer (&source)
             : NULL;
}

static void
offer_mux (GArray *offers)
{
  static const EpControl options[] = {
    { "boards", N_ ("Boards of 16 channels"), EP_CONTROL_NUMBER, EP_MUX_BOARDS, 1, EP_MUX_BOARDS,
      1 },
    { "rate", N_ ("Rate (Hz)"), EP_CONTROL_NUMBER, 1000, 100, 2500, 100 },
    { NULL },
  };
  ep_device_offer (offers, "mux:", "VID:PID", N_ ("Multiplexed front end"),
                   N_ ("A lab's own amplifier of up to 320 channels, by its USB ID; boards=N, "
                       "rate=HZ, gain=G, lowpass=500|1000"),
                   TRUE, options);
}

const EpDriver ep_mux_driver = { "mux", offer_mux, open_mux };
