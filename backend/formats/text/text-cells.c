/* Lines to cells, and cells to numbers. */
#include "formats/text/text-private.h"

#define SAMPLE_LINES 200
#define SAMPLE_BYTES 262144

static gboolean
separates (char separator, char character)
{
  return character == separator || (separator == ' ' && character == '\t');
}

/* Splits `row` in place. Returns FALSE where a quote is left open. */
static gboolean
split_row (EpTextReader *self)
{
  const char separator = self->separator;
  g_ptr_array_set_size (self->cells, 0);
  for (char *in = self->row->str;;) {
    while (*in == ' ' || (*in == '\t' && separator != '\t'))
      in++;
    char *start = in;
    char *out = in;
    if (*in == '"') {
      for (in++; *in != '"' || in[1] == '"'; in++) {
        if (*in == '\0')
          return FALSE;
        in += *in == '"';
        *out++ = *in == '\n' ? ' ' : *in;
      }
      in++;
    }
    while (*in != '\0' && !separates (separator, *in))
      *out++ = *in++;
    const gboolean last = *in++ == '\0';
    g_ptr_array_add (self->cells, ep_text_trim (start, out));
    if (last)
      return TRUE;
  }
}

/* A quoted cell may run over several lines. */
static gboolean
read_row (EpTextReader *self)
{
  g_string_assign (self->row, self->line->str);
  if (split_row (self))
    return TRUE;
  const EpTextPlace start = self->place;
  g_autoptr (GString) joined = g_string_new (self->line->str);
  gboolean closed = FALSE;
  for (guint n = 0;
       !closed && n < 20 && joined->len < EP_MAX_LINE_BYTES && ep_text_read_line (self); n++) {
    g_string_append (g_string_append_c (joined, '\n'), self->line->str);
    g_string_assign (self->row, joined->str);
    closed = split_row (self);
  }
  self->place = start;
  if (!closed && self->failure == NULL)
    ep_text_fail (self, &self->failure, EP_ERROR_DAMAGED, "a quotation mark is never closed");
  return closed;
}

/* `# of lead,x,y` and `#1,#2` are headers. */
static gboolean
is_comment (const char *line)
{
  return (line[0] == '#' && (line[1] == ' ' || line[1] == '#' || line[1] == '\0'))
         || (g_ascii_strncasecmp (line, "sep=", 4) == 0 && strlen (line) == 5);
}

gboolean
ep_text_next_row (EpTextReader *self)
{
  while (ep_text_read_line (self))
    if (!is_comment (self->line->str) && read_row (self) && ep_text_n_filled (self) > 0)
      return TRUE;
  g_ptr_array_set_size (self->cells, 0);
  return FALSE;
}

guint
ep_text_n_cells (const EpTextReader *self)
{
  return self->cells->len;
}

const char *
ep_text_cell (const EpTextReader *self, guint column)
{
  return column < self->cells->len ? self->cells->pdata[column] : "";
}

guint
ep_text_n_filled (const EpTextReader *self)
{
  guint n_filled = self->cells->len;
  while (n_filled > 0 && *ep_text_cell (self, n_filled - 1) == '\0')
    n_filled--;
  return n_filled;
}

static const char separators[] = "\t;|, ";

/* The likeliest separator of one line, as an index into `separators`; -1 where it has none. */
static gint
line_separator (const char *line)
{
  guint seen = 0;
  gboolean quoted = FALSE;
  gboolean numbers_apart = FALSE;
  gboolean only_numbers = TRUE;
  line += strspn (line, " ");
  for (const char *at = line; *at != '\0'; at++) {
    quoted ^= *at == '"';
    only_numbers = only_numbers && strchr ("0123456789+-eE, ", *at) != NULL;
    const char *found = quoted ? NULL : strchr (separators, *at);
    if (found == NULL)
      continue;
    const char after = at[1 + strspn (at + 1, " ")];
    if (*at == ' ' && after == '\0')
      break;
    if (*at == '\t' && at > line && strchr (",;", at[-1]) != NULL)
      continue;
    seen |= 1U << (found - separators);
    numbers_apart
        |= *at == ' ' && g_ascii_isdigit (at[-1]) && (g_ascii_isdigit (after) || after == '-');
  }
  /* "1,5 2,5" has decimal commas. */
  if (numbers_apart && only_numbers && (seen & 7) == 0)
    return 4;
  return g_bit_nth_lsf (seen, -1);
}

static void
detect_separator (EpTextReader *self)
{
  const gint64 end = self->next.offset + SAMPLE_BYTES;
  gdouble votes[sizeof separators] = { 0 };
  const guint none = sizeof separators - 1;
  /* Later lines count for more, since titles come first. */
  for (guint n = 1;
       n <= SAMPLE_LINES && (n < 8 || self->next.offset < end) && ep_text_read_line (self);) {
    const char *line = self->line->str;
    if (line[strspn (line, " \t")] == '\0' || is_comment (line))
      continue;
    const gint index = line_separator (line);
    votes[index < 0 ? none : (guint) index] += index < 0 ? 0.5 * n : n;
    n++;
  }
  guint best = none;
  for (guint i = 0; i < none; i++)
    if (votes[i] > votes[best])
      best = i;
  self->separator = best == none ? ',' : separators[best];
}

/* Whether the marks in @digits could be those of 1,234,567. */
static gboolean
is_grouped (const char *digits, char mark)
{
  const gsize lead = strspn (digits, "0123456789");
  if (lead < 1 || lead > 3 || digits[0] == '0' || digits[lead] != mark)
    return FALSE;
  for (digits += lead; *digits == mark; digits += 4)
    if (strspn (digits + 1, "0123456789") != 3)
      return FALSE;
  return *digits != 'e' && *digits != 'E';
}

static void
detect_decimal (EpTextReader *self)
{
  const gint64 end = self->next.offset + SAMPLE_BYTES;
  guint sure[2] = { 0, 0 }; /* points, commas */
  guint open[2] = { 0, 0 };
  for (guint n = 0; (n < 8 || self->next.offset < end) && ep_text_next_row (self); n++)
    for (guint i = 0; i < self->cells->len; i++) {
      const char *cell = ep_text_cell (self, i);
      cell += strspn (cell, "+-\u2212");
      const char *point = strrchr (cell, '.');
      const char *comma = strrchr (cell, ',');
      if (cell[strspn (cell, "0123456789.,eE+-")] != '\0' || (point == NULL && comma == NULL))
        continue;
      const gboolean is_comma = point == NULL || (comma != NULL && comma > point);
      const char mark = is_comma ? ',' : '.';
      if (strchr (cell, mark) == (is_comma ? comma : point))
        (is_grouped (cell, mark) ? open : sure)[is_comma]++;
    }
  if (sure[0] + sure[1] > 0)
    self->decimal = sure[1] > sure[0] ? ',' : '.';
  else if (open[1] == 0)
    self->decimal = '.';
  else
    self->decimal = open[0] == 0 && self->separator == ';' ? ',' : 0;
}

void
ep_text_detect (EpTextReader *self)
{
  const EpTextPlace start = self->next;
  detect_separator (self);
  ep_text_seek (self, start);
  detect_decimal (self);
  ep_text_seek (self, start);
}

/* Up to 15 digits over a power of ten are both exact, so their quotient is rounded correctly. */
static gboolean
parse_plain (const char *text, char decimal, gdouble *value)
{
  static const gdouble powers[]
      = { 1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15 };
  const gboolean negative = *text == '-';
  gint64 digits = 0;
  gint n_digits = 0;
  gint n_whole = -1;
  for (text += negative; *text != '\0'; text++) {
    if (*text >= '0' && *text <= '9' && n_digits < 15) {
      digits = 10 * digits + (*text - '0');
      n_digits++;
    } else if (*text == decimal && n_whole < 0)
      n_whole = n_digits;
    else
      return FALSE;
  }
  *value = (gdouble) (negative ? -digits : digits) / powers[n_whole < 0 ? 0 : n_digits - n_whole];
  return n_digits > 0;
}

gboolean
ep_text_parse_number (const EpTextReader *self, const char *text, gdouble *value)
{
  static const char *const missing[] = { "", "nan", "-nan", "na", "n/a", "#n/a", "null", NULL };
  if (parse_plain (text, self->decimal, value))
    return TRUE;
  *value = NAN;
  if (!g_ascii_isdigit (text[text[0] == '-']) && ep_name_index (missing, text) >= 0)
    return TRUE;
  char plain[96];
  gsize length = 0;
  if (g_str_has_prefix (text, "\u2212")) {
    plain[length++] = '-';
    text += strlen ("\u2212");
  } else if (*text == '-' || *text == '+')
    plain[length++] = *text++;
  const char group = self->decimal == ',' ? '.' : ',';
  const gboolean grouped = is_grouped (text, group);
  /* Among decimal commas, a lone 1.234 could be either. */
  if (grouped
      && (self->decimal == 0
          || (group == '.' && strchr (text, ',') == NULL
              && strchr (text, '.') == strrchr (text, '.'))))
    return FALSE;
  for (; *text != '\0'; text++) {
    if (length + 1 == sizeof plain || strchr ("0123456789.,eE+-", *text) == NULL)
      return FALSE;
    if (!grouped || *text != group)
      plain[length++] = *text == ',' ? '.' : *text;
  }
  plain[length] = '\0';
  char *end = NULL;
  *value = g_ascii_strtod (plain, &end);
  return end > plain && *end == '\0' && isfinite (*value);
}

gboolean
ep_text_number (const EpTextReader *self, guint column, gdouble *value, GError **error)
{
  const char *cell = ep_text_cell (self, column);
  if (ep_text_parse_number (self, cell, value))
    return TRUE;
  const char *digits = cell + strspn (cell, "+-");
  if (digits[strspn (digits, "0123456789.,")] == '\0'
      && (is_grouped (digits, ',') || is_grouped (digits, '.')))
    return ep_text_fail (self, error, EP_ERROR_DAMAGED,
                         "\"%.40s\" in column %u could hold a decimal mark or a thousands "
                         "separator; save the file with decimal points and no thousands separators",
                         cell, column + 1);
  return ep_text_fail (
      self, error, EP_ERROR_DAMAGED,
      "\"%.40s\" in column %u is not a number; correct it, or leave the cell empty", cell,
      column + 1);
}

gdouble
ep_text_leading_number (const char *text)
{
  g_autofree char *plain = g_strdelimit (g_strdup (text), ",", '.');
  const gdouble number = g_ascii_strtod (plain, NULL);
  return isfinite (number) ? number : 0;
}
