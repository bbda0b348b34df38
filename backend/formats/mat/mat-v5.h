/* Versions 5 to 7 of the MAT format. */
#pragma once

#include "formats/mat/mat-value.h"
#include "store/file.h"

#define EP_MAT_HEADER_BYTES 128

/* Adds the variables of @file to @root. */
gboolean ep_mat_read_v5 (const EpFile *file, EpMatValue *root, GError **error);
