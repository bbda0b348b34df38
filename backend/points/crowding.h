/* Isochronal crowding: how many of the isochrones of a map lie near each place. */
#pragma once

#include "geometry/shell.h"
#include "mapping/map.h"

/* The whole activation is cut into this many equal isochrones. */
#define EP_N_ISOCHRONES 8
#define EP_CROWDING_REACH_MM 10.0
/* A deceleration zone has more than this within reach. */
#define EP_UNCROWDED_ISOCHRONES 3

/* For each node, how many bands of @scale the @times_ms of the nodes within reach along the surface
 * fall in; NaN where it has no time itself. */
gdouble *ep_crowding_count (const EpShell *shell, const gdouble *times_ms, const EpScale *scale);
