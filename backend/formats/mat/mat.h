/* Reads a MAT file of any version. */
#pragma once

#include "formats/mat/mat-value.h"
#include "store/file.h"

/* Whether @head, the first 128 bytes of a file, is that of a MAT file of version 4 to 7.3. */
gboolean ep_mat_recognise (const guint8 *head);

EpMatValue *ep_mat_read (const EpFile *file, GError **error);
