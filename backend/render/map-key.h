/* The signs on a map, and the key that names them and its other symbols. */
#pragma once

#include "render/map-painter.h"

#define EP_BORDER_COLOUR 0xFF2BD6

/* As large as text of @text_px. An entry points at the angle @inward, in radians. */
void ep_sign_paint (cairo_t *cr, EpSignKind kind, gdouble x_px, gdouble y_px, gdouble text_px,
                    gdouble inward);

/* One line, centred on @y_px, of what time zero is and the symbols that @maps use. Its text shrinks
 * to fit @width_px. */
void ep_map_key_paint (cairo_t *cr, const EpMap *const *maps, guint n_maps, gboolean dark,
                       gdouble text_px, gdouble x_px, gdouble y_px, gdouble width_px);

/* Round a flat array: the names of its sides, or while it has none, of its corner electrodes. */
void ep_map_sides_paint (cairo_t *cr, const EpMap *map, const EpProjection *projection,
                         gboolean dark);

/* The scale of @map's colours with its unit, from @x_px rightwards and from the top down. */
void ep_colour_bar_paint (cairo_t *cr, const EpMap *map, const EpMapStyle *style, gdouble text_px,
                          gdouble x_px, gdouble height_px);
