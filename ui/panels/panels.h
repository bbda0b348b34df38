/* The panels under the map. A panel is one file and one row of the table in panels.c. */
#pragma once

#include "analysis/belt.h"
#include "ui/window/stage.h"

GtkWidget *ep_panels_new (EpStage *stage);
void ep_show_timing (EpStage *stage);

/* The chosen array, with the beat on the map. */
EpBelt *ep_viewer_belt (const EpViewer *viewer);

/* Each may add a button to the box @tools, which stands beside the tabs while it is shown. */
GtkWidget *ep_timing_panel_new (EpStage *stage, GtkWidget *tools);
GtkWidget *ep_ring_panel_new (EpStage *stage, GtkWidget *tools);
GtkWidget *ep_trend_panel_new (EpStage *stage, GtkWidget *tools);
GtkWidget *ep_probe_panel_new (EpStage *stage, GtkWidget *tools);
GtkWidget *ep_log_panel_new (EpStage *stage, GtkWidget *tools);
GtkWidget *ep_device_panel_new (EpStage *stage, GtkWidget *tools);
