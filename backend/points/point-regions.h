/* The regions that were drawn on a map by hand, and ways along its surface. */
#pragma once

#include "mapping/map.h"
#include "points/point-edits.h"

typedef struct {
  EpText name;
  guint8 *inside;  /* for each face of the shell; NULL where the outline encloses nothing */
  GArray *outline; /* EpSegment */
} EpShellRegion;

/* The EpShellRegions of @map. The outline of each takes the shortest way from corner to corner. */
GArray *ep_point_regions_trace (const EpPointMap *map, const EpPointEdits *edits);

/* Whether two sets of edits have the same regions. */
gboolean ep_point_regions_equal (const EpPointEdits *first, const EpPointEdits *second);

/* The length of the shortest way over @shell through the places nearest to @stops_mm, which holds
 * EpVector; NaN where there is none. Appends it to the EpSegments of @way, unless that is NULL. */
gdouble ep_point_way_mm (const EpShell *shell, const GArray *stops_mm, GArray *way);
