/* The timing graph: activation time against electrode. */
#pragma once

#include "mapping/belt.h"

#include <cairo.h>

typedef struct {
  gboolean dark;
  gboolean bars;      /* otherwise a line */
  gint selected_lead; /* or -1 */
  gboolean answer;    /* the answer in words goes above it */
} EpTimingStyle;

void ep_timing_paint (cairo_t *cr, const EpBelt *belt, const EpTimingStyle *style, gdouble width_px,
                      gdouble height_px);

/* The place under @x_px, or NaN outside the graph. Rounded, it is an index into `sites`. */
gdouble ep_timing_place_at (const EpBelt *belt, const EpTimingStyle *style, gdouble width_px,
                            gdouble height_px, gdouble x_px);

/* The lead of the electrode under @x_px, or -1. */
gint ep_timing_lead_at (const EpBelt *belt, const EpTimingStyle *style, gdouble width_px,
                        gdouble height_px, gdouble x_px);
