/* The atrioventricular groove from the ventricles' side, as a left anterior oblique view shows it:
 * the crux at the bottom and the left free wall to the right. */
#pragma once

#include "mapping/belt.h"
#include "render/map-painter.h"

/* With @answer, the answer in words goes below it. */
void ep_ring_paint (cairo_t *cr, const EpBelt *belt, const EpMapStyle *style, gboolean answer,
                    gdouble width_px, gdouble height_px);

/* Adds the sight for the site that is chosen for the probe, at @place as below. */
void ep_ring_paint_sight (cairo_t *cr, const EpBelt *belt, gdouble place, gdouble width_px,
                          gdouble height_px);

/* The place on the belt under a point, from 0 up to the number of electrodes; NaN off the ring. */
gdouble ep_ring_place_at (const EpBelt *belt, gboolean answer, gdouble width_px, gdouble height_px,
                          gdouble x_px, gdouble y_px);

/* The lead of the electrode under a point, or -1. */
gint ep_ring_lead_at (const EpBelt *belt, gboolean answer, gdouble width_px, gdouble height_px,
                      gdouble x_px, gdouble y_px);
