/* Text exports of LabSystem Pro (Bard, Boston Scientific): a [Header], then counts under [Data]. */
#include "formats/text/text-rows.h"

#define FULL_SCALE_COUNTS 32768

typedef struct {
  EpText label;
  gdouble range;
  EpText unit;
  EpFilter filter;
} Channel;

typedef struct {
  GArray *channels;
  gdouble n_exported;
  gdouble n_samples;
  gdouble rate_hz;
} Header;

static gboolean
recognise (const EpFileHead *head)
{
  return head->text != NULL && strstr (head->text, "[header]") != NULL
         && strstr (head->text, "channel") != NULL;
}

static gdouble
frequency_hz (const char *text)
{
  return ep_text_leading_number (text) * (strpbrk (text, "kK") != NULL ? 1000 : 1);
}

static void
read_channel_line (char *line, Channel *channel)
{
  const char *label = ep_text_value_of (line, "Label");
  const char *range = ep_text_value_of (line, "Range");
  const char *low = ep_text_value_of (line, "Low");
  const char *high = ep_text_value_of (line, "High");
  if (label != NULL)
    channel->label = ep_text (label);
  if (range != NULL) {
    const char *unit = range + strspn (range, "0123456789., ");
    channel->range = ep_text_leading_number (range);
    channel->unit = ep_text (*unit == '\0' || ep_names_match (unit, "mV") ? "mV" : unit);
  }
  if (low != NULL)
    channel->filter.highpass_hz = frequency_hz (low);
  if (high != NULL)
    channel->filter.lowpass_hz = frequency_hz (high);
}

static gboolean
read_header (EpTextReader *text, Header *header, GError **error)
{
  GArray *channels = header->channels;
  for (char *line; (line = ep_text_next_line (text)) != NULL;) {
    if (g_ascii_strncasecmp (line + (*line == '"'), "[Data]", 6) == 0)
      return TRUE;
    const char *exported = ep_text_value_of (line, "Channels exported");
    const char *samples = ep_text_value_of (line, "Samples per channel");
    const char *rate = ep_text_value_of (line, "Sample rate");
    if (exported != NULL)
      header->n_exported = ep_text_leading_number (exported);
    if (samples != NULL)
      header->n_samples = ep_text_leading_number (samples);
    if (rate != NULL && header->rate_hz == 0)
      header->rate_hz = frequency_hz (rate);
    if (ep_text_value_of (line, "Channel #") != NULL)
      g_array_set_size (channels, channels->len + 1);
    if (MAX (header->n_exported, channels->len) > EP_MAX_CHANNELS)
      return ep_text_fail (text, error, EP_ERROR_LIMIT, "more than the limit of %d channels",
                           EP_MAX_CHANNELS);
    if (channels->len > 0)
      read_channel_line (line, &g_array_index (channels, Channel, channels->len - 1));
  }
  return ep_text_check (text, error)
         && ep_text_fail (text, error, EP_ERROR_DAMAGED,
                          "the file ends before its [Data]; export it again");
}

static EpRecording *
open_export (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  g_autoptr (EpTextReader) text = ep_text_open (head->file->path, error);
  g_autoptr (GArray) channels = g_array_new (FALSE, TRUE, sizeof (Channel));
  Header header = { .channels = channels };
  if (text == NULL || !read_header (text, &header, error))
    return NULL;
  ep_text_detect (text);
  const EpTextTable table = {
    .format = "labsystem", .n_channels = channels->len, .time_column = -1, .rate_hz = header.rate_hz
  };
  g_autoptr (EpRecording) recording
      = ep_text_rows_open (g_steal_pointer (&text), &table, options, error);
  if (recording == NULL)
    return NULL;
  g_autofree EpFilter *filters = g_new (EpFilter, channels->len);
  for (guint i = 0; i < channels->len; i++) {
    const Channel *stated = &g_array_index (channels, Channel, i);
    EpChannel *channel = &recording->stream->channels[i];
    if (!(stated->range > 0)) {
      ep_fail (error, EP_ERROR_DAMAGED,
               "%s: channel %u has no \"Range\", so its scale is unknown; export the file again",
               recording->path, i + 1);
      return NULL;
    }
    if (ep_text_or_empty (stated->label)[0] != '\0')
      channel->name = stated->label;
    channel->unit = stated->unit;
    channel->scale = stated->range / FULL_SCALE_COUNTS;
    channel->rail_low = -FULL_SCALE_COUNTS;
    channel->rail_high = FULL_SCALE_COUNTS - 1;
    filters[i] = stated->filter;
  }
  recording->stream->origin = ep_text ("LabSystem Pro");
  ep_text_rows_expect (recording, "Samples per channel", header.n_samples);
  ep_reader_guess_setup (recording, filters);
  return g_steal_pointer (&recording);
}

const EpReader ep_labsystem_reader = { recognise, open_export };
