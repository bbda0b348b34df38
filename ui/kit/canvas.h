/* A widget that Cairo paints now and then. */
#pragma once

#include "ui/kit/kit.h"

typedef void (*EpCanvasFunc) (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px);
typedef void (*EpClickFunc) (gpointer data, gdouble x_px, gdouble y_px, guint button);

/* @clicked may be NULL. */
GtkWidget *ep_canvas_new (const char *name, EpCanvasFunc paint, EpClickFunc clicked, gpointer data);

/* What @paint makes of the whole of @widget, as a picture that GTK keeps between frames. */
GskRenderNode *ep_paint_node (GtkWidget *widget, EpCanvasFunc paint, gpointer data);

/* An EpCallback for ep_watch(). */
void ep_redraw (gpointer widget);

/* Writes one line with its middle at @y_px; @align runs from 0, starting at @x_px, to 1. */
void ep_canvas_text (cairo_t *cr, const char *text, gint size_px, gdouble x_px, gdouble y_px,
                     gdouble align);

/* Says in the middle of an empty canvas why it is empty. */
void ep_canvas_note (cairo_t *cr, const char *text, gdouble width_px, gdouble height_px);
