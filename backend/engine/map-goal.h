/* What passes between the map worker and its view: copying and comparing goals, freeing results. */
#pragma once

#include "engine/map-worker.h"

/* Makes @to hold references to the set-up and edits of @from, in place of its own. */
void ep_map_goal_assign (EpMapGoal *to, const EpMapGoal *from);

/* Whether the two order the same maps. */
gboolean ep_map_goal_same_maps (const EpMapGoal *first, const EpMapGoal *second);

/* Drops a reference to an EpMarked. */
void ep_marked_release (gpointer marked);
