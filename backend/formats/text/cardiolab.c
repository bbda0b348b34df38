/* Exports of CardioLab (GE, Prucka): values in NAME.txt, described by NAME.inf. Either opens. */
#include "formats/text/text-rows.h"

typedef struct {
  GPtrArray *labels; /* EpText */
  EpPatient patient;
  gdouble n_samples;
  gdouble rate_hz;
  gint64 start_time_us;
} Header;

static gboolean
is_description (const EpFileHead *head)
{
  return head->text != NULL && strstr (head->text, "number of channel") != NULL
         && strstr (head->text, "sampling rate") != NULL;
}

static gboolean
recognise (const EpFileHead *head)
{
  g_autofree char *description = ep_path_with_extension (head->file->path, ".inf");
  return is_description (head)
         || (head->text != NULL && ep_path_has_extension (head->file->path, ".txt")
             && g_file_test (description, G_FILE_TEST_IS_REGULAR));
}

/* The date follows the computer's locale: month first with AM or PM, otherwise day first. */
static gint64
parse_time (const char *text)
{
  gint parts[6];
  if (ep_reader_integers (text, parts, 6) < 6)
    return 0;
  const gboolean twelve_hours = strpbrk (text, "Mm") != NULL;
  const gint hour
      = twelve_hours ? parts[3] % 12 + (strpbrk (text, "Pp") != NULL ? 12 : 0) : parts[3];
  if (parts[0] > 31)
    return ep_reader_time_us (parts[0], parts[1], parts[2], hour, parts[4], parts[5]);
  const gboolean month_first = parts[1] > 12 || (twelve_hours && parts[0] <= 12);
  return ep_reader_time_us (parts[2], parts[!month_first], parts[month_first], hour, parts[4],
                            parts[5]);
}

static gboolean
read_header (const char *path, Header *header, GError **error)
{
  g_autoptr (EpTextReader) text = ep_text_open (path, error);
  if (text == NULL)
    return FALSE;
  gboolean in_list = FALSE;
  for (char *line;
       header->labels->len <= EP_MAX_CHANNELS && (line = ep_text_next_line (text)) != NULL;) {
    const char *patient = ep_text_value_of (line, "Patient");
    const char *description = ep_text_value_of (line, "Description");
    const char *points = ep_text_value_of (line, "Points for Each Channel");
    const char *rate = ep_text_value_of (line, "Data Sampling Rate");
    const char *start = ep_text_value_of (line, "Start Time");
    if (patient != NULL)
      header->patient.name = ep_text (patient);
    if (description != NULL)
      header->patient.procedure = ep_text (description);
    if (points != NULL)
      header->n_samples = ep_text_leading_number (points);
    if (rate != NULL)
      header->rate_hz = ep_text_leading_number (rate);
    if (start != NULL)
      header->start_time_us = parse_time (start);
    if (in_list && g_ascii_isdigit (*line)) {
      line += strspn (line, "0123456789");
      g_ptr_array_add (header->labels, (gpointer) ep_text (line + strspn (line, " \t,;")));
    }
    in_list = in_list || g_ascii_strncasecmp (line, "Channel Number", 14) == 0;
  }
  return ep_text_check (text, error)
         && (header->labels->len > 0
             || ep_text_fail (text, error, EP_ERROR_DAMAGED,
                              "the file ends before its list of channels; export it again"));
}

static EpRecording *
open_export (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  const char *path = head->file->path;
  g_autofree char *description
      = is_description (head) ? g_strdup (path) : ep_path_with_extension (path, ".inf");
  g_autofree char *values = ep_path_with_extension (path, ".txt");
  g_autoptr (GPtrArray) labels = g_ptr_array_new ();
  Header header = { .labels = labels, .patient = ep_patient_empty () };
  EpTextReader *text = read_header (description, &header, error)
                           ? ep_text_open (is_description (head) ? values : path, error)
                           : NULL;
  if (text == NULL)
    return NULL;
  const EpTextTable table = { .format = "cardiolab",
                              .n_channels = labels->len,
                              .time_column = -1,
                              .rate_hz = header.rate_hz,
                              .sample_type = EP_SAMPLE_FLOATS };
  EpRecording *recording = ep_text_rows_open (text, &table, options, error);
  if (recording == NULL)
    return NULL;
  for (guint i = 0; i < labels->len; i++) {
    EpChannel *channel = &recording->stream->channels[i];
    EpText label = labels->pdata[i];
    channel->name = label[0] != '\0' ? label : channel->name;
    if (g_regex_match_simple ("^(p[1-4]( .*)?|a?bp\\d?|art|ao|lvp|rvp|cvp|pap|pcw|.*press.*)$",
                              label, G_REGEX_CASELESS, 0))
      channel->unit = ep_text ("mmHg");
  }
  recording->stream->origin = ep_text ("CardioLab");
  recording->stream->start_time_us = header.start_time_us;
  recording->patient = header.patient;
  ep_text_rows_expect (recording, "Points for Each Channel", header.n_samples);
  return recording;
}

const EpReader ep_cardiolab_reader = { recognise, open_export };
