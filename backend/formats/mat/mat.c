#include "formats/mat/mat.h"

#include "formats/mat/mat-hdf5.h"
#include "formats/mat/mat-v4.h"
#include "formats/mat/mat-v5.h"

gboolean
ep_mat_recognise (const guint8 *head)
{
  return memcmp (head, "MATLAB ", 7) == 0 || memcmp (head + 124, "\0\1IM", 4) == 0
         || memcmp (head + 124, "\1\0MI", 4) == 0 || ep_mat_is_v4 (head);
}

EpMatValue *
ep_mat_read (const EpFile *file, GError **error)
{
  guint8 head[EP_MAT_HEADER_BYTES] = { 0 };
  if (!ep_file_read (file, 0, head, (gsize) MIN (file->size, EP_MAT_HEADER_BYTES), error))
    return NULL;
  g_autoptr (EpMatValue) root = ep_mat_new (NULL, NULL);
  const gboolean is_hdf5 = head[124] == 2 || head[125] == 2;
  return (ep_mat_is_v4 (head) ? ep_mat_read_v4
          : is_hdf5           ? ep_mat_read_hdf5
                              : ep_mat_read_v5) (file, root, error)
             ? g_steal_pointer (&root)
             : NULL;
}
