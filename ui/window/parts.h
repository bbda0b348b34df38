/* The parts of a window that are in this folder. */
#pragma once

#include "ui/common/context.h"

GtkWidget *ep_header_new (EpViewState *view);
/* It says @nobody until there is a patient. */
GtkWidget *ep_patient_label_new (EpViewState *view, const char *nobody);
GtkWidget *ep_vitals_new (EpViewState *view);
GtkWidget *ep_live_strip_new (EpViewState *view);
GtkWidget *ep_status_bar_new (EpViewState *view);
GtkWidget *ep_transport_new (EpViewState *view);
GtkWidget *ep_timeline_new (EpViewState *view);
/* What stands in for the traces and maps while nothing is open. */
GtkWidget *ep_welcome_new (EpViewState *view);
/* The theatre's display: the window's traces, live and in large type, and nothing else. */
void ep_show_display (EpContext *context);
