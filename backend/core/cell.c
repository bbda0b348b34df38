#include "core/cell.h"

static gboolean
starts_formula (const char *text)
{
  text += strspn (text, "'");
  return text[0] != '\0' && strchr ("=+-@\t\r", text[0]) != NULL;
}

char *
ep_cell_quote (const char *text)
{
  GString *cell = g_string_new (text);
  if (starts_formula (text))
    g_string_prepend_c (cell, '\'');
  if (strpbrk (text, ",;\"\t\r\n") != NULL) {
    g_string_replace (cell, "\"", "\"\"", 0);
    g_string_append_c (g_string_prepend_c (cell, '"'), '"');
  }
  return g_string_free (cell, FALSE);
}

const char *
ep_cell_unguard (const char *text)
{
  return text[0] == '\'' && starts_formula (text) ? text + 1 : text;
}

void
ep_cells_append_row (GString *text, const char *types, ...)
{
  va_list cells;
  va_start (cells, types);
  for (; *types != '\0'; types++) {
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_autofree char *cell
        = *types == 's' ? ep_cell_quote (ep_text_or_empty (va_arg (cells, const char *))) : NULL;
    const gdouble number = cell == NULL ? va_arg (cells, gdouble) : (gdouble) NAN;
    g_string_append (text, isfinite (number)
                               ? g_ascii_formatd (digits, sizeof digits, "%.15g", number)
                               : ep_text_or_empty (cell));
    g_string_append_c (text, types[1] != '\0' ? ',' : '\n');
  }
  va_end (cells);
}
