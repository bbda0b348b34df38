/* The electrodes round each electrode. */
#pragma once

#include "geometry/vector.h"

#define EP_MAX_NEIGHBOURS 10

/* Conduction slower than this between neighbours is block: 11 ms over 2 mm. */
#define EP_BLOCK_M_S 0.18

typedef struct {
  guint n;
  guint points[EP_MAX_NEIGHBOURS];
  gfloat distances_mm[EP_MAX_NEIGHBOURS]; /* rising, but for those added last to make up four */
  EpVector normal;                        /* of the surface there; zero within a volume */
} EpNeighbours;

/* For each point, the nearest in each direction. On a belt, the two before and the two after. */
EpNeighbours *ep_neighbours_find (EpShape shape, const EpVector *points_mm, guint n_points);

/* Whether a wave that takes @delay_ms over @distance_mm has met block. */
static inline gboolean
ep_is_block (gdouble delay_ms, gdouble distance_mm)
{
  return fabs (delay_ms) > MAX (distance_mm, 1.5) / EP_BLOCK_M_S;
}

/* Beside a rotor's core and in fibrosis, tissue conducts more slowly than that. Among waves, only
 * what is slower than this is block.
 */
#define EP_SLOWEST_M_S 0.09

/* Whether one activation can have caused another, @delay_ms later and @distance_mm away. */
static inline gboolean
ep_can_conduct (gdouble delay_ms, gdouble distance_mm)
{
  return !ep_is_block (delay_ms * EP_SLOWEST_M_S / EP_BLOCK_M_S, distance_mm);
}

/* The velocity at point @index, in m/s, from a plane fitted to the @times_ms of the neighbours
 * that no block cuts off. NaN times are left out; times wrap at @period_ms unless that is 0.
 * Returns FALSE where too few are left. */
gboolean ep_velocity_fit (const EpVector *points_mm, const EpNeighbours *neighbours,
                          const gdouble *times_ms, guint index, gdouble period_ms,
                          EpVector *velocity);
