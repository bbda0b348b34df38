/* The parts of that window. They raise its actions, which are in the group "win". */
#pragma once

#include "ui/kit/dialog.h"
#include "ui/model/point-document.h"

/* Each of these three is made once the study is open. */
GtkWidget *ep_chamber_pane_new (EpPointDocument *document);
GtkWidget *ep_point_pane_new (EpPointDocument *document);
GtkWidget *ep_measures_panel_new (EpPointDocument *document);

void ep_point_actions_install (GtkWidget *window, EpPointDocument *document);

void ep_show_point_rules (GtkWidget *window, EpPointDocument *document);
void ep_show_point_export (GtkWidget *window, EpPointDocument *document);

/* The warnings on the study and on the map that is shown, one to a line. */
GString *ep_point_warnings_new (const EpPointDocument *document);
