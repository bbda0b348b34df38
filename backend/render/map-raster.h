/* The surface of a solid map as an image, for one whose triangles are too many to draw one by one.
 */
#pragma once

#include "render/map-painter.h"

void ep_map_paint_raster (cairo_t *cr, const EpMap *map, const EpProjection *projection,
                          EpPalette palette);
