/* Maps for ParaView. */
#pragma once

#include "mapping/map.h"

/* Writes @map as a legacy VTK file: its triangles, and its electrodes as vertices. */
gboolean ep_vtk_write (const EpMap *map, const char *path, gboolean overwrite, GError **error);
