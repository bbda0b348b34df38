/* Draws a map with Cairo. */
#pragma once

#include "mapping/map.h"

#include <cairo.h>

typedef struct {
  EpPalette palette;
  gboolean dark;      /* on the window's ground; otherwise on paper */
  gint selected_lead; /* ringed, or -1 */
} EpMapStyle;

/* The filled bands and their contours, which the window draws in GL instead. */
void ep_map_paint_surface (cairo_t *cr, const EpMap *map, const EpProjection *projection,
                           const EpMapStyle *style);

/* All that lies over them: sites, the star, arrows, block, the colour bar and the scale bar. */
void ep_map_paint_overlay (cairo_t *cr, const EpMap *map, const EpProjection *projection,
                           const EpMapStyle *style);
