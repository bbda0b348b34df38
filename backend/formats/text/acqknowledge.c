/* AcqKnowledge's text export. Its times have too few digits to give the rate, which its header
 * states. */
#include "formats/text/text-rows.h"
#include "formats/text/times.h"

#define MAX_TITLE_LINES 40

static gboolean
recognise (const EpFileHead *head)
{
  return head->text != NULL
         && g_regex_match_simple ("(sec|hz)/sample[\\s,;\"]*\\n\"?\\d+ channel", head->text, 0, 0);
}

/* Cuts off what a spreadsheet puts round a line of one cell. */
static char *
bare (char *line)
{
  for (char *end = line + strlen (line); end > line && strchr (",;\" \t", end[-1]) != NULL;)
    *--end = '\0';
  return line + strspn (line, "\"");
}

/* Reads up to "0.5 msec/sample". Returns 0 where there is no such line, or it is of no time. */
static gdouble
read_rate_hz (EpTextReader *text)
{
  char *line = NULL;
  for (guint n = 0; n < MAX_TITLE_LINES && (line = ep_text_next_line (text)) != NULL; n++) {
    char *per = strcasestr (line, "/sample");
    if (per == NULL || !g_ascii_isdigit (*bare (line)))
      continue;
    *per = '\0';
    const gdouble interval_s = ep_text_duration_s (bare (line));
    return interval_s > 0 ? ep_text_rate_hz (interval_s) : 0;
  }
  return 0;
}

/* Appends each channel's name and unit to @words. */
static gboolean
read_channels (EpTextReader *text, GPtrArray *words, GError **error)
{
  char *line = ep_text_next_line (text);
  const gdouble n_channels = line != NULL ? ep_text_leading_number (bare (line)) : 0;
  if (n_channels < 1 || n_channels > EP_MAX_CHANNELS)
    return ep_text_fail (text, error, EP_ERROR_LIMIT, "the limit is 1 to %d channels",
                         EP_MAX_CHANNELS);
  const gint64 first_line = ep_text_place (text).line + 1;
  g_ptr_array_set_size (words, 2 * (gint) n_channels);
  /* By their numbers, since a blank line is a channel without a unit. */
  while ((line = ep_text_next_line (text)) != NULL) {
    const gint64 index = ep_text_place (text).line - first_line;
    if (index >= words->len) {
      ep_text_seek (text, ep_text_place (text));
      return TRUE;
    }
    words->pdata[index] = (gpointer) ep_text (bare (line));
  }
  return ep_text_check (text, error)
         && ep_text_fail (text, error, EP_ERROR_DAMAGED,
                          "the file ends in its header; export it again");
}

static gboolean
is_heading (const EpTextReader *text)
{
  gdouble value = 0;
  return !ep_text_parse_number (text, ep_text_cell (text, 0), &value);
}

/* The fewest and the most samples that the row gives a channel; zeros where it is a row of values.
 */
static EpSpan
read_counts (const EpTextReader *text, const EpTextTable *table)
{
  const guint n_filled = ep_text_n_filled (text);
  if (n_filled < table->n_channels
      || (n_filled > table->n_channels && *ep_text_cell (text, 0) != '\0'))
    return (EpSpan){ 0 };
  EpSpan counts = { G_MAXINT64, 0 };
  for (guint i = n_filled - table->n_channels; i < n_filled; i++) {
    char *end = NULL;
    const gint64 count = g_ascii_strtoll (ep_text_cell (text, i), &end, 10);
    if (count < 1 || (*end != '\0' && *end != ' '))
      return (EpSpan){ 0 };
    counts = (EpSpan){ MIN (counts.start, count), MAX (counts.end, count) };
  }
  return counts;
}

/* Passes the headings and the row of counts, where they are there, and returns the counts. */
static EpSpan
read_headings (EpTextReader *text, EpTextTable *table)
{
  ep_text_detect (text);
  if (!ep_text_next_row (text))
    return (EpSpan){ 0 };
  table->first_column = ep_text_n_filled (text) > table->n_channels ? 1 : 0;
  const gboolean headed = is_heading (text);
  if (headed && !ep_text_next_row (text))
    return (EpSpan){ 0 };
  const EpSpan counts = headed ? read_counts (text, table) : (EpSpan){ 0 };
  if (counts.end == 0)
    ep_text_seek (text, ep_text_place (text));
  return counts;
}

static EpRecording *
open_export (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  g_autoptr (EpTextReader) text = ep_text_open (head->file->path, error);
  g_autoptr (GPtrArray) words = g_ptr_array_new ();
  if (text == NULL)
    return NULL;
  EpTextTable table = { .format = "acqknowledge",
                        .time_column = -1,
                        .rate_hz = read_rate_hz (text),
                        .sample_type = EP_SAMPLE_FLOATS };
  if (strstr (head->text, "hz/sample") != NULL && table.rate_hz == 0) {
    ep_fail (error, EP_ERROR_UNSUPPORTED,
             "%s: it is a spectrum and no recording; export the graph of the signals",
             head->file->path);
    return NULL;
  }
  if (!read_channels (text, words, error))
    return NULL;
  table.n_channels = words->len / 2;
  const EpSpan counts = read_headings (text, &table);
  EpRecording *recording = ep_text_rows_open (g_steal_pointer (&text), &table, options, error);
  if (recording == NULL)
    return NULL;
  for (gsize i = 0; i < table.n_channels; i++) {
    EpChannel *channel = &recording->stream->channels[i];
    channel->name
        = *ep_text_or_empty (words->pdata[2 * i]) != '\0' ? words->pdata[2 * i] : channel->name;
    channel->unit = ep_text (ep_text_or_empty (words->pdata[2 * i + 1]));
  }
  recording->stream->origin = ep_text ("AcqKnowledge");
  ep_text_rows_expect (recording, "samples", (gdouble) counts.end);
  if (counts.start < counts.end)
    ep_recording_warn (recording,
                       "%s: its channels have from %lld to %lld samples, and all are read at %.10g "
                       "Hz; if one had a lower rate, resample it before the export",
                       recording->path, (long long) counts.start, (long long) counts.end,
                       table.rate_hz);
  return recording;
}

const EpReader ep_acqknowledge_reader = { recognise, open_export };
