/* DATAQ's DI-2108, 4108, 4208 and 1120, in libusb mode. */
#include "sources/devices/dataq-scans.h"
#include "sources/devices/device.h"
#include "sources/devices/drivers.h"

#define VENDOR 0x0683
#define SERIAL_MODE_PRODUCT 0x4109
#define DIGITAL_INPUT 8
#define FINEST 100 /* each range is a whole number of hundredths of the widest */
#define ECHO_MS 2000
#define OPTIONAL_ECHO_MS 200
#define MEASURE_US (2 * G_USEC_PER_SEC)
#define RATE_TOLERANCE 1.25
#define STOPPED_MS 200
#define STALLED_MS 2000

typedef struct {
  const char *title;
  guint16 product; /* in hexadecimal, the model's number */
  guint n_inputs;
  gdouble range_mv; /* the widest */
  gboolean has_ranges;
} Model;

static const Model models[] = {
  { "DATAQ DI-2108", 0x2108, 8, 10e3, FALSE },
  { "DATAQ DI-4108", 0x4108, 8, 10e3, TRUE },
  { "DATAQ DI-4208", 0x4208, 8, 100e3, TRUE },
  { "DATAQ DI-1120", 0x1120, 4, 100e3, TRUE },
};

/* By range code. */
static const gdouble gain_steps[] = { 1, 2, 5, 10, 20, 50, 0 };

typedef struct {
  EpDevice device;
  const Model *model;
  guint n_analog;
  gboolean digital;
  gdouble wanted_hz;
  gdouble set_hz; /* what the divider gives */
  gint64 started_us;
  gboolean shares_rate; /* the divider's rate is that of all entries together */
  EpText serial;
  gint32 factors[EP_DATAQ_MAX_ENTRIES];
  EpDataqParser parser;
} Dataq;

/* Returns what follows the echo of @command, or NULL. */
static char *
ask (Dataq *self, const char *command, guint timeout_ms, GError **error)
{
  g_autofree char *sent = g_strconcat (command, "\r", NULL);
  g_autoptr (GString) line = g_string_new (NULL);
  if (!ep_usb_send (self->device.usb, sent, strlen (sent), error))
    return NULL;
  gssize size = 0;
  for (guint waited_ms = 0; waited_ms < timeout_ms && size >= 0;
       waited_ms += size == 0 ? EP_DEVICE_WAIT_MS : 1) {
    const guint8 *bytes = NULL;
    size = ep_usb_read (self->device.usb, EP_DEVICE_WAIT_MS, &bytes);
    for (gssize i = 0; i < size; i++) {
      if (bytes[i] != '\r') {
        g_string_append_len (line, (const char *) &bytes[i], bytes[i] != 0);
      } else if (strstr (line->str, "not found") != NULL) {
        ep_fail (error, EP_ERROR_DEVICE,
                 "the %s refuses \"%s\": its firmware should be 1.35 or later", self->model->title,
                 command);
        return NULL;
      } else if (g_str_has_prefix (line->str, command)) {
        return g_strstrip (g_strdup (line->str + strlen (command)));
      } else {
        g_string_truncate (line, 0);
      }
    }
  }
  ep_fail (error, EP_ERROR_DEVICE, "the %s does not answer \"%s\": plug it in again",
           self->model->title, command);
  return NULL;
}

G_GNUC_PRINTF (3, 4)
static gboolean
order (Dataq *self, GError **error, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *command = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_autofree char *rest = ask (self, command, ECHO_MS, error);
  return rest != NULL;
}

/* Returns the dividend of the rate, or 0. */
static gdouble
identify (Dataq *self, GError **error)
{
  enum { MAKER, MODEL, FIRMWARE, SERIAL, DIVIDEND };
  static const char *const questions[] = { "info 0", "info 1", "info 2", "info 6", "info 9" };
  g_autoptr (GPtrArray) answers = g_ptr_array_new_with_free_func (g_free);
  for (gsize i = 0; i < G_N_ELEMENTS (questions); i++) {
    g_ptr_array_add (answers, ask (self, questions[i], ECHO_MS, error));
    if (answers->pdata[i] == NULL)
      return 0;
  }
  const gdouble dividend_hz = g_ascii_strtod (answers->pdata[DIVIDEND], NULL);
  const EpText serial = ep_text_printf ("%.8s", (char *) answers->pdata[SERIAL]);
  if (strstr (answers->pdata[MAKER], "DATAQ") == NULL
      || !(dividend_hz >= 1e3 && dividend_hz <= 1e10)
      || g_ascii_strtoull (answers->pdata[MODEL], NULL, 16) != self->model->product)
    return ep_fail (error, EP_ERROR_DEVICE,
                    "this is no %s: it gives maker \"%s\", model \"%s\" and dividend \"%s\"",
                    self->model->title, ep_text (answers->pdata[MAKER]),
                    ep_text (answers->pdata[MODEL]), ep_text (answers->pdata[DIVIDEND]));
  if (self->serial != NULL && self->serial != serial)
    return ep_fail (error, EP_ERROR_DEVICE,
                    "another %s is plugged in: the stream is from number %s", self->model->title,
                    self->serial);
  self->serial = serial;
  return dividend_hz;
}

static gboolean
write_scan_list (Dataq *self, GError **error)
{
  for (guint c = 0; c < self->n_analog; c++) {
    const gdouble *gains = self->device.gains;
    guint code = 0;
    while (gains != NULL && gain_steps[code] < gains[c])
      code++;
    self->factors[c] = gains != NULL ? FINEST / (gint32) gain_steps[code] : 1;
    if (!order (self, error, "slist %u %u", c, c + 256 * code))
      return FALSE;
  }
  return !self->digital || order (self, error, "slist %u %d", self->n_analog, DIGITAL_INPUT);
}

static void
take_scan (const gint16 *words, gpointer data)
{
  Dataq *self = data;
  EpSample *row = ep_device_add_row (&self->device);
  for (guint c = 0; c < self->n_analog; c++)
    row[c].count = words[c] * self->factors[c];
  if (self->digital)
    row[self->n_analog].count = (guint16) words[self->n_analog] >> 8 & 0x7F;
}

static gboolean
halt (EpDevice *device, GError **error)
{
  return device->usb != NULL && ep_usb_send (device->usb, "stop\r", 5, error)
         && ep_usb_drain (device->usb, 2 * EP_DEVICE_WAIT_MS, error);
}

static gboolean
start (EpDevice *device, GError **error)
{
  Dataq *self = (Dataq *) device;
  const guint n_entries = self->n_analog + (self->digital ? 1 : 0);
  self->parser = (EpDataqParser){ n_entries, take_scan, self };
  device->usb = ep_usb_open (
      &(EpUsbModel){ self->model->title, VENDOR, self->model->product, 0x81 }, error);
  if (!halt (device, error) || !ep_usb_listen (device->usb, 1, 0, error))
    return FALSE;
  const gdouble dividend_hz = identify (self, error);
  if (dividend_hz == 0)
    return FALSE;
  const EpDataqDivider divider = ep_dataq_divider (dividend_hz, self->wanted_hz, self->n_analog);
  self->set_hz = dividend_hz / divider.srate / divider.dec;
  const gdouble bytes_per_s = 2 * n_entries * self->set_hz;
  /* The largest packet that fills within 10 ms. */
  const gint packet_code = CLAMP (ilogb (bytes_per_s / 100 / 16), 0, 7);
  g_free (ask (self, "encode 0", OPTIONAL_ECHO_MS, NULL));
  const gboolean ready = write_scan_list (self, error) && order (self, error, "filter * 1")
                         && order (self, error, "srate %u", divider.srate)
                         && order (self, error, "dec %u", divider.dec)
                         && order (self, error, "deca 1")
                         && order (self, error, "ps %d", packet_code)
                         && ep_usb_drain (device->usb, EP_DEVICE_WAIT_MS, error)
                         && ep_usb_listen (device->usb, 16U << packet_code, bytes_per_s, error);
  self->started_us = g_get_monotonic_time ();
  return ready && ep_usb_send (device->usb, "start 0\r", 8, error);
}

static void
stop (EpDevice *device)
{
  halt (device, NULL);
}

static void
parse (EpDevice *device, const guint8 *bytes, gsize size)
{
  Dataq *self = (Dataq *) device;
  ep_dataq_push (&self->parser, bytes, size);
  if (self->shares_rate && device->streaming)
    ep_device_warn (device, _ ("This DATAQ shares its rate among the channels: times allow for it, "
                               "but each is sampled slower than asked"));
}

static gboolean
has_stalled (EpDevice *device, guint silent_ms)
{
  return silent_ms >= (((Dataq *) device)->parser.stopped ? STOPPED_MS : STALLED_MS);
}

/* Whether the divider's rate is for each entry or for all is in dispute, so it is measured. Bytes
 * can be late but never early: the highest mean since the start is the best. Returns 0 on failure.
 */
static gdouble
measure_rate (Dataq *self, GError **error)
{
  const guint n_entries = self->parser.n_entries;
  gdouble measured_hz = 0;
  for (gint64 elapsed_us = 0; elapsed_us < MEASURE_US || measured_hz == 0;) {
    const guint8 *bytes = NULL;
    const gssize size = ep_device_read_early (&self->device, &bytes);
    elapsed_us = g_get_monotonic_time () - self->started_us;
    const gdouble mean_hz
        = self->device.early->len / (2.0 * n_entries) / ((gdouble) elapsed_us / 1e6);
    measured_hz = MAX (measured_hz, elapsed_us > MEASURE_US / 10 || size < 0 ? mean_hz : 0);
    if (size < 0 || elapsed_us > 3 * MEASURE_US)
      break;
  }
  self->shares_rate = n_entries > 1 && measured_hz < self->set_hz / sqrt (n_entries);
  const gdouble rate_hz = self->shares_rate ? self->set_hz / n_entries : self->set_hz;
  if (measured_hz == 0)
    return ep_fail (error, EP_ERROR_DEVICE, "no data from the %s: plug it in again",
                    self->model->title);
  if (measured_hz * RATE_TOLERANCE < rate_hz || measured_hz > rate_hz * RATE_TOLERANCE)
    return ep_fail (
        error, EP_ERROR_DEVICE,
        "the %s sends at a rate of %.0f Hz when set to %.0f Hz, so its times cannot be trusted",
        self->model->title, measured_hz, self->set_hz);
  return rate_hz;
}

static gboolean
make_stream (Dataq *self, gdouble rate_hz, GError **error)
{
  EpStream *stream = self->device.source.stream
      = ep_stream_new (self->parser.n_entries, rate_hz, error);
  const gint finest = self->model->has_ranges ? FINEST : 1;
  if (stream == NULL)
    return FALSE;
  stream->origin = ep_text (self->model->title);
  stream->start_time_us = g_get_real_time () - (g_get_monotonic_time () - self->started_us);
  for (guint c = 0; c < self->n_analog; c++) {
    stream->channels[c].scale = self->model->range_mv / 32768 / finest;
    stream->channels[c].rail_low = G_MININT16 * finest;
    /* The 14 bits of a DI-1120 end three counts short. */
    stream->channels[c].rail_high = (G_MAXINT16 - 3) * finest;
  }
  if (self->digital) {
    EpChannel *lines = &stream->channels[self->n_analog];
    lines->name = ep_text ("Digital");
    lines->unit = ep_text ("bits");
    lines->kind = EP_KIND_OTHER;
  }
  return TRUE;
}

static const Model *
find_model (const char *number, GError **error)
{
  g_autoptr (GArray) products = ep_usb_list (VENDOR);
  for (gsize i = 0; i < G_N_ELEMENTS (models); i++)
    if (number[0] != '\0' ? g_ascii_strtoull (number, NULL, 16) == models[i].product
                          : ep_usb_list_has (products, models[i].product))
      return &models[i];
  if (number[0] != '\0')
    ep_fail (error, EP_ERROR_USAGE, "dataq:%s: the models are 2108, 4108, 4208 and 1120", number);
  else if (ep_usb_list_has (products, SERIAL_MODE_PRODUCT))
    ep_fail (error, EP_ERROR_NO_DEVICE,
             "the DATAQ is in serial mode: within 5 s of plugging it in, hold its button until the "
             "light is red");
  else
    ep_fail (error, EP_ERROR_NO_DEVICE,
             "DATAQ not found: no DI-2108, 4108, 4208 or 1120 is plugged in; check the cable, and "
             "that its light blinks green");
  return NULL;
}

static EpSource *
open_dataq (EpSpec *spec, GError **error)
{
  static const EpDeviceOps ops = { start, stop, NULL, parse, has_stalled };
  g_autoptr (EpSource) source = ep_device_new (sizeof (Dataq), &ops);
  Dataq *self = (Dataq *) source;
  gint64 n_analog = 0;
  gdouble gain = 1;
  self->wanted_hz = 2000;
  if (!ep_spec_integer (spec, "channels", 1, 8, &n_analog, error)
      || !ep_spec_number (spec, "rate", 100, 160000, &self->wanted_hz, error)
      || !ep_spec_number (spec, "gain", 1, 50, &gain, error)
      || !ep_spec_switch (spec, "digital", &self->digital, error)
      || !ep_spec_check_known (spec, error))
    return NULL;
  const Model *model = self->model = find_model (ep_spec_argument (spec), error);
  if (model == NULL)
    return NULL;
  self->n_analog = n_analog > 0 ? (guint) n_analog : model->n_inputs;
  if (self->n_analog > model->n_inputs || self->wanted_hz * self->n_analog > 160000
      || (gain != 1 && !model->has_ranges)) {
    ep_fail (error, EP_ERROR_USAGE,
             "the %s has %u channels, 160000 samples/s in all, and gains up to %d", model->title,
             model->n_inputs, model->has_ranges ? 50 : 1);
    return NULL;
  }
  if ((model->has_ranges
       && !ep_device_offer_gains (&self->device, gain_steps,
                                  self->n_analog + (self->digital ? 1 : 0), gain, error))
      || !ep_device_start (&self->device, error))
    return NULL;
  const gdouble rate_hz = measure_rate (self, error);
  return rate_hz > 0 && make_stream (self, rate_hz, error) ? g_steal_pointer (&source) : NULL;
}

#define OPTIONS(n_inputs)                                                                          \
  {                                                                                                \
    { "channels", N_ ("Analog channels"), EP_CONTROL_NUMBER, n_inputs, 1, n_inputs, 1 },           \
        { "rate", N_ ("Rate per channel (Hz)"), EP_CONTROL_NUMBER, 2000, 100, 160000, 100 },       \
        { "digital", N_ ("Digital inputs"), EP_CONTROL_SWITCH },                                   \
    {                                                                                              \
      NULL                                                                                         \
    }                                                                                              \
  }

static void
offer_dataq (GArray *offers)
{
  static const EpControl four_inputs[] = OPTIONS (4);
  static const EpControl eight_inputs[] = OPTIONS (8);
  static const char detail[]
      = N_ ("Behind an isolated amplifier only; channels=N, rate=HZ, gain=G, digital=yes");
  g_autoptr (GArray) products = ep_usb_list (VENDOR);
  const guint before = offers->len;
  for (gsize i = 0; i < G_N_ELEMENTS (models); i++)
    if (ep_usb_list_has (products, models[i].product))
      ep_device_offer (offers, ep_text_printf ("dataq:%x", models[i].product), NULL,
                       models[i].title, detail, TRUE,
                       models[i].n_inputs == 4 ? four_inputs : eight_inputs);
  if (offers->len == before)
    ep_device_offer (offers, "dataq", NULL, "DATAQ DI-2108, 4108, 4208, 1120", detail, FALSE, NULL);
}

const EpDriver ep_dataq_driver = { "dataq", offer_dataq, open_dataq };
