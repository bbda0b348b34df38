/* Gain: the hardware's where it has steps, and otherwise the display's. */
#pragma once

#include "ui/model/view.h"

/* The rising gdoubles that can be chosen. */
GArray *ep_gain_steps (const EpViewState *view);

/* NaN where the display scales itself. */
gdouble ep_gain_get (const EpViewState *view, guint lead);

/* Sets it for the guints of @leads. NaN gives the display back to automatic scaling. */
void ep_gain_set (EpViewState *view, const GArray *leads, gdouble gain);

/* Fits the display, and the hardware's gains where it has any, to the signals. */
void ep_gain_fit (EpViewState *view);
