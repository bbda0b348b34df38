/* Tables whose columns are found by name. */
#include "formats/text/text.h"

#include "core/cell.h"

#define MAX_TITLE_ROWS 100

void
ep_heading_split (const char *heading, EpText *name, EpText *unit)
{
  GString *plain = g_string_new (ep_cell_unguard (heading));
  /* East Asian keyboards give full-width brackets. */
  g_string_replace (plain, "\uff08", "(", 0);
  g_string_replace (plain, "\uff09", ")", 0);
  g_autofree char *text = g_string_free (plain, FALSE);
  const gsize length = strlen (text);
  const char last = length > 0 ? text[length - 1] : '\0';
  char *bracket = last == ')' ? strrchr (text, '(') : last == ']' ? strrchr (text, '[') : NULL;
  *unit = ep_text ("");
  if (bracket != NULL && bracket > text) {
    *bracket = text[length - 1] = '\0';
    *unit = ep_text (g_strstrip (bracket + 1));
  }
  *name = ep_text (g_strstrip (text));
}

/* Lower case, with one underscore for each run of punctuation: "X (mm)" is "x_mm". */
static char *
fold (const char *heading)
{
  GString *folded = g_string_new (NULL);
  gboolean apart = FALSE;
  for (; *heading != '\0'; heading++) {
    const gboolean kept = g_ascii_isalnum (*heading) || (guchar) *heading >= 0x80;
    if (kept && apart && folded->len > 0)
      g_string_append_c (folded, '_');
    if (kept)
      g_string_append_c (folded, g_ascii_tolower (*heading));
    apart = !kept;
  }
  return g_string_free (folded, FALSE);
}

static gdouble
unit_to_mm (const char *unit)
{
  static const char *const names[]
      = { "mm", "cm", "m", "um", "\u00b5m", "\u03bcm", "in", "inch", "inches", NULL };
  static const gdouble mm[] = { 1, 10, 1000, 1e-3, 1e-3, 1e-3, 25.4, 25.4, 25.4 };
  const gint index = ep_name_index (names, unit);
  return index >= 0 ? mm[index] : 0;
}

/* Sets `to_mm` to 0 where the name fits and the unit is unknown. */
static gboolean
heading_fits (const char *folded, const char *name, EpTextColumn *column)
{
  if (!g_str_has_prefix (folded, name))
    return FALSE;
  const char *rest = folded + strlen (name);
  if (*rest != '\0' && !(column->is_length && (*rest == '_' || unit_to_mm (rest) > 0)))
    return FALSE;
  column->to_mm = *rest == '\0' ? 1 : unit_to_mm (rest + (*rest == '_'));
  return TRUE;
}

/* Returns how many headings fit the first spelling that any does. */
static guint
find_column (const GPtrArray *headings, EpTextColumn *column)
{
  g_auto (GStrv) names = g_strsplit (column->names, "|", -1);
  guint n_found = 0;
  column->index = -1;
  for (gsize n = 0; names[n] != NULL && n_found == 0; n++)
    for (guint i = 0; i < headings->len; i++) {
      EpTextColumn trial = *column;
      if (!heading_fits (headings->pdata[i], names[n], &trial)
          || (trial.to_mm == 0 && column->index >= 0))
        continue;
      n_found += trial.to_mm > 0;
      *column = trial;
      column->index = (gint) i;
    }
  return n_found;
}

/* Takes the units of the lengths from a row under the header, if there is one. */
static void
read_unit_row (EpTextReader *self, EpTextColumn *columns, guint n_columns)
{
  const EpTextPlace header = ep_text_place (self);
  gboolean is_units = ep_text_next_row (self);
  guint n_lengths = 0;
  for (guint pass = 0; pass < 2; pass++)
    for (guint c = 0; is_units && c < n_columns; c++) {
      if (!columns[c].is_length || columns[c].index < 0)
        continue;
      g_autofree char *unit = fold (ep_text_column_text (self, &columns[c]));
      is_units = unit_to_mm (unit) > 0;
      n_lengths++;
      if (pass == 1)
        columns[c].to_mm = unit_to_mm (unit);
    }
  if (is_units && n_lengths > 0)
    return;
  ep_text_seek (self, header);
  ep_text_next_row (self);
}

gboolean
ep_text_find_columns (EpTextReader *self, EpTextColumn *columns, guint n_columns, GError **error)
{
  for (guint row = 0; row < MAX_TITLE_ROWS && ep_text_next_row (self); row++) {
    g_autoptr (GPtrArray) headings = g_ptr_array_new_with_free_func (g_free);
    for (guint i = 0; i < ep_text_n_cells (self); i++)
      g_ptr_array_add (headings, fold (ep_text_cell (self, i)));
    gboolean whole = TRUE;
    const EpTextColumn *twice = NULL;
    for (guint c = 0; c < n_columns; c++) {
      if (find_column (headings, &columns[c]) > 1)
        twice = &columns[c];
      whole = whole && (columns[c].index >= 0 || !columns[c].required);
    }
    if (!whole)
      continue;
    if (twice != NULL)
      return ep_text_fail (self, error, EP_ERROR_DAMAGED,
                           "the column \"%s\" is there twice; remove one",
                           ep_text_column_text (self, twice));
    for (guint c = 0; c < n_columns; c++)
      if (columns[c].index >= 0 && columns[c].to_mm == 0)
        return ep_text_fail (self, error, EP_ERROR_DAMAGED,
                             "the unit of \"%s\" is unknown; use mm, cm, m, um or in",
                             ep_text_column_text (self, &columns[c]));
    read_unit_row (self, columns, n_columns);
    return TRUE;
  }
  g_autoptr (GString) wanted = g_string_new (NULL);
  for (guint c = 0; c < n_columns; c++)
    if (columns[c].required)
      g_string_append_printf (wanted, "%s%.*s%s", wanted->len > 0 ? ", " : "",
                              (int) strcspn (columns[c].names, "|"), columns[c].names,
                              columns[c].is_length ? "_mm" : "");
  return ep_text_check (self, error)
         && ep_fail (error, EP_ERROR_FOREIGN, "%s: no header row names the columns %s; add one",
                     ep_text_path (self), wanted->str);
}

const char *
ep_text_column_text (const EpTextReader *self, const EpTextColumn *column)
{
  return column->index >= 0 ? ep_cell_unguard (ep_text_cell (self, (guint) column->index)) : "";
}

gboolean
ep_text_column_number (const EpTextReader *self, const EpTextColumn *column, gdouble *value,
                       GError **error)
{
  *value = NAN;
  if (column->index >= 0 && !ep_text_number (self, (guint) column->index, value, error))
    return FALSE;
  if (isnan (*value) && column->required)
    return ep_text_fail (self, error, EP_ERROR_DAMAGED,
                         "there is no value for \"%.*s\"; fill it in, or remove the row",
                         (int) strcspn (column->names, "|"), column->names);
  *value *= column->to_mm;
  return TRUE;
}

gboolean
ep_text_check_width (const EpTextReader *self, guint width, GError **error)
{
  return ep_text_n_filled (self) <= width
         || ep_text_fail (self, error, EP_ERROR_DAMAGED,
                          "%u cells under a header of %u; look for decimal commas between commas",
                          ep_text_n_filled (self), width);
}
