/* LabChart's text export: blocks of rows, each under a header of its own. They are laid on one time
 * line, with gaps between, and comments become events. */
#include "formats/text/text-rows.h"
#include "formats/text/times.h"

#define LONGEST_S 1e9
#define MEASURED_ROWS 20
/* Spreadsheets count days from 1899-12-30. */
#define DAYS_TO_1970 25569

typedef struct {
  gdouble interval_s;
  gdouble start_days; /* 0 where it is not stated */
  gboolean own_clock; /* its times count from something other than its start */
  GPtrArray *titles;  /* EpText for each channel */
  GPtrArray *units;
} Header;

typedef struct {
  Header first;
  Header block;
  guint n_leading; /* cells before the values: the time, and perhaps the date */
  EpTimeColumn times;
  gdouble last_s;   /* of the row before, within its block */
  gboolean heading; /* the last row belonged to a header */
  guint n_blocks;
  guint n_butted; /* blocks that have no start of their own, and follow the one before at once */
  gdouble first_row_s;
  GArray *comments; /* EpEvent */
} Export;

static gboolean
recognise (const EpFileHead *head)
{
  return head->text != NULL && strstr (head->text, "\ninterval=") != NULL
         && strstr (head->text, "\nchanneltitle=") != NULL;
}

static gboolean
is_header (const EpTextReader *text)
{
  return g_str_has_suffix (ep_text_cell (text, 0), "=");
}

/* What follows the number in "2.000 mV". */
static const char *
unit_of (const char *quantity)
{
  const char *unit = quantity + strspn (quantity, "0123456789.,+-eE");
  return unit + strspn (unit, " ");
}

static void
read_header_row (Header *self, const EpTextReader *text)
{
  const char *key = ep_text_cell (text, 0);
  const char *value = ep_text_cell (text, 1);
  if (ep_names_match (key, "Interval="))
    self->interval_s = ep_text_duration_s (value);
  if (ep_names_match (key, "TimeFormat="))
    self->own_clock = *value != '\0' && !ep_names_match (value, "StartOfBlock");
  if (ep_names_match (key, "ExcelDateTime="))
    self->start_days = ep_text_leading_number (value);
  if (ep_names_match (key, "ChannelTitle=")) {
    g_ptr_array_set_size (self->titles, 0);
    g_ptr_array_set_size (self->units, 0);
    for (guint i = 1; i < MIN (ep_text_n_filled (text), EP_MAX_CHANNELS + 2); i++) {
      g_ptr_array_add (self->titles, (gpointer) ep_text (ep_text_cell (text, i)));
      g_ptr_array_add (self->units, NULL);
    }
  }
  for (guint i = 0; i < self->units->len; i++) {
    const char *cell = ep_text_cell (text, i + 1);
    if (ep_names_match (key, "Range="))
      self->units->pdata[i] = (gpointer) ep_text (unit_of (cell));
    else if (ep_names_match (key, "UnitName=") && !g_str_equal (cell, "*"))
      self->units->pdata[i] = (gpointer) ep_text (cell);
  }
}

/* What keeps a block from following the first, or NULL. */
static const char *
misfit (const Header *first, const Header *block)
{
  if (first->interval_s != block->interval_s)
    return _ ("another rate");
  if (first->titles->len != block->titles->len
      || memcmp (first->titles->pdata, block->titles->pdata, first->titles->len * sizeof (EpText))
             != 0)
    return _ ("other channels");
  return memcmp (first->units->pdata, block->units->pdata, first->units->len * sizeof (EpText)) != 0
             ? _ ("other units")
             : NULL;
}

static gboolean
start_block (Export *self, const EpTextReader *text, gint64 *sample, GError **error)
{
  const char *difference = misfit (&self->first, &self->block);
  gdouble row_s = 0;
  if (difference != NULL)
    return ep_text_fail (text, error, EP_ERROR_DAMAGED,
                         "block %u has %s than block 1; export the blocks one at a time",
                         self->n_blocks + 1, difference);
  self->times = (EpTimeColumn){ ep_text_is_date (ep_text_cell (text, 0)) ? 1 : 0, 1 };
  self->last_s = NAN;
  if (self->n_leading > 0 && !self->block.own_clock
      && (!ep_text_parse_number (text, ep_text_cell (text, self->times.column), &row_s)
          || isnan (row_s)))
    row_s = 0;
  if (self->n_blocks++ == 0) {
    self->first_row_s = row_s;
    return TRUE;
  }
  const gdouble since_s
      = (self->block.start_days - self->first.start_days) * EP_DAY_S + row_s - self->first_row_s;
  const gdouble start = round (since_s * ep_text_rate_hz (self->first.interval_s));
  if (self->first.start_days > 0 && start >= (gdouble) *sample && since_s < LONGEST_S
      && start < 1e15)
    *sample = (gint64) start;
  else
    self->n_butted++;
  return TRUE;
}

/* Raises @sample by the rows that are missing before this one. A time that cannot be read is no
 * fault, since the header has the rate. */
static void
follow_time (Export *self, const EpTextReader *text, gint64 *sample)
{
  gdouble time_s = NAN;
  gdouble rounding_s = 0;
  if (!ep_time_column_read (&self->times, text, &time_s, &rounding_s, NULL))
    time_s = NAN;
  const gdouble step_s = time_s - self->last_s;
  const gdouble n_steps = step_s / self->first.interval_s;
  if (step_s > 1.75 * self->first.interval_s + rounding_s && n_steps < LONGEST_S)
    *sample += llround (n_steps) - 1;
  self->last_s = step_s == 0 ? (gdouble) NAN : time_s;
}

/* A cell may hold several: "#* for all channels #2 for one". */
static void
take_comments (const Export *self, const char *cell, gint64 sample)
{
  g_auto (GStrv) parts = g_regex_split_simple ("(?:^| )#(?:\\*|\\d+)(?: |$)", cell, 0, 0);
  for (GStrv part = parts; *part != NULL; part++)
    if (*g_strstrip (*part) != '\0')
      ep_events_add (self->comments, (gdouble) sample, EP_EVENT_ANNOTATION, *part);
}

static gboolean
follow (gpointer data, const EpTextReader *text, gint64 *sample, GError **error)
{
  Export *self = data;
  const gboolean after_header = self->heading;
  self->heading = is_header (text);
  if (self->heading) {
    read_header_row (&self->block, text);
    return TRUE;
  }
  if (after_header && !start_block (self, text, sample, error))
    return FALSE;
  if (self->n_leading > 0)
    follow_time (self, text, sample);
  const char *remark = ep_text_cell (text, self->first.titles->len + self->n_leading);
  if (*remark == '#')
    take_comments (self, remark, *sample);
  return *remark == '#' || *remark == '\0'
         || ep_text_fail (text, error, EP_ERROR_DAMAGED,
                          "the row has more values than there are channels");
}

/* The cells before the values, by the longest of the first rows: a value may be empty. */
static guint
count_leading_cells (EpTextReader *text, guint n_channels)
{
  guint most = n_channels;
  for (guint n = 0; n < MEASURED_ROWS && ep_text_next_row (text) && !is_header (text); n++)
    for (guint i = 0; i < ep_text_n_cells (text) && *ep_text_cell (text, i) != '#'; i++)
      most = *ep_text_cell (text, i) != '\0' ? MAX (most, i + 1) : most;
  return most - n_channels;
}

/* Leaves @text before the first row of samples. */
static gboolean
read_first_header (Export *self, EpTextReader *text, GError **error)
{
  gboolean more = FALSE;
  while ((more = ep_text_next_row (text)) && is_header (text)) {
    read_header_row (&self->first, text);
    read_header_row (&self->block, text);
  }
  if (!more || !(self->first.interval_s > 0))
    return ep_text_check (text, error)
           && ep_text_fail (text, error, EP_ERROR_DAMAGED,
                            "this LabChart export has no samples, or no Interval in s, ms or us; "
                            "export it again");
  const EpTextPlace first_row = ep_text_place (text);
  const gboolean dated
      = ep_text_is_date (ep_text_cell (text, 0)) || ep_text_is_date (ep_text_cell (text, 1));
  ep_text_seek (text, first_row);
  const guint n_leading = count_leading_cells (text, self->first.titles->len);
  self->n_leading = MIN (n_leading, dated ? 2U : 1U);
  self->heading = TRUE;
  ep_text_seek (text, first_row);
  return TRUE;
}

static void
describe (const Export *self, EpRecording *recording)
{
  EpStream *stream = recording->stream;
  for (guint i = 0; i < stream->n_channels; i++) {
    if (*(EpText) self->first.titles->pdata[i] != '\0')
      stream->channels[i].name = self->first.titles->pdata[i];
    stream->channels[i].unit = self->first.units->pdata[i];
  }
  stream->origin = ep_text ("LabChart");
  stream->start_time_us
      = ep_reader_clock_us ((self->first.start_days - DAYS_TO_1970) * EP_DAY_S + self->first_row_s);
  g_array_append_vals (recording->events, self->comments->data, self->comments->len);
  ep_reader_warn_butted (recording, recording->path, self->n_butted);
}

static EpRecording *
open_export (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  g_autoptr (EpTextReader) text = ep_text_open (head->file->path, error);
  g_autoptr (GPtrArray) titles = g_ptr_array_new ();
  g_autoptr (GPtrArray) units = g_ptr_array_new ();
  g_autoptr (GPtrArray) block_titles = g_ptr_array_new ();
  g_autoptr (GPtrArray) block_units = g_ptr_array_new ();
  g_autoptr (GArray) comments = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  Export self = { { .titles = titles, .units = units },
                  { .titles = block_titles, .units = block_units },
                  .comments = comments };
  if (text == NULL || !read_first_header (&self, text, error))
    return NULL;
  const EpTextTable table = { .format = "labchart",
                              .first_column = self.n_leading,
                              .n_channels = titles->len,
                              .n_remarks = 1,
                              .time_column = -1,
                              .rate_hz = ep_text_rate_hz (self.first.interval_s),
                              .sample_type = EP_SAMPLE_FLOATS,
                              .follow = follow,
                              .data = &self,
                              .is_header = is_header };
  EpRecording *recording = ep_text_rows_open (g_steal_pointer (&text), &table, options, error);
  if (recording != NULL)
    describe (&self, recording);
  return recording;
}

const EpReader ep_labchart_reader = { recognise, open_export };
