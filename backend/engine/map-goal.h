/* What passes between the map worker and its view: copying and comparing goals, and keeping and
 * freeing results. */
#pragma once

#include "engine/map-worker.h"

#define EP_MAX_MARKED 256

/* Makes @to hold references to the set-up and edits of @from, in place of its own. */
void ep_map_goal_assign (EpMapGoal *to, const EpMapGoal *from);

/* Whether the two order the same maps. */
gboolean ep_map_goal_same_maps (const EpMapGoal *first, const EpMapGoal *second);

/* Drops a reference to an EpMarked. */
void ep_marked_release (gpointer marked);

/* These three work on a @list of EpMarked in order of time. The index of the first at or after
 * @sample. */
guint ep_marked_find (const GPtrArray *list, gdouble sample);
/* Takes @marked, in place of an earlier one of its beat. A full list loses its far end. */
void ep_marked_put (GPtrArray *list, EpMarked *marked);
/* Forgets those that are no longer among the EpBeatTime @beats. Returns whether there were any. */
gboolean ep_marked_forget_lost (GPtrArray *list, const GArray *beats);
