/* Gain: the hardware's where it has steps, and otherwise the display's. */
#pragma once

#include "ui/model/view-state.h"

/* The rising gdoubles that can be chosen. */
GArray *ep_gain_steps (const EpViewState *viewer);

/* NaN where the display scales itself. */
gdouble ep_gain_get (const EpViewState *viewer, guint lead);

/* A @gain of NaN gives the display back to automatic scaling. Tell the viewer afterwards. */
void ep_gain_set (EpViewState *viewer, guint lead, gdouble gain);

/* Fits the display, and the hardware's gains where it has any, to the signals. */
void ep_gain_fit (EpViewState *viewer);
