#include "formats/text/csv-header.h"

#include "core/stream.h"
#include "formats/text/times.h"

#define MAX_TITLE_ROWS 200
#define TIME_WORD "^#?(?:(?:elapsed[ _])?time(?:[ _]?stamp)?|zeit|temps|t(?![a-z0-9]))"

/* The column of the row that holds a time of day: the first, or the second after a date; or -1. */
static gint
find_clock (const EpTextReader *text)
{
  const gint column = ep_text_is_date (ep_text_cell (text, 0)) ? 1 : 0;
  return isfinite (ep_text_clock_s (ep_text_cell (text, (guint) column))) ? column : -1;
}

/* Under a header of its own width, a row of numbers stays one even if its first cell is wrong. */
static gboolean
row_is_numeric (const EpTextReader *text, gboolean headed)
{
  guint n_numbers = 0;
  guint n_words = 0;
  const gint clock_column = find_clock (text);
  for (guint i = 0; i < ep_text_n_cells (text); i++) {
    gdouble value = 0;
    const char *cell = ep_text_cell (text, i);
    const gboolean numeric
        = ep_text_parse_number (text, cell, &value) || (gint) i <= clock_column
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

gboolean
ep_csv_header_read (EpTextReader *text, EpCsvHeader *header, GError **error)
{
  for (guint n = 0; n < MAX_TITLE_ROWS && ep_text_next_row (text); n++) {
    const gboolean headed
        = header->names->len == ep_text_n_filled (text) && ep_csv_header_time_scale (header, 0) > 0;
    if (row_is_numeric (text, headed) && !(n == 0 && counts_up (text))) {
      header->width = ep_text_n_filled (text);
      header->clock_column = find_clock (text);
      header->first_line = ep_text_place (text).line;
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

void
ep_csv_header_split (const EpCsvHeader *header, guint column, EpText *name, EpText *unit)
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

gdouble
ep_csv_header_time_scale (const EpCsvHeader *header, guint column)
{
  EpText name = NULL;
  EpText unit = NULL;
  ep_csv_header_split (header, column, &name, &unit);
  g_auto (GStrv) parts
      = g_regex_split_simple (TIME_WORD "(?:[ _/-]*(?:in )?)", name, G_REGEX_CASELESS, 0);
  /* It may be headed by its unit alone; but further on, "MS" or "min" may name a channel. */
  if (unit[0] == '\0' && (column == 0 ? strlen (name) > 1 : strcasestr (name, "sec") != NULL)
      && ep_text_unit_to_s (name) > 0)
    return ep_text_unit_to_s (name);
  /* PhysioNet's tools can count samples, under the unit '0.004 sec'. */
  if (column == 0 && strchr (unit, ' ') != NULL && ep_text_duration_s (unit) > 0)
    return ep_text_duration_s (unit);
  if (g_strv_length (parts) == 2 && strchr (unit, ':') != NULL)
    return 1;
  if (g_strv_length (parts) != 2 || ep_unit_to_mv (unit) != 0)
    return 0;
  const gdouble to_s = ep_text_unit_to_s (parts[1][0] != '\0' ? parts[1] : unit);
  return to_s > 0 ? to_s : parts[1][0] == '\0' && column == 0 ? -1 : 0;
}

gboolean
ep_csv_header_lacks_time_unit (const EpCsvHeader *header, guint column)
{
  EpText name = NULL;
  EpText unit = NULL;
  ep_csv_header_split (header, column, &name, &unit);
  return *unit == '\0' && g_regex_match_simple (TIME_WORD "$", name, G_REGEX_CASELESS, 0);
}

gdouble
ep_csv_header_rate_hz (const EpCsvHeader *header, const char *path)
{
  g_autoptr (EpTextReader) text = ep_text_open (path, NULL);
  const char *line = NULL;
  for (guint n = 0; n < MAX_TITLE_ROWS && text != NULL && (line = ep_text_next_line (text)) != NULL
                    && ep_text_place (text).line < header->first_line;
       n++) {
    g_auto (GStrv) parts = g_regex_split_simple (
        "(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|\\bfs)(?: ?[([]Hz[)\\]])?[\\s:=,;\"]+"
        "(\\d+(?:\\.\\d+)?(?![.,]?\\d)) *(kHz|)",
        line, G_REGEX_CASELESS, 0);
    if (g_strv_length (parts) > 2)
      return g_ascii_strtod (parts[1], NULL) * (*parts[2] != '\0' ? 1000 : 1);
  }
  return 0;
}
