#include "formats/mat/mat-value.h"

#include <sys/mman.h>
#include <unistd.h>

#define RESIDENT_NUMBERS (1 << 18)

EpMatValue *
ep_mat_new (EpMatValue *parent, const char *name)
{
  EpMatValue *value = g_new0 (EpMatValue, 1);
  value->name = g_strdup (ep_text_or_empty (name));
  value->children = g_ptr_array_new_with_free_func ((GDestroyNotify) ep_mat_free);
  if (parent != NULL)
    g_ptr_array_add (parent->children, value);
  return value;
}

void
ep_mat_free (EpMatValue *value)
{
  g_free (value->name);
  g_clear_pointer (&value->data, g_bytes_unref);
  g_ptr_array_unref (value->children);
  g_free (value);
}

gsize
ep_mat_type_bytes (guint type)
{
  static const guint8 sizes[] = { 0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8 };
  return type < G_N_ELEMENTS (sizes) ? sizes[type] : 0;
}

gsize
ep_mat_count (const EpMatValue *value)
{
  return value != NULL && value->data != NULL ? value->n_rows * value->n_columns : 0;
}

gdouble
ep_mat_number (const EpMatValue *value, gsize index)
{
  const gsize size = ep_mat_type_bytes (value->type);
  const guint8 *bytes = (const guint8 *) g_bytes_get_data (value->data, NULL) + index * size;
  union {
    guint8 raw[8];
    gint8 i8;
    gint16 i16;
    guint16 u16;
    gint32 i32;
    guint32 u32;
    gfloat f32;
    gdouble f64;
    gint64 i64;
    guint64 u64;
  } number = { { 0 } };
  for (gsize i = 0; i < size; i++)
    number.raw[i] = bytes[value->swapped ? size - 1 - i : i];
  switch (value->type) {
  case EP_MAT_INT8:
    return number.i8;
  case EP_MAT_UINT8:
    return number.raw[0];
  case EP_MAT_INT16:
    return number.i16;
  case EP_MAT_UINT16:
    return number.u16;
  case EP_MAT_INT32:
    return number.i32;
  case EP_MAT_UINT32:
    return number.u32;
  case EP_MAT_SINGLE:
    return (gdouble) number.f32;
  case EP_MAT_INT64:
    return (gdouble) number.i64;
  case EP_MAT_UINT64:
    return (gdouble) number.u64;
  default:
    return number.f64;
  }
}

void
ep_mat_release_pages (const guint8 *start, gsize size)
{
  const gsize into_page = (guintptr) start % (gsize) sysconf (_SC_PAGESIZE);
  madvise ((gpointer) (start - into_page), size + into_page, MADV_DONTNEED);
}

void
ep_mat_note_read (const EpMatValue *value, gsize n_numbers, gsize *n_read)
{
  *n_read += n_numbers;
  if (!value->mapped || *n_read < RESIDENT_NUMBERS)
    return;
  gsize size = 0;
  const guint8 *start = g_bytes_get_data (value->data, &size);
  ep_mat_release_pages (start, size);
  *n_read = 0;
}

static EpText
text_from (const EpMatValue *value, gsize first, gsize step)
{
  g_autoptr (GString) text = g_string_new (NULL);
  for (gsize i = first; i < ep_mat_count (value) && i < first + 4096 * step && value->is_text;
       i += step) {
    const gdouble code = ep_mat_number (value, i);
    if (value->type == EP_MAT_INT8)
      g_string_append_c (text, (char) code);
    else if (code > 0 && code < 0x110000)
      g_string_append_unichar (text, (gunichar) code);
  }
  return ep_text (g_strstrip (text->str));
}

EpText
ep_mat_text (const EpMatValue *value)
{
  return text_from (value, 0, 1);
}

EpText
ep_mat_text_row (const EpMatValue *value, gdouble row)
{
  return value != NULL && row >= 0 && row < (gdouble) value->n_rows
             ? text_from (value, (gsize) row, value->n_rows)
             : ep_text ("");
}

const EpMatValue *
ep_mat_child (const EpMatValue *parent, const char *names)
{
  g_auto (GStrv) list = g_strsplit (names, "|", -1);
  for (gsize n = 0; parent != NULL && list[n] != NULL; n++)
    for (guint i = 0; i < parent->children->len; i++)
      if (ep_names_match (((EpMatValue *) parent->children->pdata[i])->name, list[n]))
        return parent->children->pdata[i];
  return NULL;
}

const EpMatValue *
ep_mat_holder (const EpMatValue *root, const char *names)
{
  const EpMatValue *found
      = root->children->len > 0 && ep_mat_count (ep_mat_child (root, names)) > 0 ? root : NULL;
  for (guint i = 0; found == NULL && i < root->children->len; i++)
    found = ep_mat_holder (root->children->pdata[i], names);
  return found;
}
