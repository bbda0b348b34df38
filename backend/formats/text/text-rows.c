#include "formats/text/text-rows.h"

#include "formats/text/stamps.h"
#include "formats/text/times.h"

#define INDEX_CELLS 4096
#define MAX_SORTED_ROWS 4000000

typedef struct {
  EpRecording parent;
  EpTextReader *text;
  EpTextTable table;
  guint *columns; /* the copy that the table points to */
  guint stride;   /* rows between entries of the index */
  GArray *index;  /* EpTextPlace */
  GArray *runs;   /* EpRun */
  GArray *blanks; /* EpSpan of the rows that hold no value */
  gint64 n_rows;
  gint64 next_row;  /* the one that the reader stands before, or -1 */
  gboolean falling; /* the rows are not in order of time */
} TextRows;

static guint
n_columns (const EpTextTable *table)
{
  if (table->columns != NULL)
    return table->columns[table->n_channels - 1] + 1;
  return table->first_column + table->n_channels
         + (table->time_column >= (gint) table->first_column);
}

/* Returns how many values the row holds, or -1. */
static gint
parse_row (const TextRows *self, EpSample *row, GError **error)
{
  const EpTextTable *table = &self->table;
  gint n_values = 0;
  for (guint c = 0, column = table->first_column; c < table->n_channels; c++, column++) {
    column = table->columns != NULL ? table->columns[c]
                                    : column + ((gint) column == table->time_column);
    gdouble value = 0;
    if (!ep_text_number (self->text, column, &value, error))
      return -1;
    n_values += !isnan (value);
    if (table->sample_type == EP_SAMPLE_FLOATS && !(fabs (value) > (gdouble) G_MAXFLOAT))
      row[c].value = (gfloat) value;
    else if (isnan (value) || (fabs (value) <= G_MAXINT32 && value == rint (value)))
      row[c].count = isnan (value) ? EP_COUNT_MISSING : (gint32) value;
    else {
      ep_text_fail (self->text, error, EP_ERROR_DAMAGED,
                    "\"%.40s\" in column %u is no value that this format can hold",
                    ep_text_cell (self->text, column), column + 1);
      return -1;
    }
  }
  return n_values;
}

static gboolean
is_header (const TextRows *self)
{
  return self->table.is_header != NULL && self->table.is_header (self->text);
}

static gboolean
next_samples (const TextRows *self)
{
  while (ep_text_next_row (self->text))
    if (!is_header (self))
      return TRUE;
  return FALSE;
}

static gboolean
go_to_row (TextRows *self, gint64 row, GError **error)
{
  const gint64 indexed = row - row % self->stride;
  if (self->next_row <= indexed || self->next_row > row) {
    ep_text_seek (self->text, g_array_index (self->index, EpTextPlace, row / self->stride));
    self->next_row = indexed;
  }
  for (; self->next_row <= row; self->next_row++)
    if (!next_samples (self)) {
      self->next_row = -1;
      return ep_text_check (self->text, error)
             && ep_text_fail (self->text, error, EP_ERROR_DAMAGED,
                              "the file has changed; open it again");
    }
  return TRUE;
}

static gboolean
read_rows (EpRecording *recording, EpSpan stored, EpSample *rows, GError **error)
{
  TextRows *self = (TextRows *) recording;
  for (gint64 row = stored.start; row < stored.end; row++, rows += self->table.n_channels)
    if (!go_to_row (self, row, error) || parse_row (self, rows, error) < 0)
      return FALSE;
  return TRUE;
}

static gboolean
read_span (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
           EpSample *rows, GError **error)
{
  return ep_runs_read (((TextRows *) recording)->runs, recording, span, read_rows, rows, error);
}

static void
clear (EpRecording *recording)
{
  TextRows *self = (TextRows *) recording;
  ep_text_free (self->text);
  g_free (self->columns);
  g_array_unref (self->index);
  g_array_unref (self->runs);
  g_array_unref (self->blanks);
}

/* Reads the next row, unless it is a last one that a cut has left short. */
static gboolean
next_whole_row (TextRows *self)
{
  if (!ep_text_next_row (self->text))
    return FALSE;
  if (is_header (self) || ep_text_line_ended (self->text)
      || ep_text_n_filled (self->text) >= n_columns (&self->table))
    return TRUE;
  if (ep_text_n_cells (self->text) >= n_columns (&self->table))
    return TRUE;
  if (self->parent.complete)
    ep_recording_warn (&self->parent, "%s, line %lld: the last row is cut short, and is left out",
                       ep_text_path (self->text), (long long) ep_text_place (self->text).line);
  self->parent.complete = FALSE;
  return FALSE;
}

static gboolean
check_row (TextRows *self, gint64 index, EpSample *row, GError **error)
{
  const guint wanted = n_columns (&self->table);
  const guint n_filled = ep_text_n_filled (self->text);
  const gboolean time_alone = self->table.time_column == 0 && n_filled == 1;
  if (n_filled > wanted + self->table.n_remarks
      || (ep_text_n_cells (self->text) < wanted && !time_alone))
    return ep_text_fail (self->text, error, EP_ERROR_DAMAGED,
                         "%u cells where %u are expected; look for a missing cell, or for decimal "
                         "commas between commas",
                         n_filled, wanted);
  const gint n_values = parse_row (self, row, error);
  if (n_values == 0)
    ep_spans_append (self->blanks, (EpSpan){ index, index + 1 });
  return n_values >= 0;
}

static void
index_row (const TextRows *self)
{
  const EpTextPlace place = ep_text_place (self->text);
  if (self->n_rows % self->stride == 0)
    g_array_append_val (self->index, place);
}

static gboolean
scan_followed (TextRows *self, EpSample *row, GError **error)
{
  while (next_whole_row (self)) {
    gint64 sample = self->parent.n_samples;
    if (!self->table.follow (self->table.data, self->text, &sample, error))
      return FALSE;
    if (is_header (self))
      continue;
    index_row (self);
    if (!check_row (self, self->n_rows, row, error))
      return FALSE;
    ep_runs_add (self->runs, &self->parent, sample, self->n_rows++, 1);
  }
  return ep_text_check (self->text, error);
}

/* Stops early, with `falling` set, at a time that is before the last. */
static gboolean
scan (TextRows *self, EpStamps *stamps, EpSample *row, GError **error)
{
  EpTimeColumn times = { (guint) self->table.time_column, self->table.time_to_s };
  for (gdouble last_s = -INFINITY; next_whole_row (self); self->n_rows++) {
    index_row (self);
    gdouble time_s = 0;
    gdouble rounding_s = 0;
    if (!check_row (self, self->n_rows, row, error))
      return FALSE;
    if (self->table.time_column < 0)
      continue;
    if (!ep_time_column_read (&times, self->text, &time_s, &rounding_s, error))
      return FALSE;
    self->falling = time_s < last_s;
    if (self->falling)
      return !self->table.must_rise
             || ep_text_fail (self->text, error, EP_ERROR_DAMAGED, "the time falls");
    ep_stamps_add (stamps, last_s = time_s, rounding_s);
  }
  return ep_text_check (self->text, error);
}

typedef struct {
  gdouble time_s;
  EpTextPlace place;
} TimedRow;

static gint
compare_rows (gconstpointer first, gconstpointer second)
{
  const gdouble difference
      = ((const TimedRow *) first)->time_s - ((const TimedRow *) second)->time_s;
  return (difference > 0) - (difference < 0);
}

/* Indexes every row, in order of time. */
static gboolean
scan_sorted (TextRows *self, EpStamps *stamps, EpSample *row, GError **error)
{
  g_autoptr (GArray) rows = g_array_new (FALSE, FALSE, sizeof (TimedRow));
  EpTimeColumn times = { (guint) self->table.time_column, self->table.time_to_s };
  gdouble rounding_s = 0;
  ep_text_seek (self->text, g_array_index (self->index, EpTextPlace, 0));
  while (next_whole_row (self)) {
    TimedRow timed = { .place = ep_text_place (self->text) };
    if (rows->len == MAX_SORTED_ROWS)
      return ep_text_fail (self->text, error, EP_ERROR_LIMIT,
                           "the rows are out of order, and more than the limit of %d that can be "
                           "sorted; sort them by time",
                           MAX_SORTED_ROWS);
    if (!ep_time_column_read (&times, self->text, &timed.time_s, &rounding_s, error))
      return FALSE;
    g_array_append_val (rows, timed);
  }
  if (!ep_text_check (self->text, error))
    return FALSE;
  g_array_sort (rows, compare_rows);
  g_array_set_size (self->index, 0);
  g_array_set_size (self->blanks, 0);
  self->stride = 1;
  self->n_rows = rows->len;
  for (guint i = 0; i < rows->len; i++) {
    const TimedRow *timed = &g_array_index (rows, TimedRow, i);
    g_array_append_val (self->index, timed->place);
    if (!go_to_row (self, i, error) || !check_row (self, i, row, error))
      return FALSE;
    if (i > 0 && timed->time_s == timed[-1].time_s)
      return ep_text_fail (
          self->text, error, EP_ERROR_DAMAGED,
          "the time %.9g s is also on line %lld; a file can hold only one recording",
          times.origin_s + timed->time_s, (long long) timed[-1].place.line);
    ep_stamps_add (stamps, timed->time_s, 0);
  }
  ep_recording_warn (&self->parent, "%s: the rows are out of order, and are read in order of time",
                     ep_text_path (self->text));
  return TRUE;
}

/* Places the stored @rows at sample @start, leaving out the blank ones from *@blank on. */
static void
place_rows (TextRows *self, EpSpan rows, gint64 start, guint *blank)
{
  const gint64 shift = start - rows.start;
  for (; *blank < self->blanks->len; ++*blank) {
    const EpSpan whole = g_array_index (self->blanks, EpSpan, *blank);
    const EpSpan part = ep_span_intersect (whole, rows);
    if (whole.start >= rows.end)
      break;
    ep_runs_add (self->runs, &self->parent, rows.start + shift, rows.start,
                 part.start - rows.start);
    rows.start = part.end;
    if (whole.end > rows.end)
      break;
  }
  ep_runs_add (self->runs, &self->parent, rows.start + shift, rows.start, ep_span_length (rows));
}

static void
place_runs (TextRows *self, const GArray *runs)
{
  guint blank = 0;
  gdouble origin = 0;
  if (runs->len == 0)
    place_rows (self, (EpSpan){ 0, self->n_rows }, 0, &blank);
  for (guint i = 0; i < runs->len; i++) {
    const EpStampRun *run = &g_array_index (runs, EpStampRun, i);
    const gdouble first
        = run->mean_s * self->parent.stream->rate_hz - (gdouble) (run->n_rows - 1) / 2;
    if (i == 0)
      origin = first;
    const gint64 start = llround (first - origin);
    place_rows (self, (EpSpan){ run->first_row, run->first_row + run->n_rows },
                MAX (start, self->parent.n_samples), &blank);
  }
}

static gboolean
index_rows (TextRows *self, const EpOpenOptions *options, GError **error)
{
  const char *path = ep_text_path (self->text);
  g_autofree EpSample *row = g_new (EpSample, self->table.n_channels);
  g_autoptr (EpStamps) in_order = ep_stamps_new ();
  g_autoptr (EpStamps) sorted = ep_stamps_new ();
  if (!(self->table.follow != NULL ? scan_followed (self, row, error)
                                   : scan (self, in_order, row, error))
      || (self->falling && !scan_sorted (self, sorted, row, error)))
    return FALSE;
  if (self->n_rows == 0)
    return ep_fail (error, EP_ERROR_DAMAGED, "%s: there are no samples after the header", path);
  EpStamps *stamps = self->falling ? sorted : in_order;
  gdouble rate_hz = 0;
  const GArray *runs = ep_stamps_finish (stamps, &rate_hz);
  if (rate_hz != 0 && ep_stamps_repeated_row (stamps) >= 0)
    return go_to_row (self, ep_stamps_repeated_row (stamps), error)
           && ep_text_fail (self->text, error, EP_ERROR_DAMAGED,
                            "the time is that of the row before; remove the repeated row, or save "
                            "the times with more digits");
  if (!ep_reader_set_stream (&self->parent, path, self->table.n_channels,
                             rate_hz != 0 ? rate_hz : self->table.rate_hz, options, error))
    return FALSE;
  if (self->table.follow == NULL)
    place_runs (self, runs);
  return TRUE;
}

EpRecording *
ep_text_rows_open (EpTextReader *text, const EpTextTable *table, const EpOpenOptions *options,
                   GError **error)
{
  static const EpRecordingOps ops = { .read = read_span, .clear = clear };
  TextRows *self = ep_recording_new (sizeof *self, &ops);
  g_autoptr (EpRecording) recording = &self->parent;
  recording->format = ep_text (table->format);
  recording->path = ep_text (ep_text_path (text));
  self->text = text;
  self->table = *table;
  self->table.columns = self->columns
      = g_memdup2 (table->columns, table->n_channels * sizeof (guint));
  self->stride = MAX (INDEX_CELLS / MAX (table->n_channels, 1), 16);
  self->index = g_array_new (FALSE, FALSE, sizeof (EpTextPlace));
  self->runs = g_array_new (FALSE, FALSE, sizeof (EpRun));
  self->blanks = g_array_new (FALSE, FALSE, sizeof (EpSpan));
  self->next_row = -1;
  /* The limit on channels is checked before the file is read. */
  if (!ep_reader_set_stream (recording, recording->path, table->n_channels, 1, options, error))
    return NULL;
  g_clear_pointer (&recording->stream, ep_stream_unref);
  if (!index_rows (self, options, error))
    return NULL;
  recording->stream->sample_type = table->sample_type;
  if (ep_text_guessed_encoding (text))
    ep_recording_warn (recording,
                       "%s: the text is not Unicode, and is read as Windows-1252; if names look "
                       "wrong, save it as UTF-8",
                       recording->path);
  return g_steal_pointer (&recording);
}

void
ep_text_rows_expect (EpRecording *recording, const char *field, gdouble n_promised)
{
  if (n_promised > 0 && n_promised != (gdouble) recording->n_samples)
    ep_recording_warn (recording, "%s: \"%s\" is %.0f, but the file holds %lld", recording->path,
                       field, n_promised, (long long) recording->n_samples);
  if (n_promised > (gdouble) recording->n_samples)
    recording->complete = FALSE;
}

char *
ep_text_value_of (char *line, const char *key)
{
  line += strspn (line, "\" ");
  if (g_ascii_strncasecmp (line, key, strlen (key)) != 0)
    return NULL;
  char *value = line + strlen (key);
  value += strspn (value, " \t");
  if (*value != ':' && *value != '=')
    return NULL;
  value += 1 + strspn (value + 1, " \t");
  for (char *end = value + strlen (value); end > value && strchr (",;\" \t", end[-1]) != NULL;)
    *--end = '\0';
  return value;
}
