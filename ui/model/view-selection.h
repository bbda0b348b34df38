/* What the operator is working on in a view: a caliper, and the probe's site. */
#pragma once

#include "ui/model/view-state.h"

typedef struct {
  gboolean measuring;  /* a drag makes a caliper */
  gint caliper;        /* the chosen one, or -1 */
  gdouble probe_mm[3]; /* the site chosen for the probe; NaN where there is none */
  gdouble probe_place; /* the same, on a belt */
} EpViewSelection;

const EpViewSelection *ep_view_selection (const EpViewState *self);
void ep_view_set_measuring (EpViewState *self, gboolean measuring);
void ep_view_choose_caliper (EpViewState *self, gint index);
void ep_view_set_probe (EpViewState *self, const gdouble position_mm[3]);
/* Puts the probe on the belt; @place counts its electrodes from 0, or is NaN. */
void ep_view_place_probe (EpViewState *self, gdouble place);
