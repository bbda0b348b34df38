#include "formats/intan/intan-settings.h"

/* A higher corner than this bends the slow waves of a unipolar electrogram. */
#define HARMLESS_HIGHPASS_HZ 0.5

void
ep_intan_set_reference (EpIntanSettings *settings, const char *name)
{
  const gboolean none
      = g_ascii_strcasecmp (name, "hardware") == 0 || g_ascii_strcasecmp (name, "n/a") == 0;
  g_strlcpy (settings->reference, none ? "" : name, sizeof settings->reference);
  /* The cut may have split a character. */
  const char *end = NULL;
  g_utf8_validate (settings->reference, -1, &end);
  settings->reference[end - settings->reference] = '\0';
}

/* Appends to @text, after a comma unless it is empty; @format is translated here. */
G_GNUC_PRINTF (2, 3)
static void
add_item (char text[EP_INTAN_TEXT_BYTES], const char *format, ...)
{
  if (text[0] != '\0')
    g_strlcat (text, ", ", EP_INTAN_TEXT_BYTES);
  const gsize length = strlen (text);
  va_list arguments;
  va_start (arguments, format);
  g_vsnprintf (text + length, EP_INTAN_TEXT_BYTES - length, _ (format), arguments);
  va_end (arguments);
}

void
ep_intan_describe (const EpIntanSettings *settings, char text[EP_INTAN_TEXT_BYTES])
{
  text[0] = '\0';
  if (settings->upper_hz > 0)
    add_item (text, "amplifier %.3g to %.0f Hz", settings->lower_hz, settings->upper_hz);
  if (settings->dsp_hz > 0)
    add_item (text, "DSP high-pass %.3g Hz", settings->dsp_hz);
  else
    add_item (text, "DSP high-pass off");
  if (settings->notch_hz > 0)
    add_item (text, "notch %.0f Hz", settings->notch_hz);
  else
    add_item (text, "notch off");
  if (settings->reference[0] != '\0')
    add_item (text, "software reference %s", settings->reference);
  else
    add_item (text, "no software reference");
}

void
ep_intan_warn (const EpIntanSettings *settings, const char *owner, char text[EP_INTAN_TEXT_BYTES])
{
  char causes[EP_INTAN_TEXT_BYTES] = "";
  if (settings->notch_hz > 0)
    add_item (causes, "notch filter is on (%.0f Hz)", settings->notch_hz);
  if (settings->dsp_hz > HARMLESS_HIGHPASS_HZ)
    add_item (causes, "DSP high-pass is on (%.3g Hz)", settings->dsp_hz);
  if (settings->lower_hz > HARMLESS_HIGHPASS_HZ)
    add_item (causes, "lower bandwidth is %.3g Hz", settings->lower_hz);
  if (settings->reference[0] != '\0')
    add_item (causes, "software reference is %s", settings->reference);
  text[0] = '\0';
  if (causes[0] != '\0')
    add_item (text, "%s's %s: this distorts unipolar signals", owner, causes);
}
