/* One map in GL, which turns and zooms. It knows nothing of where the map comes from. */
#pragma once

#include "render/map-painter.h"
#include "ui/kit/kit.h"
#include "ui/kit/underlay.h"

/* It emits "picked" (gint site or -1, guint button, const gfloat position_mm[3]) on a click, and
 * "turned" when it has changed its camera. */
G_DECLARE_FINAL_TYPE (EpMapView, ep_map_view, EP, MAP_VIEW, GtkGLArea)

GtkWidget *ep_map_view_new (const char *name);

/* @map may be NULL. */
void ep_map_view_show (EpMapView *self, const EpMap *map, const EpMapStyle *style);

/* Words in the corner, and a cross at @position_mm unless that is NULL or NaN. */
void ep_map_view_annotate (EpMapView *self, const char *caption, const gdouble position_mm[3]);

/* A picture that lies under a flat map; NULL for none. */
void ep_map_view_set_underlay (EpMapView *self, GdkTexture *picture, const EpAlignment *alignment);

const EpMap *ep_map_view_map (const EpMapView *self);
const EpCamera *ep_map_view_camera (const EpMapView *self);
/* Turns the starred site to the front. */
void ep_map_view_reset_camera (EpMapView *self);
void ep_map_view_turn_to (EpMapView *self, EpStandardView view);
void ep_map_view_set_camera (EpMapView *self, const EpCamera *camera);
/* Turns @site to the front, unless it can be seen well. */
void ep_map_view_reveal (EpMapView *self, guint site);
