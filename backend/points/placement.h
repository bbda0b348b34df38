/* Where the points of a map lie on its shell, and how their values spread over it. Values are
 * arrays of gdouble, with NaN for none; times wrap at a @period_ms that is not 0. */
#pragma once

#include "geometry/neighbours.h"
#include "geometry/spread.h"

/* Between points that were taken on different beats, a shorter delay is never block. */
#define EP_LEAST_POINT_BLOCK_MS 25.0

typedef struct {
  const EpShell *shell; /* borrowed */
  guint n_points;
  EpVector *at_mm;
  EpNeighbours *neighbours; /* a few mm away on the same wall, one in each direction */
  EpSpread *spread;
  gdouble reach_mm;
} EpPlacement;

/* Points whose place is nowhere take no part. */
EpPlacement *ep_placement_new (const EpShell *shell, const EpShellPlace *places, guint n_points,
                               gdouble reach_mm);
void ep_placement_free (EpPlacement *self);

/* The value at each node, from the points that are nearest along the surface. */
gdouble *ep_placement_blend (const EpPlacement *self, const gdouble *values);

/* The velocity at each point, in m/s; zero where there is none. */
EpVector *ep_placement_velocities (const EpPlacement *self, const gdouble *times_ms,
                                   gdouble period_ms);

/* As ep_placement_blend(), but it follows the @velocities and does not blend across block. */
gdouble *ep_placement_blend_times (const EpPlacement *self, const gdouble *times_ms,
                                   const EpVector *velocities, gdouble period_ms);

/* Where hardly a neighbour agrees with the time of point @index, its median difference from them;
 * otherwise NaN. At a line of block, those on its own side agree. */
gdouble ep_placement_disagreement_ms (const EpPlacement *self, const gdouble *times_ms, guint index,
                                      gdouble period_ms);
