/* Bytes to lines of UTF-8. */
#include "formats/text/text-private.h"

#define READ_BYTES 65536

gboolean
ep_text_find_encoding (EpTextReader *self, GError **error)
{
  static const struct {
    const char *mark;
    guint mark_bytes;
    const char *encoding;
    guint unit_bytes;
    guint low_byte;
  } marks[] = {
    { "\xff\xfe\0\0", 4, "UTF-32LE", 4, 0 }, { "\0\0\xfe\xff", 4, "UTF-32BE", 4, 3 },
    { "\xff\xfe", 2, "UTF-16LE", 2, 0 },     { "\xfe\xff", 2, "UTF-16BE", 2, 1 },
    { "\xef\xbb\xbf", 3, NULL, 1, 0 },
  };
  guint8 head[1024];
  const gsize size = (gsize) MIN (self->file->size, (gint64) sizeof head);
  if (!ep_file_read (self->file, 0, head, size, error))
    return FALSE;
  for (gsize i = 0; i < G_N_ELEMENTS (marks); i++)
    if (size >= marks[i].mark_bytes && memcmp (head, marks[i].mark, marks[i].mark_bytes) == 0) {
      self->wide_encoding = marks[i].encoding;
      self->unit_bytes = marks[i].unit_bytes;
      self->low_byte = marks[i].low_byte;
      self->next.offset = marks[i].mark_bytes;
      return TRUE;
    }
  gsize zeros[2] = { 0, 0 };
  gsize controls = 0;
  for (gsize i = 0; i < size; i++) {
    zeros[i % 2] += head[i] == 0;
    controls += head[i] > 0 && head[i] < '\t';
  }
  for (guint high = 0; high < 2; high++)
    if (zeros[high] > size / 4 && zeros[1 - high] == 0 && controls < size / 16 + 1) {
      self->wide_encoding = high == 1 ? "UTF-16LE" : "UTF-16BE";
      self->unit_bytes = 2;
      self->low_byte = 1 - high;
      return TRUE;
    }
  return zeros[0] + zeros[1] + controls == 0
         || ep_fail (error, EP_ERROR_FOREIGN,
                     "%s: not a text file; from a spreadsheet, save it as CSV", self->file->path);
}

/* The bytes from the start of the next line: at least @wanted, unless the file ends first. */
static const guint8 *
look_ahead (EpTextReader *self, gsize wanted, gsize *size)
{
  const gint64 start = self->next.offset;
  const gint64 left = self->file->size - start;
  if (start < self->window_offset
      || start + MIN ((gint64) wanted, left) > self->window_offset + self->window->len) {
    self->window_offset = start;
    g_byte_array_set_size (self->window, (guint) MIN ((gint64) wanted + READ_BYTES, left));
    if (!ep_file_read (self->file, start, self->window->data, self->window->len, &self->failure)) {
      g_byte_array_set_size (self->window, 0);
      return NULL;
    }
  }
  *size = self->window->len - (gsize) (start - self->window_offset);
  return self->window->data + (start - self->window_offset);
}

static gboolean
unit_is (const EpTextReader *self, const guint8 *unit, guint8 character)
{
  for (guint i = 0; i < self->unit_bytes; i++)
    if (unit[i] != (i == self->low_byte ? character : 0))
      return FALSE;
  return TRUE;
}

static gsize
line_length (const EpTextReader *self, const guint8 *bytes, gsize size)
{
  if (self->unit_bytes == 1) {
    const guint8 *feed = memchr (bytes, '\n', size);
    const gsize length = feed != NULL ? (gsize) (feed - bytes) : size;
    const guint8 *carriage = memchr (bytes, '\r', length);
    return carriage != NULL ? (gsize) (carriage - bytes) : length;
  }
  for (gsize i = 0; i + self->unit_bytes <= size; i += self->unit_bytes)
    if (unit_is (self, bytes + i, '\n') || unit_is (self, bytes + i, '\r'))
      return i;
  return size;
}

static gboolean
decode (EpTextReader *self, const char *bytes, gsize length)
{
  g_string_truncate (self->line, 0);
  if (self->wide_encoding == NULL && g_utf8_validate_len (bytes, length, NULL)) {
    g_string_append_len (self->line, bytes, (gssize) length);
    return TRUE;
  }
  self->guessed = self->wide_encoding == NULL;
  gsize n_written = 0;
  g_autofree char *text
      = g_convert (bytes, (gssize) length, "UTF-8",
                   self->guessed ? "WINDOWS-1252" : self->wide_encoding, NULL, &n_written, NULL);
  if (text == NULL || strlen (text) != n_written)
    return ep_text_fail (self, &self->failure, EP_ERROR_DAMAGED,
                         "bytes that are not text in a known encoding; save the file as UTF-8");
  g_string_append (self->line, text);
  return TRUE;
}

gboolean
ep_text_read_line (EpTextReader *self)
{
  const gsize unit = self->unit_bytes;
  if (self->failure != NULL || self->next.offset + (gint64) unit > self->file->size)
    return FALSE;
  self->place = self->next;
  const guint8 *bytes = NULL;
  gsize size = 0;
  gsize length = 0;
  /* A CR may be half of a CRLF, so the unit after it must be in sight too. */
  do {
    bytes = look_ahead (self, 2 * size + 1, &size);
    if (bytes == NULL)
      return FALSE;
    length = line_length (self, bytes, size);
    if (length > EP_MAX_LINE_BYTES * unit)
      return ep_text_fail (self, &self->failure, EP_ERROR_LIMIT,
                           "longer than the limit of 1 MiB for a line");
  } while (length + 2 * unit > size && self->next.offset + (gint64) size < self->file->size);

  self->ended = length < size;
  const gboolean both = length + 2 * unit <= size && unit_is (self, bytes + length, '\r')
                        && unit_is (self, bytes + length + unit, '\n');
  self->next.offset += (gint64) MIN (length + (both ? 2 : 1) * unit, size);
  self->next.line++;
  return decode (self, (const char *) bytes, length - length % unit);
}

char *
ep_text_trim (char *start, char *end)
{
  /* Control characters go too, for the end-of-file mark of DOS. */
  while (start < end
         && ((guchar) *start <= ' ' || (end - start > 1 && memcmp (start, "\u00a0", 2) == 0)))
    start += (guchar) *start <= ' ' ? 1 : 2;
  while (start < end
         && ((guchar) end[-1] <= ' ' || (end - start > 1 && memcmp (end - 2, "\u00a0", 2) == 0)))
    end -= (guchar) end[-1] <= ' ' ? 1 : 2;
  *end = '\0';
  return start;
}

char *
ep_text_next_line (EpTextReader *self)
{
  while (ep_text_read_line (self)) {
    char *line = ep_text_trim (self->line->str, self->line->str + self->line->len);
    if (*line != '\0')
      return line;
  }
  return NULL;
}

gboolean
ep_text_check (const EpTextReader *self, GError **error)
{
  if (self->failure != NULL)
    g_propagate_error (error, g_error_copy (self->failure));
  return self->failure == NULL;
}

const char *
ep_text_path (const EpTextReader *self)
{
  return self->file->path;
}

gboolean
ep_text_line_ended (const EpTextReader *self)
{
  return self->ended;
}

gboolean
ep_text_guessed_encoding (const EpTextReader *self)
{
  return self->guessed;
}

EpTextPlace
ep_text_place (const EpTextReader *self)
{
  return self->place;
}

void
ep_text_seek (EpTextReader *self, EpTextPlace place)
{
  self->next = self->place = place;
  g_clear_error (&self->failure);
}

gboolean
ep_text_fail (const EpTextReader *self, GError **error, EpErrorCode code, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (_ (format), arguments);
  va_end (arguments);
  return ep_fail (error, code, "%s, line %lld: %s", self->file->path, (long long) self->place.line,
                  message);
}

gboolean
ep_text_locate (const EpTextReader *self, GError **error)
{
  g_prefix_error (error, _ ("%s, line %lld: "), ep_text_path (self),
                  (long long) ep_text_place (self).line);
  return FALSE;
}
