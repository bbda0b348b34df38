/* The maps of a window. */
#pragma once

#include "ui/map/map-view.h"
#include "ui/window/stage.h"

/* With nothing to map it shows the source's controls, or else hides itself. */
GtkWidget *ep_map_pane_new (EpStage *stage);

/* The view of the chosen array. */
EpMapView *ep_map_pane_view (GtkWidget *pane);
/* What the @index-th map of the viewer's results is. */
EpText ep_map_pane_caption (GtkWidget *pane, guint index);
void ep_map_pane_reset_cameras (GtkWidget *pane);
void ep_map_pane_set_underlay (GtkWidget *pane, GdkTexture *picture);
void ep_map_pane_set_alignment (GtkWidget *pane, const EpAlignment *alignment);

/* The controls over the maps. */
GtkWidget *ep_map_bar_new (EpStage *stage);

/* Moves the cursor through the beat, for the maps that follow it. It shows itself for those. */
GtkWidget *ep_cursor_bar_new (EpViewState *viewer);

/* What stands for the activation map of a belt. */
GtkWidget *ep_ring_pane_new (EpViewState *viewer);
