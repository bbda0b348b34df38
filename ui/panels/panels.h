/* The panels under the map. A panel is one file and one row of the table in panels.c. */
#pragma once

#include "ui/model/view.h"

GtkWidget *ep_panels_new (EpViewState *view);
void ep_panels_show_timing (GtkWidget *widget);

/* Each may add a button to the box @tools, which stands beside the tabs while it is shown. */
GtkWidget *ep_timing_panel_new (EpViewState *view, GtkWidget *tools);
GtkWidget *ep_trend_panel_new (EpViewState *view, GtkWidget *tools);
GtkWidget *ep_probe_panel_new (EpViewState *view, GtkWidget *tools);
GtkWidget *ep_intervals_panel_new (EpViewState *view, GtkWidget *tools);
GtkWidget *ep_pacing_panel_new (EpViewState *view, GtkWidget *tools);
GtkWidget *ep_match_panel_new (EpViewState *view, GtkWidget *tools);
GtkWidget *ep_log_panel_new (EpViewState *view, GtkWidget *tools);
GtkWidget *ep_device_panel_new (EpViewState *view, GtkWidget *tools);
/* How much room that needs where it stands in the place of a map. */
guint ep_device_panel_height_px (const EpWorkspace *workspace);
