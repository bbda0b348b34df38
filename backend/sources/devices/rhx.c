/* Intan's recording controllers, through the TCP interface of the RHX program. */
#include "sources/devices/device.h"
#include "sources/devices/drivers.h"
#include "sources/devices/rhx-blocks.h"
#include "sources/devices/rhx-commands.h"
#include "sources/devices/rhx-watch.h"

#define N_PORTS 8
#define MAX_PORT_CHANNELS 128
#define BATCH_BYTES 900
#define STALLED_MS 3000
#define N_TRIES 30 /* for RHX to reach a state that it was told to */
#define MAX_BAD_STARTS 3
#define CONNECT_AGAIN_US 10000
#define REPORT_US 100000
#define BLOCK_SAMPLES 128
#define LONGEST_WRITE_S 0.25 /* traces that move in longer steps look late */

typedef struct {
  EpDevice device;
  EpText host;
  guint16 port;
  gint64 most_channels;
  gint64 n_analog;
  gboolean digital;
  gboolean may_interrupt; /* a recording of RHX's own */
  GSocketConnection *commands;
  GSocketConnection *waveforms;
  gboolean running;   /* this driver has started it */
  gboolean hands_off; /* only its operator may start or stop it: it stimulates, or was stopped */
  guint n_bad_starts;
  gboolean playback;
  EpRhxWatch watch;
  gint64 report_due_us;
  char logged[EP_INTAN_TEXT_BYTES]; /* the settings, as they were last logged */
  EpRhxParser *parser;
  guint8 bytes[65536];
} Rhx;

static void
take_frame (const guint8 *words, gint64 n_lost, gpointer data)
{
  Rhx *self = data;
  const guint n_channels = self->device.source.stream->n_channels;
  if (n_lost < 0)
    ep_device_break (&self->device);
  ep_device_skip (&self->device, n_lost);
  EpSample *row = ep_device_add_row (&self->device);
  for (gsize c = 0; c < n_channels; c++)
    row[c].count = (words[2 * c] | words[2 * c + 1] << 8) - 32768;
  if (self->digital)
    row[n_channels - 1].count += 32768;
  self->n_bad_starts = 0;
}

static gboolean
says (Rhx *self, const char *name, const char *value)
{
  return ep_names_match (ep_text_or_empty (ep_rhx_get (self->commands, name, NULL)), value);
}

static gboolean
await_state (Rhx *self, const char *name, const char *value, GError **error)
{
  for (guint i = 0; i < N_TRIES; i++) {
    const EpText state = ep_rhx_get (self->commands, name, error);
    if (state == NULL || ep_names_match (state, value))
      return state != NULL;
  }
  return ep_fail (error, EP_ERROR_DEVICE, "RHX's %s does not become %s", name, value);
}

/* Returns the number of amplifier channels on each port, in @counts. */
static gboolean
count_channels (Rhx *self, guint counts[N_PORTS], GError **error)
{
  guint total = 0;
  for (guint port = 0; port < N_PORTS && total < self->most_channels; port++) {
    g_autofree char *name = g_strdup_printf ("%c.numberamplifierchannels", (int) ('a' + port));
    g_autoptr (GError) cause = NULL;
    const EpText text = ep_rhx_get (self->commands, name, &cause);
    guint64 count = 0;
    if (text == NULL && cause->code == EP_ERROR_NOT_FOUND)
      break;
    if (text == NULL || !g_ascii_string_to_unsigned (text, 10, 0, MAX_PORT_CHANNELS, &count, NULL))
      return ep_fail (error, EP_ERROR_DEVICE, "RHX gives no number from 0 to 128 for %s", name);
    counts[port] = (guint) MIN ((gint64) count, self->most_channels - total);
    total += counts[port];
  }
  return total > 0
         || ep_fail (error, EP_ERROR_NO_DEVICE,
                     "RHX has no amplifier channels: plug in a headstage, and rescan its ports");
}

static void
name_channels (const Rhx *self, EpStream *stream, const guint counts[N_PORTS], gboolean usb2)
{
  EpChannel *channel = stream->channels;
  for (guint c = 0; c < stream->n_channels; c++) {
    channel[c].rail_low = G_MININT16;
    channel[c].rail_high = G_MAXINT16;
  }
  for (guint port = 0; port < N_PORTS; port++)
    for (guint i = 0; i < counts[port]; i++, channel++) {
      channel->name = ep_text_printf ("%c-%03u", (int) ('A' + port), i);
      channel->scale = 0.195e-3;
    }
  for (guint i = 0; i < self->n_analog; i++, channel++) {
    channel->name
        = usb2 ? ep_text_printf ("ANALOG-IN-%02u", i) : ep_text_printf ("ANALOG-IN-%u", i + 1);
    channel->kind = EP_KIND_OTHER;
    channel->scale = usb2 ? 50.354e-3 : 312.5e-3;
    channel->offset = usb2 ? 32768 * channel->scale : 0;
  }
  if (self->digital) {
    channel->name = ep_text (usb2 ? "DIGITAL-IN-00" : "DIGITAL-IN-01");
    channel->unit = ep_text ("bits");
    channel->kind = EP_KIND_OTHER;
    channel->rail_high = G_MAXINT32;
  }
}

static EpStream *
survey (Rhx *self, GError **error)
{
  guint counts[N_PORTS] = { 0 };
  const EpText type = ep_rhx_get (self->commands, "type", error);
  const EpText rate = type != NULL ? ep_rhx_get (self->commands, "sampleratehertz", error) : NULL;
  if (rate == NULL || !count_channels (self, counts, error))
    return NULL;
  guint n_channels = (guint) self->n_analog + (self->digital ? 1 : 0);
  for (guint port = 0; port < N_PORTS; port++)
    n_channels += counts[port];
  const gdouble stated_hz = g_ascii_strtod (rate, NULL);
  EpStream *stream
      = ep_stream_new (n_channels, floor (stated_hz) == 3333 ? 10000.0 / 3 : stated_hz, error);
  if (stream == NULL)
    return NULL;
  name_channels (self, stream, counts, g_str_has_suffix (type, "USB2"));
  stream->origin = ep_text_printf ("Intan RHX (%.40s)", type);
  stream->simulated = says (self, "synthetic", "True");
  self->hands_off
      = self->hands_off || strstr (type, "Record") == NULL || strstr (type, "Stim") != NULL;
  self->playback = says (self, "playback", "True");
  return stream;
}

static gboolean
check_stream (Rhx *self, GError **error)
{
  g_autoptr (EpStream) found = survey (self, error);
  const EpStream *own = self->device.source.stream;
  if (found == NULL)
    return FALSE;
  if (own == NULL)
    own = self->device.source.stream = ep_stream_ref (found);
  gboolean same = found->rate_hz == own->rate_hz && found->n_channels == own->n_channels;
  for (guint c = 0; same && c < own->n_channels; c++)
    same = found->channels[c].name == own->channels[c].name;
  return same
         || ep_fail (
             error, EP_ERROR_DEVICE,
             "RHX's channels or rate have changed: put them back, or open the source again");
}

static gboolean
bring_to_rest (Rhx *self, GError **error)
{
  const EpText mode = ep_rhx_get (self->commands, "runmode", error);
  if (mode == NULL || ep_names_match (mode, "Stop"))
    return mode != NULL;
  if (!ep_names_match (mode, "Run") && !self->may_interrupt)
    return ep_fail (error, EP_ERROR_DEVICE,
                    "RHX is recording: stop it there, or add ,interrupt=yes to the source");
  return ep_rhx_send (self->commands, "set runmode stop;", error)
         && await_state (self, "runmode", "Stop", error);
}

static gboolean
check_operator_runs_it (Rhx *self, GError **error)
{
  const EpText mode = ep_rhx_get (self->commands, "runmode", error);
  return mode != NULL
         && (!ep_names_match (mode, "Stop")
             || ep_fail (error, EP_ERROR_DEVICE,
                         "RHX is stopped: press Run there. Epicard starts neither a stimulation "
                         "controller nor what a person has stopped"));
}

static gboolean
enable_outputs (Rhx *self, GError **error)
{
  const EpStream *stream = self->device.source.stream;
  g_autoptr (GString) batch = g_string_new ("execute clearalldataoutputs;");
  for (guint c = 0; c < stream->n_channels; c++) {
    g_autofree char *name = g_ascii_strdown (stream->channels[c].name, -1);
    g_string_append_printf (batch, "set %s.tcpdataoutputenabled true;", name);
    if (batch->len < BATCH_BYTES)
      continue;
    if (!ep_rhx_order (self->commands, batch->str, error))
      return FALSE;
    g_string_truncate (batch, 0);
  }
  if (!self->hands_off) /* RHX takes this only at rest */
    g_string_append (batch, "set tcpnumberdatablocksperwrite 1;");
  return ep_rhx_order (self->commands, batch->str, error);
}

static gboolean
connect_waveforms (Rhx *self, GError **error)
{
  static const char status[] = "tcpwaveformdataoutputconnectionstatus";
  const EpText stated = ep_rhx_get (self->commands, "tcpwaveformdataoutputport", NULL);
  const guint16 port = stated != NULL ? (guint16) g_ascii_strtoull (stated, NULL, 10) : 5001;
  if (says (self, status, "Connected")
      && !ep_rhx_order (self->commands, "execute disconnecttcpwaveformdataoutput;", error))
    return FALSE;
  if (!says (self, status, "Pending")
      && !ep_rhx_order (self->commands, "execute connecttcpwaveformdataoutput;", error))
    return FALSE;
  /* The port listens a few ms after RHX has said so. */
  const gint64 until_us = g_get_monotonic_time () + G_USEC_PER_SEC;
  while ((self->waveforms = ep_rhx_connect (self->host, port, NULL)) == NULL
         && g_get_monotonic_time () < until_us)
    g_usleep (CONNECT_AGAIN_US);
  if (self->waveforms == NULL)
    return ep_fail (error, EP_ERROR_DEVICE,
                    "RHX's waveform port %u cannot be reached: in Remote TCP Control, give it the "
                    "host of the command port",
                    port);
  /* Blocks from before RHX has accepted the connection would be lost. */
  await_state (self, status, "Connected", NULL);
  return TRUE;
}

static gboolean
start (EpDevice *device, GError **error)
{
  Rhx *self = (Rhx *) device;
  /* RHX does not listen again after a disconnect, so a connection is kept while it lives. What it
   * holds now are complaints about the last run. */
  gssize size = 1;
  for (guint i = 0; self->commands != NULL && size > 0 && i < N_TRIES; i++)
    size = ep_rhx_receive (self->commands, self->bytes, sizeof self->bytes, EP_DEVICE_WAIT_MS);
  if (size < 0)
    g_clear_object (&self->commands);
  if (self->commands == NULL)
    self->commands = ep_rhx_connect (self->host, self->port, error);
  /* A device that is merely absent is waited for in silence, but RHX waits for its operator. */
  if (self->commands == NULL && device->source.stream != NULL && error != NULL)
    (*error)->code = EP_ERROR_DEVICE;
  if (self->commands == NULL || !check_stream (self, error)
      || !(self->hands_off ? check_operator_runs_it (self, error) : bring_to_rest (self, error))
      || !enable_outputs (self, error) || !connect_waveforms (self, error))
    return FALSE;
  ep_rhx_watch_start (&self->watch, self->commands, device->source.stream);
  ep_rhx_parser_free (self->parser);
  self->parser = ep_rhx_parser_new (device->source.stream->n_channels, take_frame, self);
  if (self->hands_off)
    return TRUE;
  /* Alone: RHX would hold anything behind it until the run ends. */
  return self->running = ep_rhx_send (self->commands, "set runmode run;", error);
}

static void
stop (EpDevice *device)
{
  Rhx *self = (Rhx *) device;
  ep_rhx_watch_settle (&self->watch, self->commands);
  if (self->running && says (self, "runmode", "Run"))
    ep_rhx_order (self->commands, "set runmode stop;", NULL);
  else if (self->running)
    self->hands_off = TRUE;
  self->running = FALSE;
  g_clear_object (&self->waveforms);
}

static gssize
read_waveforms (EpDevice *device, const guint8 **bytes)
{
  Rhx *self = (Rhx *) device;
  *bytes = self->bytes;
  return ep_rhx_receive (self->waveforms, self->bytes, sizeof self->bytes, EP_DEVICE_WAIT_MS);
}

/* Shows what makes the signals other than raw and live, the most urgent first. */
static void
warn (Rhx *self)
{
  const EpRhxWatch *watch = &self->watch;
  const gdouble write_s
      = watch->blocks_per_write * BLOCK_SAMPLES / self->device.source.stream->rate_hz;
  char text[EP_SINK_TEXT_BYTES] = "";
  char distortion[EP_INTAN_TEXT_BYTES];
  if (self->playback)
    g_strlcpy (text, _ ("RHX is playing back a file: these signals are not live"), sizeof text);
  else if (watch->late_s > 0)
    g_snprintf (text, sizeof text, _ ("RHX has fallen behind: the traces are over %g s late"),
                watch->late_s);
  else if (write_s > LONGEST_WRITE_S)
    g_snprintf (text, sizeof text,
                _ ("The traces are up to %.1f s late: set RHX to 1 data block per write"), write_s);
  ep_intan_warn (&watch->settings, "RHX", distortion);
  if (text[0] != '\0' && distortion[0] != '\0')
    g_strlcat (text, ". ", sizeof text);
  g_strlcat (text, distortion, sizeof text);
  ep_device_warn (&self->device, text);
}

/* Keeps asking RHX for its settings, and logs each change. */
static void
follow_settings (Rhx *self)
{
  EpDevice *device = &self->device;
  const EpStream *stream = device->source.stream;
  const gint64 now_us = g_get_monotonic_time ();
  const gint64 sample = ep_device_last_sample (device);
  ep_rhx_watch_arrival (&self->watch, (gdouble) sample / stream->rate_hz, now_us);
  if (now_us < self->report_due_us)
    return;
  self->report_due_us = now_us + REPORT_US;
  ep_rhx_watch_step (&self->watch, self->commands, stream);
  char settings[EP_INTAN_TEXT_BYTES];
  ep_intan_describe (&self->watch.settings, settings);
  if (!g_str_equal (settings, self->logged))
    device->sink->event (device->sink, self->logged[0] != '\0' ? sample : 0, EP_EVENT_FRONT_END,
                         settings);
  g_strlcpy (self->logged, settings, sizeof self->logged);
  warn (self);
}

static void
parse (EpDevice *device, const guint8 *bytes, gsize size)
{
  Rhx *self = (Rhx *) device;
  const gboolean fits = ep_rhx_parser_push (self->parser, bytes, size);
  if (!fits)
    ep_device_warn (device, _ ("The channels that RHX sends have changed: setting them again"));
  else if (device->streaming)
    follow_settings (self);
  device->restart = !fits;
  if (!fits && ++self->n_bad_starts == MAX_BAD_STARTS)
    ep_fail (&device->failure, EP_ERROR_DEVICE,
             "RHX does not send the %u channels that were enabled",
             device->source.stream->n_channels);
}

static gboolean
has_stalled (EpDevice *device, guint silent_ms)
{
  Rhx *self = (Rhx *) device;
  if (silent_ms < STALLED_MS)
    return FALSE;
  ep_rhx_watch_settle (&self->watch, self->commands);
  /* A stop in RHX is no fault, and the next start says what to do about it. */
  device->restart = self->hands_off || says (self, "runmode", "Stop");
  return !device->restart;
}

static void
clear (EpDevice *device)
{
  Rhx *self = (Rhx *) device;
  g_clear_object (&self->commands);
  ep_rhx_parser_free (self->parser);
}

static EpSource *
open_rhx (EpSpec *spec, GError **error)
{
  static const EpDeviceOps ops = { start, stop, read_waveforms, parse, has_stalled, NULL, clear };
  g_autoptr (EpSource) source = ep_device_new (sizeof (Rhx), &ops);
  Rhx *self = (Rhx *) source;
  const char *where = ep_spec_argument (spec);
  gint64 port = 5000;
  self->most_channels = N_PORTS * MAX_PORT_CHANNELS;
  if (!ep_spec_integer (spec, "port", 1, G_MAXUINT16, &port, error)
      || !ep_spec_integer (spec, "channels", 1, self->most_channels, &self->most_channels, error)
      || !ep_spec_integer (spec, "analog", 0, 8, &self->n_analog, error)
      || !ep_spec_switch (spec, "digital", &self->digital, error)
      || !ep_spec_switch (spec, "interrupt", &self->may_interrupt, error)
      || !ep_spec_check_known (spec, error))
    return NULL;
  g_autoptr (GSocketConnectable) address
      = g_network_address_parse (where[0] != '\0' ? where : "127.0.0.1", (guint16) port, NULL);
  if (address == NULL) {
    ep_fail (error, EP_ERROR_USAGE, "rhx:%s is not rhx:HOST or rhx:HOST:PORT", where);
    return NULL;
  }
  self->host = ep_text (g_network_address_get_hostname (G_NETWORK_ADDRESS (address)));
  self->port = g_network_address_get_port (G_NETWORK_ADDRESS (address));
  return ep_device_start (&self->device, error) ? g_steal_pointer (&source) : NULL;
}

static void
offer_rhx (GArray *offers)
{
  static const EpControl options[] = {
    { "channels", N_ ("Amplifier channels, at most"), EP_CONTROL_NUMBER,
      N_PORTS * MAX_PORT_CHANNELS, 1, N_PORTS * MAX_PORT_CHANNELS, 1 },
    { "analog", N_ ("Analog inputs"), EP_CONTROL_NUMBER, 0, 0, 8, 1 },
    { "digital", N_ ("Digital inputs"), EP_CONTROL_SWITCH },
    { NULL },
  };
  ep_device_offer (offers, "rhx:", "HOST", "Intan RHX",
                   N_ ("Up to 1024 channels, through Intan's RHX program; channels=N, analog=N, "
                       "digital=yes, interrupt=yes"),
                   TRUE, options);
}

const EpDriver ep_rhx_driver = { "rhx", offer_rhx, open_rhx };
