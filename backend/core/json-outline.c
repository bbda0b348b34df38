#include "core/json-outline.h"

#define MAX_DEPTH 64
#define ESCAPE_BYTES 6
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

/* The UTF-16 unit of the \u escape at @text, or -1. */
static gint
escaped_unit (const char *text)
{
  if (text[0] != '\\' || text[1] != 'u')
    return -1;
  gint unit = 0;
  for (guint i = 2; i < ESCAPE_BYTES; i++) {
    if (!g_ascii_isxdigit (text[i]))
      return -1;
    unit = 16 * unit + g_ascii_xdigit_value (text[i]);
  }
  return unit;
}

/* The length of the escape at @text, a surrogate pair being one; 0 if it is broken. */
static gsize
escape_bytes (const char *text)
{
  if (text[1] != 'u')
    return text[1] != '\0' ? 2 : 0;
  const gint unit = escaped_unit (text);
  if (unit < 0xD800 || unit > 0xDFFF)
    return unit >= 0 ? ESCAPE_BYTES : 0;
  const gint second = escaped_unit (text + ESCAPE_BYTES);
  return unit < 0xDC00 && second >= 0xDC00 && second <= 0xDFFF ? 2 * ESCAPE_BYTES : 0;
}

static gboolean
refuse (const char *text, const char *place, const char *cause, GError **error)
{
  guint line = 1;
  for (; text < place; text++)
    line += *text == '\n';
  return ep_fail (error, EP_ERROR_DAMAGED, "not valid JSON (line %u: %s)", line, cause);
}

gboolean
ep_json_check_outline (const char *text, GError **error)
{
  gint depth = 0;
  gboolean quoted = FALSE;
  gboolean closed = FALSE;
  const char *at = g_str_has_prefix (text, BYTE_ORDER_MARK) ? text + 3 : text;
  for (gsize step = 1; *at != '\0'; at += step) {
    step = quoted && *at == '\\' ? escape_bytes (at) : 1;
    if (step == 0)
      return refuse (text, at, "a broken escape", error);
    if (quoted || g_ascii_isspace (*at)) {
      quoted = quoted && *at != '"';
      continue;
    }
    if (closed)
      return refuse (text, at, "more follows the end", error);
    if (depth == 0 && *at != '{' && *at != '[')
      return refuse (text, at, "it does not start with {", error);
    if (!g_ascii_isalnum (*at) && strchr ("{}[]\":,+-.", *at) == NULL)
      return refuse (text, at, "a comment, a single quote or another stray character", error);
    quoted = *at == '"';
    depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
    closed = depth == 0;
    if (depth > MAX_DEPTH)
      return ep_fail (error, EP_ERROR_DAMAGED, "JSON nested deeper than the limit of %d",
                      MAX_DEPTH);
  }
  return TRUE;
}
