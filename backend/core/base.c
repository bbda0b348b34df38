#include "core/base.h"

#include "core/debug-log.h"

#include <errno.h>
#include <sys/mman.h>

GQuark
ep_error_quark (void)
{
  return g_quark_from_static_string ("ep-error");
}

gboolean
ep_fail (GError **error, EpErrorCode code, const char *format, ...)
{
  if (error == NULL)
    return FALSE;
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (_ (format), arguments);
  va_end (arguments);
  /* Messages quote file names and file content, which may be any bytes. */
  g_autofree char *valid = g_utf8_make_valid (message, -1);
  g_set_error_literal (error, EP_ERROR, (gint) code, valid);
  return FALSE;
}

gboolean
ep_fail_errno (GError **error, int number, const char *path)
{
  ep_debug (EP_DEBUG_FILES, "a system call failed: %s", g_strerror (number));
  EpErrorCode code = EP_ERROR_IO;
  if (number == ENOENT)
    code = EP_ERROR_NOT_FOUND;
  else if (number == EEXIST)
    code = EP_ERROR_EXISTS;
  else if (number == ENOSPC || number == EDQUOT)
    code = EP_ERROR_DISK_FULL;
  else if (number == EACCES || number == EPERM)
    code = EP_ERROR_PERMISSION;
  return ep_fail (error, code, "%s: %s", path, g_strerror (number));
}

/* Not g_intern_string(), which leaks its table on purpose each time that it grows. */
const char *
ep_intern (const char *bytes)
{
  static GMutex mutex;
  static GStringChunk *all;
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&mutex);
  if (all == NULL)
    all = g_string_chunk_new (4096);
  return bytes != NULL ? g_string_chunk_insert_const (all, bytes) : NULL;
}

EpText
ep_text (const char *text)
{
  if (text == NULL || g_utf8_validate (text, -1, NULL))
    return ep_intern (ep_text_or_empty (text));
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  return ep_intern (valid);
}

EpText
ep_text_printf (const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  return ep_text (text);
}

static const char *
trim (const char *text, gsize *length)
{
  while (g_ascii_isspace (*text))
    text++;
  *length = strlen (text);
  while (*length > 0 && g_ascii_isspace (text[*length - 1]))
    (*length)--;
  return text;
}

gboolean
ep_names_match (const char *first, const char *second)
{
  gsize first_length = 0;
  gsize second_length = 0;
  first = trim (ep_text_or_empty (first), &first_length);
  second = trim (ep_text_or_empty (second), &second_length);
  return first_length == second_length && g_ascii_strncasecmp (first, second, first_length) == 0;
}

gint
ep_name_index (const char *const *names, const char *name)
{
  for (gint i = 0; names[i] != NULL; i++)
    if (ep_names_match (names[i], name))
      return i;
  return -1;
}

void
ep_spans_append (GArray *spans, EpSpan span)
{
  if (span.end <= span.start)
    return;
  EpSpan *last = spans->len > 0 ? &g_array_index (spans, EpSpan, spans->len - 1) : NULL;
  if (last != NULL && span.start <= last->end)
    last->end = MAX (last->end, span.end);
  else
    g_array_append_val (spans, span);
}

gboolean
ep_progress_step (const EpProgress *progress, gdouble fraction, GError **error)
{
  if (progress == NULL || progress->report == NULL || progress->report (fraction, progress->data))
    return TRUE;
  return ep_fail (error, EP_ERROR_CANCELLED, "cancelled");
}

EpText
ep_text_new_id (void)
{
  g_autofree char *id = g_uuid_string_random ();
  return ep_text (id);
}

gpointer
ep_new_large (gsize n_items, gsize item_bytes)
{
  const gsize page_bytes = 2 << 20;
  char *items = g_malloc0_n (n_items, item_bytes);
  const gsize lead_in = -(guintptr) items % page_bytes;
  if (n_items * item_bytes > lead_in + page_bytes)
    madvise (items + lead_in, n_items * item_bytes - lead_in, MADV_HUGEPAGE);
  return items;
}
