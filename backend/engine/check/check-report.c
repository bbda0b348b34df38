#include "engine/check/check.h"

#include "dsp/order.h"
#include "store/file.h"

#include <hdf5.h>
#include <libusb.h>
#include <sys/utsname.h>

#define FORMAT "epicard-check"
#define VERSION 1
#define MOST_NAMED 8

static const EpChannelNoise *
channel_at (const EpFrontEndCheck *self, guint channel)
{
  return &g_array_index (self->channels, EpChannelNoise, channel);
}

/* Adds a line with the median and the worst of the figure at @offset of each channel. */
static void
summarise_figure (const EpFrontEndCheck *self, const char *heading, gsize offset, GString *text)
{
  g_autofree gfloat *values_uv = g_new (gfloat, self->channels->len);
  guint n_values = 0;
  const EpChannelNoise *worst = NULL;
  for (guint c = 0; c < self->channels->len; c++) {
    const EpChannelNoise *own = channel_at (self, c);
    const gdouble value_uv = G_STRUCT_MEMBER (gdouble, own, offset);
    if (own->status != EP_NOISE_MEASURED || isnan (value_uv))
      continue;
    values_uv[n_values++] = (gfloat) value_uv;
    if (worst == NULL || value_uv > G_STRUCT_MEMBER (gdouble, worst, offset))
      worst = own;
  }
  if (worst == NULL)
    g_string_append_printf (text, _ ("%s: not measured\n"), heading);
  else
    g_string_append_printf (text,
                            _ ("%s: median %.1f \u00b5V RMS, worst %.1f \u00b5V on channel %s\n"),
                            heading, (gdouble) ep_median (values_uv, n_values),
                            G_STRUCT_MEMBER (gdouble, worst, offset), worst->name);
}

/* Adds a line with the channels that have @status, if there are any. */
static void
summarise_status (const EpFrontEndCheck *self, const char *heading, EpNoiseStatus status,
                  GString *text)
{
  guint n_found = 0;
  for (guint c = 0; c < self->channels->len; c++)
    if (channel_at (self, c)->status == status && n_found++ < MOST_NAMED)
      g_string_append_printf (text, "%s %s", n_found == 1 ? heading : ",",
                              channel_at (self, c)->name);
  if (n_found > MOST_NAMED)
    g_string_append_printf (text, _ (" and %u more"), n_found - MOST_NAMED);
  if (n_found > 0)
    g_string_append_c (text, '\n');
}

char *
ep_check_summarise (const EpFrontEndCheck *self)
{
  const EpTiming *timing = &self->timing;
  GString *text = g_string_new (NULL);
  g_string_append_printf (text, _ ("%s%s: %u channels, checked for %.0f s\n"),
                          *self->front_end != '\0' ? self->front_end : self->driver,
                          self->simulated ? _ (" (simulated)") : "", self->channels->len,
                          self->length_s);
  if (self->ended)
    g_string_append (text, _ ("THE SOURCE STOPPED SENDING during the check\n"));
  if (isnan (timing->rate_hz))
    g_string_append (text, _ ("Rate and latency: not measured, as too few blocks came\n"));
  else
    g_string_append_printf (
        text,
        _ ("Rate: %.2f \u00b1 %.2f Hz by this computer's clock; %.10g Hz is stated\n"
           "Latency: median %.0f ms, 99th percentile %.0f ms, worst %.0f ms\n"),
        timing->rate_hz, timing->rate_doubt_hz, self->stated_rate_hz, timing->median_latency_ms,
        timing->p99_latency_ms, timing->worst_latency_ms);
  if (self->n_gaps == 0)
    g_string_append (text, _ ("Lost: nothing\n"));
  else
    g_string_append_printf (text, _ ("LOST: %.3f s; gaps: %d\n"), self->lost_s, self->n_gaps);
  summarise_figure (self, _ ("Noise"), offsetof (EpChannelNoise, noise_uv), text);
  summarise_figure (self, _ ("Hum at 50 Hz"), offsetof (EpChannelNoise, hum_50_uv), text);
  summarise_figure (self, _ ("Hum at 60 Hz"), offsetof (EpChannelNoise, hum_60_uv), text);
  summarise_status (self, _ ("FLAT:"), EP_NOISE_FLAT, text);
  summarise_status (self, _ ("CLIPPED:"), EP_NOISE_CLIPPED, text);
  return g_strchomp (g_string_free (text, FALSE));
}

static JsonObject *
list_versions (void)
{
  JsonObject *versions = json_object_new ();
  const struct libusb_version *usb = libusb_get_version ();
  g_autofree char *system = g_get_os_info (G_OS_INFO_KEY_PRETTY_NAME);
  struct utsname kernel = { 0 };
  unsigned hdf5[3] = { 0 };
  uname (&kernel);
  H5get_libversion (&hdf5[0], &hdf5[1], &hdf5[2]);
  json_object_set_string_member (versions, "epicard", EP_VERSION);
  json_object_set_string_member (versions, "system", ep_text (system));
  json_object_set_string_member (
      versions, "kernel",
      ep_text_printf ("%s %s %s", kernel.sysname, kernel.release, kernel.machine));
  json_object_set_string_member (
      versions, "glib",
      ep_text_printf ("%u.%u.%u", glib_major_version, glib_minor_version, glib_micro_version));
  json_object_set_string_member (versions, "libusb",
                                 ep_text_printf ("%d.%d.%d", usb->major, usb->minor, usb->micro));
  json_object_set_string_member (versions, "hdf5",
                                 ep_text_printf ("%u.%u.%u", hdf5[0], hdf5[1], hdf5[2]));
  json_object_set_int_member (versions, "processors", g_get_num_processors ());
  return versions;
}

static JsonArray *
list_log (const EpFrontEndCheck *self)
{
  JsonArray *log = json_array_new ();
  for (guint i = 0; i < self->log->len; i++) {
    const EpEvent *event = &g_array_index (self->log, EpEvent, i);
    JsonObject *entry = json_object_new ();
    json_object_set_double_member (entry, "time_s", event->sample / self->stated_rate_hz);
    json_object_set_string_member (entry, "kind", event->kind);
    json_object_set_string_member (entry, "text", event->text);
    json_array_add_object_element (log, entry);
  }
  return log;
}

gboolean
ep_check_save (const EpFrontEndCheck *self, const char *path, gboolean overwrite, GError **error)
{
  static const EpField fields[] = {
    EP_FIELD (EpFrontEndCheck, driver, TEXT),
    EP_FIELD (EpFrontEndCheck, front_end, TEXT),
    EP_FIELD (EpFrontEndCheck, simulated, BOOL),
    EP_FIELD (EpFrontEndCheck, ended, BOOL),
    EP_FIELD (EpFrontEndCheck, length_s, DOUBLE),
    EP_FIELD (EpFrontEndCheck, stated_rate_hz, DOUBLE),
    EP_FIELD (EpFrontEndCheck, n_gaps, INT),
    EP_FIELD (EpFrontEndCheck, lost_s, DOUBLE),
    { 0 },
  };
  static const EpField timing_fields[] = {
    EP_FIELD (EpTiming, rate_hz, DOUBLE),           EP_FIELD (EpTiming, rate_doubt_hz, DOUBLE),
    EP_FIELD (EpTiming, median_latency_ms, DOUBLE), EP_FIELD (EpTiming, p99_latency_ms, DOUBLE),
    EP_FIELD (EpTiming, worst_latency_ms, DOUBLE),  { 0 },
  };
  static const EpField channel_fields[] = {
    EP_FIELD (EpChannelNoise, name, TEXT),
    EP_FIELD (EpChannelNoise, noise_uv, DOUBLE),
    EP_FIELD (EpChannelNoise, hum_50_uv, DOUBLE),
    EP_FIELD (EpChannelNoise, hum_60_uv, DOUBLE),
    EP_ENUM_FIELD (EpChannelNoise, status, ep_noise_status_names),
    { 0 },
  };
  g_autoptr (JsonObject) top = ep_fields_write (fields, self);
  json_object_set_string_member (top, "format", FORMAT);
  json_object_set_int_member (top, "version", VERSION);
  json_object_set_object_member (top, "versions", list_versions ());
  json_object_set_object_member (top, "timing", ep_fields_write (timing_fields, &self->timing));
  json_object_set_array_member (top, "log", list_log (self));
  json_object_set_array_member (top, "channels",
                                ep_fields_write_list (channel_fields, self->channels));
  g_autofree char *text = ep_json_print (top, TRUE);
  return ep_output_save (path, text, overwrite, error);
}
