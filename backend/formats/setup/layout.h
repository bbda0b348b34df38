/* Electrode layouts from files, or by their built-in names. */
#pragma once

#include "core/setup.h"

/* Reads a built-in layout by its name, a layout CSV or map3d geometry. */
EpLayout *ep_layout_open (const char *name_or_path, GError **error);

/* Reads a layout and adds it to @setup as the array @array_name (NULL for the layout's own name).
 * Where it does not fit, the error names the line of the file. */
gboolean ep_setup_add_layout (EpSetup *setup, const char *array_name, const char *name_or_path,
                              GError **error);
