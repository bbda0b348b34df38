/* Version 7.3 of the MAT format. */
#pragma once

#include "formats/mat/mat-value.h"
#include "store/file.h"

/* Adds the variables of @file to @root. */
gboolean ep_mat_read_hdf5 (const EpFile *file, EpMatValue *root, GError **error);
