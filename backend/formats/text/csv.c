/* Signal CSV: `time_s,II (mV),BP (mmHg),...`. The header, the time column and units are optional.
 */
#include "formats/text/text-rows.h"

#define MAX_TITLE_ROWS 200
/* An unnamed time with a step under this is taken as seconds, and otherwise as milliseconds. */
#define LONGEST_STEP_S 0.1

typedef struct {
  GPtrArray *names; /* the header's cells; empty where there is none */
  GPtrArray *units; /* those of a row of units under it; likewise */
  guint width;
  gboolean clocked; /* the first cell of the first row is a time of day */
  guint n_remarks;  /* the last columns, which hold words */
  guint n_titles;   /* rows above the headings */
} Header;

static gboolean
recognise (const EpFileHead *head)
{
  return head->text != NULL;
}

/* Under a header of its own width, a row of numbers stays one even if its first cell is wrong. */
static gboolean
row_is_numeric (const EpTextReader *text, gboolean headed)
{
  guint n_numbers = 0;
  guint n_words = 0;
  for (guint i = 0; i < ep_text_n_cells (text); i++) {
    gdouble value = 0;
    const char *cell = ep_text_cell (text, i);
    const gboolean numeric
        = ep_text_parse_number (text, cell, &value) || (i == 0 && isfinite (ep_text_clock_s (cell)))
          || (cell[strspn (cell, "0123456789,.-")] == '\0' && strpbrk (cell, "0123456789") != NULL);
    /* `time_s,1,2,3` is a header. */
    if (!numeric && ((i == 0 && !headed) || ep_unit_to_mv (cell) != 0))
      return FALSE;
    n_words += !numeric;
    n_numbers += numeric && cell[0] != '\0';
  }
  return n_numbers > n_words || (headed && n_numbers > 0 && n_numbers == n_words);
}

static void
keep_row (const EpTextReader *text, GPtrArray *cells)
{
  g_ptr_array_set_size (cells, 0);
  for (guint i = 0; i < ep_text_n_filled (text); i++) {
    const char *cell = ep_text_cell (text, i);
    const gsize length = strlen (cell);
    /* PhysioNet's tools put names in single quotes. */
    const gboolean quoted = length >= 2 && cell[0] == '\'' && cell[length - 1] == '\'';
    g_ptr_array_add (cells, quoted ? g_strndup (cell + 1, length - 2) : g_strdup (cell));
  }
}

static gboolean
is_unit_row (const EpTextReader *text)
{
  guint n_voltages = 0;
  for (guint i = 0; i < ep_text_n_cells (text); i++) {
    g_autofree char *cell = g_strdelimit (g_strdup (ep_text_cell (text, i)), "()[]'", ' ');
    n_voltages += ep_unit_to_mv (cell) != 0;
  }
  return 2 * n_voltages >= ep_text_n_filled (text);
}

/* Whether the row is 1, 2, 3 ...: the names that channels have when they have none. */
static gboolean
counts_up (const EpTextReader *text)
{
  for (guint i = 0; i < ep_text_n_filled (text); i++) {
    g_autofree char *number = g_strdup_printf ("%u", i + 1);
    if (!g_str_equal (ep_text_cell (text, i), number))
      return FALSE;
  }
  return ep_text_n_filled (text) >= 4;
}

static gdouble time_scale (const Header *header, guint column);

static gboolean
starts_with_time (const EpTextReader *text)
{
  return g_ascii_tolower (*ep_text_cell (text, 0)) == 't';
}

static guint
count_remarks (const EpTextReader *text, guint width)
{
  guint n_values = width;
  for (gdouble value = 0; n_values > 1; n_values--) {
    const char *cell = ep_text_cell (text, n_values - 1);
    if (ep_text_parse_number (text, cell, &value) || strpbrk (cell, "0123456789#") != NULL
        || strcasestr (cell, "inf") != NULL)
      break;
  }
  return width - n_values;
}

/* Leaves @text before the first row of numbers. */
static gboolean
read_header (EpTextReader *text, Header *header, GError **error)
{
  for (guint n = 0; n < MAX_TITLE_ROWS && ep_text_next_row (text); n++) {
    const gboolean headed
        = header->names->len == ep_text_n_filled (text) && time_scale (header, 0) > 0;
    if (row_is_numeric (text, headed) && !(n == 0 && counts_up (text))) {
      header->width = ep_text_n_filled (text);
      header->clocked = isfinite (ep_text_clock_s (ep_text_cell (text, 0)));
      header->n_remarks = count_remarks (text, header->names->len);
      ep_text_seek (text, ep_text_place (text));
      return TRUE;
    }
    const gboolean units
        = header->names->len > 0
          && (is_unit_row (text)
              || (headed && strlen (ep_text_cell (text, 0)) <= 4 && !starts_with_time (text)));
    if (!units && header->names->len > 0)
      header->n_titles += header->units->len > 0 ? 2 : 1;
    g_ptr_array_set_size (header->units, 0);
    keep_row (text, units ? header->units : header->names);
  }
  return ep_text_check (text, error)
         && ep_fail (
             error, EP_ERROR_FOREIGN,
             "%s: this text holds no rows of numbers, so it is not a recording that Epicard reads",
             ep_text_path (text));
}

static void
split_heading (const Header *header, guint column, EpText *name, EpText *unit)
{
  const char *heading = column < header->names->len ? header->names->pdata[column] : "";
  ep_heading_split (heading, name, unit);
  const char *mark = strrchr (*name, '_');
  if (**unit == '\0' && mark != NULL && mark > *name && strlen (mark) > 2
      && ep_unit_to_mv (mark + 1) != 0) {
    *unit = ep_text (mark + 1);
    *name = ep_text_printf ("%.*s", (int) (mark - *name), *name);
  }
  if (**unit == '\0' && column < header->units->len) {
    g_autofree char *cell = g_strdelimit (g_strdup (header->units->pdata[column]), "()[]'", ' ');
    *unit = ep_text (g_strstrip (cell));
  }
  /* The header may have been put in capitals. */
  static const char *const spellings[] = { "mV", "uV", "V", "nV", "mmHg", NULL };
  const gint known = ep_name_index (spellings, *unit);
  if (known >= 0)
    *unit = ep_text (spellings[known]);
}

/* Seconds per unit of a time column; 0 for a channel; -1 for a time in an unknown unit. */
static gdouble
time_scale (const Header *header, guint column)
{
  EpText name = NULL;
  EpText unit = NULL;
  split_heading (header, column, &name, &unit);
  g_auto (GStrv) parts = g_regex_split_simple (
      "^#?(?:(?:elapsed[ _])?time(?:[ _]?stamp)?|zeit|temps|t(?![a-z0-9]))(?:[ _/-]*(?:in )?)",
      name, G_REGEX_CASELESS, 0);
  /* It may be headed by its unit alone; but further on, "MS" or "min" may name a channel. */
  if (unit[0] == '\0' && (column == 0 ? strlen (name) > 1 : strcasestr (name, "sec") != NULL)
      && ep_text_unit_to_s (name) > 0)
    return ep_text_unit_to_s (name);
  if (g_strv_length (parts) == 2 && strchr (unit, ':') != NULL)
    return 1;
  if (g_strv_length (parts) != 2 || ep_unit_to_mv (unit) != 0)
    return 0;
  const gdouble to_s = ep_text_unit_to_s (parts[1][0] != '\0' ? parts[1] : unit);
  return to_s > 0 ? to_s : parts[1][0] == '\0' && column == 0 ? -1 : 0;
}

static gboolean
plan_table (const EpTextReader *text, const Header *header, EpTextTable *table, GError **error)
{
  static const char *const counters[]
      = { "", "#", "index", "sample", "samples", "sample #", "frame", "row", NULL };
  const guint width = header->names->len > 0 ? header->names->len : header->width;
  if (header->names->len > 1 && ep_name_index (counters, header->names->pdata[0]) >= 0)
    table->first_column = 1;
  if (header->clocked) {
    table->first_column = 0;
    table->time_column = 0;
    table->time_to_s = 1;
  }
  for (guint i = 0; i < MIN (header->names->len, EP_MAX_CHANNELS + 2) && table->time_column < 0;
       i++) {
    const char *heading = header->names->pdata[i];
    table->time_to_s
        = i == 0 || strchr ("tTeEzZ#", heading[0]) != NULL || strcasestr (heading, "sec") != NULL
              ? time_scale (header, i)
              : 0;
    if (table->time_to_s < 0)
      return ep_fail (error, EP_ERROR_DAMAGED, "%s: the unit of \"%s\" is unknown; use s, ms or us",
                      ep_text_path (text), heading);
    if (table->time_to_s > 0)
      table->time_column = (gint) i;
  }
  table->n_remarks = header->names->len > 0 ? header->n_remarks : 0;
  const guint n_others = table->first_column + (table->time_column >= 0) + table->n_remarks;
  table->n_channels = width - MIN (n_others, width);
  return TRUE;
}

static void
name_channels (EpRecording *recording, const Header *header, const EpTextTable *table,
               const EpOpenOptions *options)
{
  for (guint c = 0, column = table->first_column; c < table->n_channels; c++, column++) {
    column += (gint) column == table->time_column;
    EpChannel *channel = &recording->stream->channels[c];
    EpText name = NULL;
    EpText unit = NULL;
    split_heading (header, column, &name, &unit);
    channel->name = name[0] != '\0' ? name : channel->name;
    channel->unit = unit[0] != '\0' ? unit : NULL;
  }
  const char *time = table->time_column >= 0 && !header->clocked && header->names->len > 0
                         ? header->names->pdata[table->time_column]
                         : "";
  if (header->units->len > 0 || !(ep_names_match (time, "time") || ep_names_match (time, "t")))
    return;
  recording->facts[EP_FACT_RATE] = EP_BASIS_GUESSED;
  if (!options->confirmed)
    ep_recording_warn (
        recording,
        "%s: \"%s\" states no unit, and is taken as seconds; write time_ms if that is wrong",
        recording->path, time);
}

/* The step of @column, where that states no voltage and rises evenly; otherwise 0. It leaves @text
 * where it was. */
static gdouble
column_step (EpTextReader *text, EpTextPlace first_row, const Header *header, guint column)
{
  EpText name = NULL;
  EpText unit = NULL;
  split_heading (header, column, &name, &unit);
  gdouble values[EP_STEADY_ROWS];
  guint n_values = 0;
  while (ep_unit_to_mv (unit) == 0 && n_values < EP_STEADY_ROWS && ep_text_next_row (text)
         && ep_text_parse_number (text, ep_text_cell (text, column), &values[n_values]))
    n_values++;
  ep_text_seek (text, first_row);
  return ep_reader_steady_step (values, n_values);
}

/* Where no heading names a time, the step of a first column that may be one; otherwise 0. If its
 * unit is a time's, it becomes the time of @table. */
static gdouble
find_unnamed_time (EpTextReader *text, EpTextPlace first_row, const Header *header,
                   EpTextTable *table)
{
  if (table->time_column >= 0 || table->first_column > 0 || table->n_channels < 2)
    return 0;
  EpText name = NULL;
  EpText unit = NULL;
  split_heading (header, 0, &name, &unit);
  const gdouble step = column_step (text, first_row, header, 0);
  /* Where the last channel rises alike, it is a test pattern. */
  if (step == 0
      || fabs (column_step (text, first_row, header, table->n_channels - 1) / step - 1) < 1e-3)
    return 0;
  if (unit[0] == '\0' || ep_text_unit_to_s (unit) == 0)
    return step;
  table->n_channels--;
  table->time_column = 0;
  table->time_to_s = ep_text_unit_to_s (unit);
  return 0;
}

/* Opens the rows of @text with the first column, which rises by @step, as their time. NULL where it
 * does not keep rising, or gives no rate. */
static EpRecording *
open_with_unnamed_time (const EpTextReader *text, EpTextPlace first_row, gdouble step,
                        EpTextTable *table, const EpOpenOptions *options)
{
  const gboolean given = options->rate_hz != 0;
  EpTextReader *again = given || step != 1 ? ep_text_open (ep_text_path (text), NULL) : NULL;
  if (again == NULL)
    return NULL;
  EpTextTable timed = *table;
  timed.n_channels--;
  timed.time_column = 0;
  timed.time_to_s = given ? 1 / (options->rate_hz * step) : step < LONGEST_STEP_S ? 1 : 1e-3;
  ep_text_seek (again, first_row);
  EpRecording *recording = ep_text_rows_open (again, &timed, options, NULL);
  if (recording == NULL)
    return NULL;
  *table = timed;
  recording->facts[EP_FACT_RATE] = given ? EP_BASIS_GIVEN : EP_BASIS_GUESSED;
  if (given)
    recording->stream->rate_hz = options->rate_hz;
  return recording;
}

static void
warn_of_unnamed_time (EpRecording *recording, const Header *header, const EpTextTable *table)
{
  const char *name = header->names->len > 0 ? header->names->pdata[0] : "1";
  if (recording->facts[EP_FACT_RATE] == EP_BASIS_GIVEN)
    ep_recording_warn (recording,
                       "%s: column \"%s\" rises steadily, so it is a time or a counter, and no "
                       "channel",
                       recording->path, name);
  else
    ep_recording_warn (recording,
                       "%s: column \"%s\" rises steadily, and is taken as the time in %s, which "
                       "gives %.10g Hz; give --rate if that is wrong",
                       recording->path, name, table->time_to_s == 1 ? "s" : "ms",
                       recording->stream->rate_hz);
}

static EpRecording *
open_csv (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  g_autoptr (EpTextReader) text = ep_text_open (head->file->path, error);
  g_autoptr (GPtrArray) names = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GPtrArray) units = g_ptr_array_new_with_free_func (g_free);
  Header header = { names, units, 0 };
  EpTextTable table = { .format = "csv", .time_column = -1, .sample_type = EP_SAMPLE_FLOATS };
  if (text == NULL || !read_header (text, &header, error))
    return NULL;
  /* One cell over several columns is a title; over two, the second may be a decimal comma's. */
  if (names->len == 1 && header.width > 2)
    g_ptr_array_set_size (names, 0);
  if (!plan_table (text, &header, &table, error))
    return NULL;
  const EpTextPlace first_row = ep_text_place (text);
  const gdouble step = find_unnamed_time (text, first_row, &header, &table);
  EpRecording *recording
      = step > 0 ? open_with_unnamed_time (text, first_row, step, &table, options) : NULL;
  if (recording != NULL)
    warn_of_unnamed_time (recording, &header, &table);
  else
    recording = ep_text_rows_open (g_steal_pointer (&text), &table, options, error);
  if (recording == NULL)
    return NULL;
  recording->stream->origin = ep_text ("CSV");
  name_channels (recording, &header, &table, options);
  ep_reader_doubt_steady_channels (recording);
  /* One line is a title. More may be the header of a program that Epicard does not know. */
  if (header.n_titles > 1)
    ep_recording_warn (recording,
                       "%s: the %u lines above its headings were not understood, and are left out; "
                       "check the rate, the names and the units",
                       recording->path, header.n_titles);
  if (table.n_remarks > 0)
    ep_recording_warn (recording, "%s: the columns from \"%s\" on hold words, and are left out",
                       recording->path, (const char *) names->pdata[names->len - table.n_remarks]);
  return recording;
}

const EpReader ep_csv_reader = { recognise, open_csv };
