/* Opens and frees a reader of text. */
#include "formats/text/text-private.h"

#include <fcntl.h>

EpTextReader *
ep_text_open (const char *path, GError **error)
{
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, error);
  return file != NULL ? ep_text_open_file (file, error) : NULL;
}

EpTextReader *
ep_text_open_file (EpFile *file, GError **error)
{
  g_autoptr (EpTextReader) self = g_new0 (EpTextReader, 1);
  self->file = ep_file_ref (file);
  self->unit_bytes = 1;
  self->window = g_byte_array_new ();
  self->line = g_string_new (NULL);
  self->row = g_string_new (NULL);
  self->cells = g_ptr_array_new ();
  self->next.line = 1;
  if (file->size == 0) {
    ep_fail (error, EP_ERROR_DAMAGED, "%s: the file is empty", file->path);
    return NULL;
  }
  if (!ep_text_find_encoding (self, error))
    return NULL;
  self->place = self->next;
  ep_text_detect (self);
  return g_steal_pointer (&self);
}

void
ep_text_free (EpTextReader *self)
{
  ep_file_unref (self->file);
  g_byte_array_unref (self->window);
  g_string_free (self->line, TRUE);
  g_string_free (self->row, TRUE);
  g_ptr_array_unref (self->cells);
  g_clear_error (&self->failure);
  g_free (self);
}
