#include "formats/points/mat-stream.h"

#include "formats/mat/mat-value.h"

#define HEADER_TEXT_BYTES 116
#define FIELD_NAME_BYTES 32

enum { TYPE_MATRIX = 14, TYPE_UTF8 = 16 };
enum { CLASS_CELL = 1, CLASS_STRUCT = 2, CLASS_CHAR = 4, CLASS_DOUBLE = 6 };

struct EpMatStream {
  EpOutput *output;
  gint64 offset;       /* where `pending` belongs */
  GByteArray *pending; /* not yet written */
  GArray *open;        /* gint64: where each array starts that has not ended */
  GError *error;
};

static void
write_at (EpMatStream *self, gint64 offset, gconstpointer data, gsize size)
{
  if (self->error == NULL)
    ep_file_write (self->output->file, offset, data, size, &self->error);
}

static void
flush (EpMatStream *self)
{
  write_at (self, self->offset, self->pending->data, self->pending->len);
  self->offset += self->pending->len;
  g_byte_array_set_size (self->pending, 0);
}

static void
put_tag (EpMatStream *self, guint32 type, gsize size)
{
  const guint32 tag[2] = { type, (guint32) size };
  g_byte_array_append (self->pending, (const guint8 *) tag, sizeof tag);
}

static void
put_element (EpMatStream *self, guint32 type, gconstpointer data, gsize size)
{
  static const guint8 zeros[8];
  put_tag (self, type, size);
  g_byte_array_append (self->pending, data, (guint) size);
  g_byte_array_append (self->pending, zeros, (guint) (-size % 8));
}

static void
start_array (EpMatStream *self, guint32 class, const char *name, gsize n_rows, gsize n_columns,
             gsize n_pages)
{
  const guint32 sizes[3] = { (guint32) n_rows, (guint32) n_columns, (guint32) n_pages };
  g_array_append_vals (self->open, &(gint64){ self->offset + self->pending->len }, 1);
  put_tag (self, TYPE_MATRIX, 0);
  put_element (self, EP_MAT_UINT32, (guint32[2]){ class }, 8);
  put_element (self, EP_MAT_INT32, sizes, (n_pages > 1 ? 3 : 2) * sizeof *sizes);
  put_element (self, EP_MAT_INT8, name, strlen (name));
}

EpMatStream *
ep_mat_stream_new (const char *path, gboolean overwrite, GError **error)
{
  EpOutput *output = ep_output_new (path, overwrite, error);
  if (output == NULL)
    return NULL;
  EpMatStream *self = g_new (EpMatStream, 1);
  *self = (EpMatStream){ output, 0, g_byte_array_new (),
                         g_array_new (FALSE, FALSE, sizeof (gint64)) };
  g_autofree char *text
      = g_strdup_printf ("%-*s", HEADER_TEXT_BYTES, "MATLAB 5.0 MAT-file, written by Epicard");
  /* No subsystem; the version; and two letters that show the byte order. */
  const guint16 rest[6] = { [4] = 0x0100, 'M' << 8 | 'I' };
  g_byte_array_append (self->pending, (const guint8 *) text, HEADER_TEXT_BYTES);
  g_byte_array_append (self->pending, (const guint8 *) rest, sizeof rest);
  return self;
}

void
ep_mat_stream_free (EpMatStream *self)
{
  ep_output_free (self->output);
  g_byte_array_unref (self->pending);
  g_array_unref (self->open);
  g_clear_error (&self->error);
  g_free (self);
}

void
ep_mat_stream_struct (EpMatStream *self, const char *name, const char *fields)
{
  g_auto (GStrv) list = g_strsplit (fields, " ", -1);
  const gsize n_fields = g_strv_length (list);
  g_autofree char *names = g_malloc0 (n_fields * FIELD_NAME_BYTES);
  for (gsize i = 0; i < n_fields; i++)
    g_strlcpy (names + i * FIELD_NAME_BYTES, list[i], FIELD_NAME_BYTES);
  start_array (self, CLASS_STRUCT, name, 1, 1, 1);
  /* MATLAB takes the names' length only in the short form of an element. */
  put_tag (self, 4U << 16 | EP_MAT_INT32, FIELD_NAME_BYTES);
  put_element (self, EP_MAT_INT8, names, n_fields * FIELD_NAME_BYTES);
}

void
ep_mat_stream_cells (EpMatStream *self, gsize n_rows, gsize n_columns)
{
  start_array (self, CLASS_CELL, "", n_rows, n_rows > 0 ? n_columns : 0, 1);
}

void
ep_mat_stream_end (EpMatStream *self)
{
  const gint64 start = g_array_index (self->open, gint64, self->open->len - 1);
  const gint64 size = self->offset + self->pending->len - start - 8;
  g_array_set_size (self->open, self->open->len - 1);
  if (size > EP_MAT_MOST_BYTES && self->error == NULL)
    ep_fail (&self->error, EP_ERROR_LIMIT, "%s: past the limit of 2 GB for a MAT variable",
             self->output->file->path);
  if (start >= self->offset)
    memcpy (self->pending->data + (start - self->offset) + 4, &(guint32){ (guint32) size }, 4);
  else
    write_at (self, start + 4, &(guint32){ (guint32) size }, 4);
}

void
ep_mat_stream_text (EpMatStream *self, const char *text)
{
  start_array (self, CLASS_CHAR, "", *text != '\0', (gsize) g_utf8_strlen (text, -1), 1);
  put_element (self, TYPE_UTF8, text, strlen (text));
  ep_mat_stream_end (self);
}

gint64
ep_mat_stream_numbers (EpMatStream *self, gsize n_rows, gsize n_columns, gsize n_pages,
                       const gdouble *values)
{
  const gsize size = n_rows * n_columns * n_pages * sizeof *values;
  start_array (self, CLASS_DOUBLE, "", size > 0 ? n_rows : 0, size > 0 ? n_columns : 0,
               size > 0 ? n_pages : 1);
  put_tag (self, EP_MAT_DOUBLE, size);
  flush (self);
  const gint64 room = self->offset;
  if (values != NULL)
    write_at (self, room, values, size);
  self->offset += (gint64) size;
  ep_mat_stream_end (self);
  return room;
}

void
ep_mat_stream_fill (EpMatStream *self, gint64 room, gsize first, const gdouble *values,
                    gsize n_values)
{
  write_at (self, room + (gint64) (first * sizeof *values), values, n_values * sizeof *values);
}

gboolean
ep_mat_stream_finish (EpMatStream *self, GError **error)
{
  flush (self);
  if (self->error == NULL)
    return ep_output_publish (self->output, error);
  g_propagate_error (error, g_steal_pointer (&self->error));
  return FALSE;
}
