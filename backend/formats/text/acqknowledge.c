/* AcqKnowledge's text export. Its times have too few digits to give the rate, which its header
 * states. */
#include "formats/text/text-rows.h"

#define MAX_TITLE_LINES 40

static gboolean
recognise (const EpFileHead *head)
{
  return head->text != NULL
         && g_regex_match_simple ("sec/sample[\\s,;\"]*\\n\"?\\d+ channel", head->text, 0, 0);
}

/* Cuts off what a spreadsheet puts round a line of one cell. */
static char *
bare (char *line)
{
  for (char *end = line + strlen (line); end > line && strchr (",;\" \t", end[-1]) != NULL;)
    *--end = '\0';
  return line + strspn (line, "\"");
}

/* Reads up to "0.5 msec/sample". Returns 0 where there is no such line. */
static gdouble
read_rate_hz (EpTextReader *text)
{
  char *line = NULL;
  for (guint n = 0; n < MAX_TITLE_LINES && (line = ep_text_next_line (text)) != NULL; n++) {
    char *per = strcasestr (line, "sec/sample");
    if (per == NULL)
      continue;
    per[strlen ("sec")] = '\0';
    line = bare (line);
    const gdouble interval_s = ep_text_leading_number (line)
                               * ep_text_unit_to_s (line + strspn (line, "0123456789.,+-eE "));
    return interval_s > 0 ? 1 / interval_s : 0;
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

/* Passes the headings and the row of counts, and returns the first count; 0 where there is none. */
static gdouble
read_headings (EpTextReader *text, EpTextTable *table)
{
  ep_text_detect (text);
  if (!ep_text_next_row (text))
    return 0;
  table->first_column = ep_text_n_filled (text) > table->n_channels ? 1 : 0;
  if (!ep_text_next_row (text))
    return 0;
  const gboolean lacks_time
      = *ep_text_cell (text, 0) == '\0' || ep_text_n_filled (text) == table->n_channels;
  if (table->first_column == 0 || lacks_time)
    return ep_text_leading_number (ep_text_cell (text, MAX (ep_text_n_filled (text), 1) - 1));
  ep_text_seek (text, ep_text_place (text));
  return 0;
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
  if (!read_channels (text, words, error))
    return NULL;
  table.n_channels = words->len / 2;
  const gdouble n_promised = read_headings (text, &table);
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
  ep_text_rows_expect (recording, "samples", n_promised);
  return recording;
}

const EpReader ep_acqknowledge_reader = { recognise, open_export };
