/* A signal file: a version, a gain, in 4.0 the point's channels, the names of the columns, and a
 * row of counts for each ms. */
#include "formats/carto/carto-files.h"

#define USUAL_ROWS 2500
#define MOST_CHANNELS 1024
#define MOST_VALUES 20000000
#define RATE_HZ 1000

static const char *const trace_keys[EP_N_TRACES]
    = { [EP_TRACE_BIPOLAR] = "Bipolar Mapping Channel=",
        [EP_TRACE_UNIPOLAR] = "Unipolar Mapping Channel=",
        [EP_TRACE_REFERENCE] = "Reference Channel=" };

static const char *
find (EpScan line, const char *text)
{
  return text != NULL ? memmem (line.at, (gsize) (line.end - line.at), text, strlen (text)) : NULL;
}

/* A name may hold spaces, so it runs up to the next key. */
static EpText
channel_of (EpScan line, EpPointTrace trace)
{
  const char *key = find (line, trace_keys[trace]);
  if (key == NULL)
    return ep_text ("");
  line.at = key + strlen (trace_keys[trace]);
  for (guint other = 0; other < EP_N_TRACES; other++) {
    const char *next = find (line, trace_keys[other]);
    line.end = next != NULL ? next : line.end;
  }
  return ep_scan_to_text (line);
}

EpText
ep_carto_other_electrode (const char *bipolar, const char *unipolar)
{
  const char *dash = strrchr (bipolar, '-');
  if (dash == NULL)
    return ep_text ("");
  gint n_shared = g_ascii_isdigit (dash[1]) && dash[1 + strspn (dash + 1, "0123456789")] == '\0'
                      ? (gint) (dash - bipolar)
                      : 0;
  while (n_shared > 0 && g_ascii_isdigit (bipolar[n_shared - 1]))
    n_shared--;
  const EpText second = ep_text_printf ("%.*s%s", n_shared, bipolar, dash + 1);
  return g_str_equal (second, unipolar) ? ep_scan_to_text ((EpScan){ bipolar, dash }) : second;
}

/* Each name ends at its number in brackets. */
static guint
read_names (EpScan line, EpText names[MOST_CHANNELS])
{
  guint n = 0;
  for (const char *at = line.at; at < line.end && n < MOST_CHANNELS; at++) {
    const char *close = at + 1;
    while (*at == '(' && close < line.end && g_ascii_isdigit (*close))
      close++;
    if (close == at + 1 || close == line.end || *close != ')')
      continue;
    names[n++] = ep_scan_to_text ((EpScan){ line.at, at });
    line.at = close + 1;
  }
  return ep_scan_skip_spaces (&line) ? 0 : n;
}

static gboolean
read_row (EpScan line, guint n_channels, gfloat *counts)
{
  for (guint channel = 0; channel < n_channels; channel++) {
    const gdouble count = ep_scan_number (&line);
    if (!(fabs (count) <= G_MAXINT))
      return FALSE;
    counts[channel] = (gfloat) count;
  }
  return !ep_scan_skip_spaces (&line);
}

/* The rows whose time is certain. Where there are not as many as usual, some may have been lost or
 * joined, and so the count stops at the first that is damaged. */
static gint64
count_rows (EpScan text, guint n_channels, gboolean *damaged)
{
  gfloat counts[MOST_CHANNELS];
  gint64 n_rows = 0;
  EpScan line;
  for (EpScan rest = text; n_rows < EP_MAX_POINT_SAMPLES && ep_scan_line (&rest, &line);)
    n_rows++;
  if (n_rows == USUAL_ROWS)
    return n_rows;
  gint64 n_sound = 0;
  /* A last row without its line's end may have been cut within a number. */
  while (n_sound < n_rows && ep_scan_line (&text, &line) && line.end < text.end
         && read_row (line, n_channels, counts))
    n_sound++;
  *damaged = n_sound < MAX (n_rows - 1, USUAL_ROWS);
  return n_sound;
}

static void
read_rows (EpScan text, const char *name, gdouble gain_mv, gint64 n_rows, EpPointBeat *beat)
{
  const EpSpan span = ep_point_beat_span (beat);
  const guint n_channels = beat->signals->n_leads;
  gfloat counts[MOST_CHANNELS];
  EpScan line;
  for (gint64 row = 0; row < MIN (span.end, n_rows) && ep_scan_line (&text, &line); row++) {
    if (row < span.start)
      continue;
    if (read_row (line, n_channels, counts))
      for (guint channel = 0; channel < n_channels; channel++)
        ep_signals_lead (beat->signals, channel)[row - span.start]
            = (gfloat) ((gdouble) counts[channel] * gain_mv);
    else if (beat->damage == NULL)
      beat->damage = ep_text_printf (_ ("\"%s\" is damaged at sample %d"), name, (gint) row);
  }
}

static gpointer
refuse (GError **error, const char *name, const char *problem)
{
  ep_fail (error, EP_ERROR_DAMAGED, "\"%s\" %s", name, problem);
  return NULL;
}

EpPointBeat *
ep_carto_read_signals (EpScan text, const char *name, EpSpan span, GError **error)
{
  EpScan line;
  if (!ep_scan_line (&text, &line)
      || !(ep_scan_starts (line, "ECG_Export_4.0") || ep_scan_starts (line, "ECG_Export_4.1")))
    return refuse (error, name, _ ("is not a signal file of version 4.0 or 4.1"));
  const char *equals = ep_scan_line (&text, &line) ? find (line, "=") : NULL;
  const gdouble gain_mv = equals != NULL ? ep_scan_number (&(EpScan){ equals + 1, line.end }) : 0;
  if (!(gain_mv > 0 && gain_mv <= 1000))
    return refuse (error, name, _ ("states no gain"));
  EpScan traces = { text.at, text.at };
  gboolean has_names = ep_scan_line (&text, &line);
  if (has_names && find (line, "Channel=") != NULL) {
    traces = line;
    has_names = ep_scan_line (&text, &line);
  }
  EpText names[MOST_CHANNELS];
  const guint n_channels = has_names ? read_names (line, names) : 0;
  if (n_channels == 0)
    return refuse (error, name,
                   _ ("has no line that names its channels, or more than 1024 of them"));
  gboolean damaged = FALSE;
  const gint64 n_rows = MIN (count_rows (text, n_channels, &damaged), MOST_VALUES / n_channels);
  EpPointBeat *beat = ep_point_beat_new (n_channels, MAX (n_rows, USUAL_ROWS), span, RATE_HZ);
  memcpy (beat->names, names, n_channels * sizeof *names);
  if (damaged)
    beat->damage = ep_text_printf (_ ("\"%s\" is cut short or damaged after %d samples"), name,
                                   (gint) n_rows);
  read_rows (text, name, gain_mv, n_rows, beat);
  for (guint trace = 0; traces.at < traces.end && trace < EP_N_TRACES; trace++) {
    const EpText channel = trace != EP_TRACE_SECOND
                               ? channel_of (traces, trace)
                               : ep_carto_other_electrode (channel_of (traces, EP_TRACE_BIPOLAR),
                                                           channel_of (traces, EP_TRACE_UNIPOLAR));
    beat->traces[trace] = *channel != '\0' ? ep_point_beat_find (beat, channel) : -1;
  }
  return beat;
}
