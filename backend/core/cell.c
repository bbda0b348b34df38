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
