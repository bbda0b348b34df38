/* The maps of a window. */
#pragma once

#include "ui/common/context.h"
#include "ui/common/map-view.h"

/* With nothing to map it shows @controls, or else hides itself. */
GtkWidget *ep_map_pane_new (EpViewState *view, GtkWidget *controls);

/* The view of the chosen array. */
EpMapView *ep_map_pane_view (GtkWidget *pane);
/* What the @index-th map of the view's results is. */
EpText ep_map_pane_caption (GtkWidget *pane, guint index);
void ep_map_pane_reset_cameras (GtkWidget *pane);
/* The dialog that saves what @pane shows. */
void ep_show_picture (EpContext *context, GtkWidget *pane);

/* The controls over @pane. */
GtkWidget *ep_map_bar_new (EpViewState *view, GtkWidget *pane);

/* Moves the cursor through the beat, for the maps that follow it. It shows itself for those. */
GtkWidget *ep_cursor_bar_new (EpViewState *view);

/* What stands for the activation map of a belt. */
GtkWidget *ep_ring_pane_new (EpViewState *view);
