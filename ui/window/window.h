/* The workstation's windows, and the parts that they are made of. */
#pragma once

#include "ui/window/stage.h"

/* Shows a window on @document. A @second one reviews beside the first, and closes with it. */
EpStage *ep_window_new (GtkApplication *application, EpDocument *document, gboolean second);

/* The theatre's display: the traces of @stage, live and in large type, and nothing else. */
void ep_show_display (EpStage *stage);

GtkWidget *ep_header_new (EpStage *stage);
/* Cycle length and rate in large figures. */
GtkWidget *ep_rate_label_new (EpViewState *viewer);
/* @window may be NULL for one without buttons. */
GtkWidget *ep_banner_new (EpDocument *document, GtkWidget *window);
GtkWidget *ep_status_bar_new (EpViewState *viewer);
GtkWidget *ep_transport_new (EpViewState *viewer);
GtkWidget *ep_timeline_new (EpViewState *viewer);
/* What stands in for the views while nothing is open. */
GtkWidget *ep_welcome_new (EpStage *stage);

/* Offers to mend the sessions that were interrupted. */
void ep_offer_recovery (EpStage *stage);
