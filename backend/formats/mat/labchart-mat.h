/* LabChart's MAT export, which has every channel of every block end to end in one row. */
#pragma once

#include "formats/common/reader.h"
#include "formats/mat/mat-value.h"

gboolean ep_mat_is_labchart (const EpMatValue *root);

/* Takes @root. */
EpRecording *ep_labchart_mat_open (EpMatValue *root, const char *path, const EpOpenOptions *options,
                                   GError **error);
