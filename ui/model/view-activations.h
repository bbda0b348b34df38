/* Edits where every activation is marked: see ep_view_waves(). */
#pragma once

#include "ui/model/view-state.h"

/* The activation of the chosen lane at the cursor, or with no cursor its mark in the wave on the
 * map; NaN where there is none. */
gdouble ep_view_chosen_activation (const EpViewState *self);

/* As ep_edits_move_activation(), and the cursor goes with it. */
void ep_view_move_activation (EpViewState *self, guint lead, gdouble from_sample, gdouble to_sample,
                              gboolean amend);

/* Puts the cursor on the activation of @lead at @sample, and its wave on the map. */
void ep_view_choose_activation (EpViewState *self, guint lead, gdouble sample);
