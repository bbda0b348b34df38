/* The near field on a dark ground. */
#pragma once

#include "nearfield/view.h"
#include "render/paint.h"

/* The potentials, their slopes and the field's loop for the beat in focus, over the trends. */
void ep_nearfield_paint (cairo_t *cr, const EpNearfieldView *view, gdouble width_px,
                         gdouble height_px);

/* The trigger's signal with its level and the windows that it gave. */
void ep_nearfield_paint_strip (cairo_t *cr, const EpNearfieldView *view, gdouble width_px,
                               gdouble height_px);

/* The level that lies at @y_px in the strip. */
gdouble ep_nearfield_strip_level (const EpNearfieldView *view, gdouble width_px, gdouble height_px,
                                  gdouble y_px);
