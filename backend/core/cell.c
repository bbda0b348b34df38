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

/* It gives what printf() does, which is several times slower. */
void
ep_cell_format_number (gdouble value, gint decimals, char digits[EP_CELL_NUMBER_BYTES])
{
  static const gdouble powers[] = { 1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9 };
  const gdouble scaled = fabs (value) * powers[decimals];
  if (scaled >= 1e12 || fabs (scaled - floor (scaled) - 0.5) < 1e-3) {
    g_ascii_formatd (digits, EP_CELL_NUMBER_BYTES,
                     (char[]){ '%', '.', (char) ('0' + decimals), 'f', 0 }, value);
    if (digits[0] == '-' && g_ascii_strtod (digits, NULL) == 0)
      memmove (digits, digits + 1, strlen (digits));
    return;
  }
  guint64 rest = (guint64) (scaled + 0.5);
  if (value < 0 && rest > 0)
    *digits++ = '-';
  char reversed[16];
  gint n = 0;
  for (; rest > 0 || n <= decimals; rest /= 10)
    reversed[n++] = (char) ('0' + rest % 10);
  while (n-- > 0) {
    *digits++ = reversed[n];
    if (n == decimals && n > 0)
      *digits++ = '.';
  }
  *digits = '\0';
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
