/* The traces of a view. */
#pragma once

#include "ui/model/view.h"

/* The lanes with their names and figures; @large for a display across the room. A right
 * click opens @menu, which is NULL for a follower. */
GtkWidget *ep_trace_pane_new (EpViewState *view, gboolean large, GMenuModel *menu);
/* Opens the settings of the chosen lane. */
void ep_trace_pane_show_lane_menu (GtkWidget *pane);

/* The one lane of ep_view_new_strip(), called LIVE. */
GtkWidget *ep_trace_strip_new (EpViewState *view);

/* The controls under them, with @menu behind the button Marks. */
GtkWidget *ep_trace_bar_new (EpViewState *view, GMenuModel *menu);

/* The controls of the chosen caliper; it shows itself while calipers are in use. */
GtkWidget *ep_caliper_bar_new (EpViewState *view);
