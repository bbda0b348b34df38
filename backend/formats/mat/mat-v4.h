/* MAT files of level 4, which have no signature: a run of matrices, each under five numbers. */
#pragma once

#include "formats/mat/mat-value.h"
#include "store/file.h"

/* Whether @head, the first 128 bytes of a file, starts with such a matrix. */
gboolean ep_mat_is_v4 (const guint8 *head);

gboolean ep_mat_read_v4 (const EpFile *file, EpMatValue *root, GError **error);
