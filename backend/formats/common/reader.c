#include "formats/common/reader.h"

#include <sys/resource.h>

#define FEWEST_STEADY_ROWS 50
#define MOST_REPEATS 4 /* of one rounded time */
#define SPARE_FILES 1024

gboolean
ep_reader_set_stream (EpRecording *recording, const char *path, guint64 n_channels,
                      gdouble stated_rate_hz, const EpOpenOptions *options, GError **error)
{
  const gdouble rate_hz = stated_rate_hz != 0 ? stated_rate_hz : options->rate_hz;
  recording->stream = ep_stream_new (n_channels, rate_hz != 0 ? rate_hz : 1, error);
  recording->facts[EP_FACT_RATE] = stated_rate_hz != 0 ? EP_BASIS_STATED : EP_BASIS_GIVEN;
  if (recording->stream == NULL) {
    g_prefix_error (error, "%s: ", path);
    return FALSE;
  }
  return rate_hz != 0
         || ep_fail (error, EP_ERROR_NEEDS_RATE,
                     "%s: the file states no sampling rate; give it with --rate HZ", path);
}

gint64
ep_reader_time_us (gint year, gint month, gint day, gint hour, gint minute, gdouble second)
{
  g_autoptr (GDateTime) time = g_date_time_new_local (year, month, day, hour, minute, second);
  return time != NULL
             ? g_date_time_to_unix (time) * G_USEC_PER_SEC + g_date_time_get_microsecond (time)
             : 0;
}

guint
ep_reader_integers (const char *text, gint *numbers, guint most)
{
  guint n_found = 0;
  while (n_found < most && *(text += strcspn (text, "0123456789")) != '\0') {
    char *end = NULL;
    const guint64 number = g_ascii_strtoull (text, &end, 10);
    numbers[n_found++] = (gint) MIN (number, 1000000000);
    text = end;
  }
  return n_found;
}

void
ep_runs_add (GArray *runs, EpRecording *recording, gint64 start, gint64 first_row, gint64 n_rows)
{
  EpRun *last = runs->len > 0 ? &g_array_index (runs, EpRun, runs->len - 1) : NULL;
  const EpRun run = { start, first_row, n_rows };
  ep_spans_append (recording->gaps, (EpSpan){ recording->n_samples, start });
  recording->n_samples = start + n_rows;
  if (last != NULL && last->start + last->n_rows == start
      && last->first_row + last->n_rows == first_row)
    last->n_rows += n_rows;
  else if (n_rows > 0)
    g_array_append_val (runs, run);
}

gboolean
ep_runs_read (const GArray *runs, EpRecording *recording, EpSpan span, EpRowsFunc read,
              EpSample *rows, GError **error)
{
  const EpStream *stream = recording->stream;
  guint low = 0;
  for (guint high = runs->len; low < high;) {
    const guint middle = (low + high) / 2;
    const EpRun *run = &g_array_index (runs, EpRun, middle);
    if (run->start + run->n_rows <= span.start)
      low = middle + 1;
    else
      high = middle;
  }
  gint64 done = span.start;
  for (; low < runs->len && g_array_index (runs, EpRun, low).start < span.end; low++) {
    const EpRun *run = &g_array_index (runs, EpRun, low);
    const EpSpan part = ep_span_intersect (span, (EpSpan){ run->start, run->start + run->n_rows });
    const gint64 shift = run->first_row - run->start;
    ep_stream_fill_missing (stream, rows + (done - span.start) * stream->n_channels,
                            (gsize) (part.start - done));
    if (!read (recording, (EpSpan){ part.start + shift, part.end + shift },
               rows + (part.start - span.start) * stream->n_channels, error))
      return FALSE;
    done = part.end;
  }
  ep_stream_fill_missing (stream, rows + (done - span.start) * stream->n_channels,
                          (gsize) (span.end - done));
  return TRUE;
}

/* Whether @unit looks like a multiple of the volt, but is none that is known. Most often a micro
 * sign has been lost or garbled. */
static gboolean
is_garbled_voltage (const char *unit)
{
  return ep_unit_to_mv (unit) == 0
         && g_regex_match_simple ("^[^/]{1,3}V$|^[^/]*volts?$", unit, G_REGEX_CASELESS, 0);
}

/* Whether @unit is a voltage, or plainly that of something else. */
static gboolean
is_known_unit (const char *unit)
{
  return ep_unit_to_mv (unit) != 0
         || g_regex_match_simple ("^$|[/%\u00b0\u03a9\u2126^]|^(mm|cm) "
                                  "?(hg|h2o)|^deg|^(-|nu|na|none|bool(ean)?|counts?|bpm|rpm|"
                                  "psi|torr|percent|celsius|[cfk]|(k|h|m|c|d|u|\u00b5|n|p)?(pa|bar|"
                                  "l|g|n|m|s|sec|a|t|w|hz|"
                                  "ohms?)|min|lit(er|re)s?|grams?)$",
                                  unit, G_REGEX_CASELESS, 0);
}

void
ep_reader_fill_units (EpRecording *recording, const char *unit)
{
  guint n_unstated = 0;
  guint n_doubtful = 0;
  guint n_unknown = 0;
  for (guint i = 0; i < recording->stream->n_channels; i++) {
    EpChannel *channel = &recording->stream->channels[i];
    const gboolean doubtful = channel->unit != NULL && is_garbled_voltage (channel->unit);
    if (channel->unit != NULL && !doubtful && !is_known_unit (channel->unit) && n_unknown++ == 0)
      ep_recording_warn (recording, "%s: the unit \"%s\" of \"%s\" is unknown, so it is not mapped",
                         recording->path, channel->unit, channel->name);
    if (channel->unit != NULL && !doubtful)
      continue;
    recording->facts[EP_FACT_UNITS] = unit != NULL ? EP_BASIS_GIVEN : EP_BASIS_GUESSED;
    n_unstated += doubtful ? 0 : 1;
    if (unit != NULL || !doubtful)
      channel->unit = ep_text (unit != NULL ? unit : "mV");
    else if (n_doubtful++ == 0)
      ep_recording_warn (recording,
                         "%s: the unit \"%s\" of \"%s\" is unknown, so it is not mapped; give the "
                         "right one with --unit",
                         recording->path, channel->unit, channel->name);
  }
  if (n_unstated > 0 && unit == NULL)
    ep_recording_warn (
        recording,
        "%s: %u of the channels state no unit, and are taken as mV; give --unit if that is wrong",
        recording->path, n_unstated);
}

/* The step of @values where none strays from their line by as much as a step or a last digit. */
static gdouble
even_step (const gdouble *values, guint n_values)
{
  const gdouble step = (values[n_values - 1] - values[0]) / (n_values - 1);
  gdouble least_rise = INFINITY;
  for (guint i = 1; i < n_values; i++)
    least_rise
        = values[i] > values[i - 1] ? MIN (least_rise, values[i] - values[i - 1]) : least_rise;
  const gdouble allowed = CLAMP (least_rise, step, MOST_REPEATS * step);
  for (guint i = 0; i < n_values; i++)
    if (!(fabs (values[i] - values[0] - i * step) < allowed))
      return 0;
  return step;
}

gdouble
ep_reader_steady_step (const gdouble *values, guint n_values)
{
  for (guint i = 1; i < n_values; i++)
    if (!(values[i] >= values[i - 1]))
      return 0;
  const gdouble whole = n_values >= FEWEST_STEADY_ROWS ? even_step (values, n_values) : 0;
  gdouble step = 0;
  guint n_uneven = 0;
  for (guint at = 0; at + FEWEST_STEADY_ROWS <= n_values; at += FEWEST_STEADY_ROWS) {
    const gdouble own = even_step (values + at, FEWEST_STEADY_ROWS);
    step = step > 0 ? step : own;
    n_uneven += own == 0 || fabs (own / step - 1) > 0.05;
  }
  return whole > 0 && (step == 0 || fabs (whole / step - 1) < 0.05) ? whole
         : n_uneven <= 1 && n_values == EP_STEADY_ROWS              ? step
                                                                    : 0;
}

/* Whether @values count up by one, and go back to 0 only from one under 16 or a higher power of
 * two.
 */
static gboolean
counts_round (const gdouble *values, guint n_values)
{
  for (guint i = 1; i < n_values; i++) {
    const gdouble next = values[i - 1] + 1;
    if (values[i] != next && !(values[i] == 0 && next >= 16 && exp2 (round (log2 (next))) == next))
      return FALSE;
  }
  return n_values >= FEWEST_STEADY_ROWS;
}

/* Removes from the channels in @steady those that do not rise steadily over @span. */
static void
keep_steady (EpRecording *recording, EpSpan span, GArray *steady)
{
  const EpStream *stream = recording->stream;
  const gsize n_rows = (gsize) ep_span_length (span);
  g_autofree EpSample *rows = g_new (EpSample, n_rows * stream->n_channels);
  if (steady->len > 0 && !ep_recording_read (recording, span, rows, NULL))
    g_array_set_size (steady, 0);
  for (guint i = steady->len; i-- > 0;) {
    const guint c = g_array_index (steady, guint, i);
    gdouble values[EP_STEADY_ROWS];
    guint n_values = 0;
    for (gsize n = 0; n < n_rows; n++) {
      values[n_values] = ep_stream_value (stream, c, rows[n * stream->n_channels + c]);
      n_values += isnan (values[n_values]) ? 0 : 1;
    }
    if (ep_reader_steady_step (values, n_values) == 0 && !counts_round (values, n_values))
      g_array_remove_index (steady, i);
  }
}

void
ep_reader_doubt_steady_channels (EpRecording *recording)
{
  const EpStream *stream = recording->stream;
  const gint64 n_rows = MIN (recording->n_samples, EP_STEADY_ROWS);
  g_autoptr (GArray) steady = g_array_new (FALSE, FALSE, sizeof (guint));
  for (guint c = 0; c < stream->n_channels; c++)
    if (stream->channels[c].unit == NULL)
      g_array_append_val (steady, c);
  keep_steady (recording, (EpSpan){ 0, n_rows }, steady);
  keep_steady (recording, (EpSpan){ recording->n_samples - n_rows, recording->n_samples }, steady);
  /* Where all of them rise, it is a test pattern. */
  for (guint i = 0; i < steady->len && steady->len < stream->n_channels; i++) {
    EpChannel *channel = &stream->channels[g_array_index (steady, guint, i)];
    channel->kind = EP_KIND_OTHER;
    channel->unit = ep_text ("");
    ep_recording_warn (
        recording, "%s: \"%s\" rises steadily, as a time or a counter does, so it is not mapped",
        recording->path, channel->name);
  }
}

void
ep_reader_allow_files (guint n_files)
{
  const rlim_t wanted = (rlim_t) n_files + SPARE_FILES;
  struct rlimit files;
  if (getrlimit (RLIMIT_NOFILE, &files) == 0 && files.rlim_cur < wanted)
    setrlimit (RLIMIT_NOFILE, &(struct rlimit){ MIN (files.rlim_max, wanted), files.rlim_max });
}

gint64
ep_reader_clock_us (gdouble local_s)
{
  /* Days in a double do not hold a whole second exactly. */
  const gdouble rounded_s = round (local_s * 1e4) / 1e4;
  g_autoptr (GDateTime) clock = rounded_s > 0 && rounded_s < 1e11
                                    ? g_date_time_new_from_unix_utc ((gint64) rounded_s)
                                    : NULL;
  return clock == NULL
             ? 0
             : ep_reader_time_us (g_date_time_get_year (clock), g_date_time_get_month (clock),
                                  g_date_time_get_day_of_month (clock),
                                  g_date_time_get_hour (clock), g_date_time_get_minute (clock),
                                  g_date_time_get_second (clock) + fmod (rounded_s, 1));
}

void
ep_reader_warn_butted (EpRecording *recording, const char *path, guint n_blocks)
{
  if (n_blocks > 0)
    ep_recording_warn (recording,
                       "%s: %u of its blocks have no start after the block before, and are joined "
                       "to that without a gap",
                       path, n_blocks);
}
