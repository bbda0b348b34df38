/* The traces of a viewer. */
#pragma once

#include "ui/model/view-state.h"

/* The lanes with their names and figures; @large for a display across the room. */
GtkWidget *ep_trace_pane_new (EpViewState *viewer, gboolean large);

/* The controls under them. */
GtkWidget *ep_trace_bar_new (EpViewState *viewer);

/* The controls of the chosen caliper; it shows itself while calipers are in use. */
GtkWidget *ep_caliper_bar_new (EpViewState *viewer);

/* "412 ms, 146 bpm, 0.52 mV". */
char *ep_caliper_text (const EpCaliper *caliper, const EpSetup *setup, gdouble rate_hz);

/* Logical pixels to the millimetre on the monitor of @widget: as calibrated, or as it claims. */
gdouble ep_pixels_per_mm (GtkWidget *widget, GSettings *settings);
