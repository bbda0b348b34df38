/* A point-by-point map as text: CSV tables, and a legacy VTK file. Each row function appends the
 * header first where @text is empty. */
#pragma once

#include "points/point-measures.h"

void ep_points_append_rows (GString *text, EpPointFields *fields, gboolean anonymize);
void ep_points_append_summary (GString *text, EpPointFields *fields, gboolean anonymize);

/* A row for the whole map, and one for each of the EpShellRegions in @regions. */
void ep_points_append_regions (GString *text, EpPointFields *fields, const GArray *regions,
                               gboolean anonymize);

/* The visible triangles, with every field that has a value anywhere. VTK's text reader takes no
 * NaN, so -10000 stands for no value, as in CARTO. */
gboolean ep_points_write_vtk (EpPointFields *fields, const char *path, gboolean overwrite,
                              GError **error);
