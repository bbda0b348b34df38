/* The panels under the map. A panel is one file and one row of the table in panels.c. */
#pragma once

#include "ui/window/stage.h"

GtkWidget *ep_panels_new (EpStage *stage);
void ep_show_timing (EpStage *stage);

/* Each may add a button to the box @tools, which stands beside the tabs while it is shown. */
GtkWidget *ep_timing_panel_new (EpStage *stage, GtkWidget *tools);
GtkWidget *ep_trend_panel_new (EpStage *stage, GtkWidget *tools);
GtkWidget *ep_probe_panel_new (EpStage *stage, GtkWidget *tools);
GtkWidget *ep_intervals_panel_new (EpStage *stage, GtkWidget *tools);
GtkWidget *ep_pacing_panel_new (EpStage *stage, GtkWidget *tools);
GtkWidget *ep_match_panel_new (EpStage *stage, GtkWidget *tools);
GtkWidget *ep_log_panel_new (EpStage *stage, GtkWidget *tools);
GtkWidget *ep_device_panel_new (EpStage *stage, GtkWidget *tools);

gboolean ep_has_map (const EpWorkspace *workspace);
gboolean ep_has_controls (const EpWorkspace *workspace);
