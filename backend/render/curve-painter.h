/* The conduction curve: conduction time against the coupling interval of the extrastimulus. */
#pragma once

#include "ep-study/curves.h"

#include <cairo.h>

void ep_curve_paint (cairo_t *cr, const EpCurve *curve, gboolean dark, gdouble width_px,
                     gdouble height_px);
