#include "formats/carto/scan.h"

gdouble
ep_scan_any_number (EpScan word)
{
  char text[64] = "";
  const gsize length = (gsize) (word.end - word.at);
  if (length == 0 || length >= sizeof text)
    return NAN;
  memcpy (text, word.at, length);
  char *end = NULL;
  const gdouble number = g_ascii_strtod (text, &end);
  return end == text + length && isfinite (number) ? number : (gdouble) NAN;
}

EpText
ep_scan_to_text (EpScan scan)
{
  g_autofree char *bytes = g_strstrip (g_strndup (scan.at, (gsize) (scan.end - scan.at)));
  g_autofree char *converted = g_utf8_validate (bytes, -1, NULL)
                                   ? NULL
                                   : g_convert (bytes, -1, "UTF-8", "CP1252", NULL, NULL, NULL);
  return ep_text (converted != NULL ? converted : bytes);
}
