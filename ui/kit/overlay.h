/* Rectangles and text over a widget that is redrawn for every frame. GTK draws these in GL, where a
 * Cairo overlay would be painted and uploaded each time. */
#pragma once

#include "ui/kit/kit.h"

typedef struct {
  GtkWidget *widget;
  GtkSnapshot *snapshot;
} EpOverlay;

void ep_overlay_rect (const EpOverlay *overlay, const GdkRGBA *colour, gdouble x_px, gdouble y_px,
                      gdouble width_px, gdouble height_px);

/* Writes @text on a patch of the ground, with its top at @y_px, and kept inside the widget. @align
 * runs from 0, starting at @x_px, to 1, ending there. */
void ep_overlay_text (const EpOverlay *overlay, const GdkRGBA *colour, const char *text,
                      gint size_px, gdouble x_px, gdouble y_px, gdouble align);

/* The colour of a trace: see ep_view_colour(). */
GdkRGBA ep_trace_colour (guint index);

void ep_label_set_colour (GtkWidget *label, const GdkRGBA *colour);
