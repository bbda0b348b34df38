/* Every seed sends a front along the edges, and a node keeps the first few that reach it. Over a
 * few mm the chord is the distance along the surface, and unlike the way along the edges it does
 * not depend on how the triangles lie. So the chord counts, unless that way is much longer: round
 * a fold or a hole. */
#include "geometry/spread.h"

#define N_STEPS 256 /* the fronts advance together, in this many steps */
#define USUAL_DETOUR 1.3

typedef struct {
  guint node;
  EpNearSeed near;
  gfloat way_mm;
} Arrival;

typedef struct {
  EpSpread *spread;
  const EpShell *shell;
  const EpShellPlace *seeds;
  gdouble reach_mm;
  guint step;
  GArray *arrivals[N_STEPS];
} Fronts;

static gboolean
has_room (const EpSpread *self, guint node, guint seed)
{
  if (self->counts[node] == self->most)
    return FALSE;
  for (guint k = 0; k < self->counts[node]; k++)
    if (ep_spread_at (self, node)[k].seed == seed)
      return FALSE;
  return TRUE;
}

static void
send_front (Fronts *fronts, guint seed, EpVector from_mm, gdouble way_mm, guint node)
{
  const EpVector at_mm = fronts->shell->mesh->nodes_mm[node];
  way_mm += ep_vector_distance (from_mm, at_mm);
  const gdouble chord_mm = ep_vector_distance (fronts->seeds[seed].at_mm, at_mm);
  const gdouble distance_mm = MAX (chord_mm, way_mm / USUAL_DETOUR);
  if (!(distance_mm <= fronts->reach_mm))
    return;
  const guint step = (guint) (distance_mm / fronts->reach_mm * (N_STEPS - 1));
  const Arrival arrival = { node, { seed, (gfloat) distance_mm }, (gfloat) way_mm };
  g_array_append_val (fronts->arrivals[MAX (step, fronts->step)], arrival);
}

static void
arrive (Fronts *fronts, Arrival arrival)
{
  EpSpread *self = fronts->spread;
  const EpNodeLists *neighbours = &fronts->shell->neighbours;
  const guint node = arrival.node;
  if (!has_room (self, node, arrival.near.seed))
    return;
  EpNearSeed *seeds = self->seeds + (gsize) node * self->most;
  guint at = self->counts[node]++;
  for (; at > 0 && seeds[at - 1].distance_mm > arrival.near.distance_mm; at--)
    seeds[at] = seeds[at - 1];
  seeds[at] = arrival.near;
  for (guint i = neighbours->first[node]; i < neighbours->first[node + 1]; i++)
    if (has_room (self, neighbours->items[i], arrival.near.seed))
      send_front (fronts, arrival.near.seed, fronts->shell->mesh->nodes_mm[node], arrival.way_mm,
                  neighbours->items[i]);
}

EpSpread *
ep_spread_new (const EpShell *shell, const EpShellPlace *seeds, guint n_seeds, guint most,
               gdouble reach_mm)
{
  const gsize n_nodes = shell->mesh->n_nodes;
  EpSpread *self = g_new (EpSpread, 1);
  *self = (EpSpread){ most, g_new0 (guint8, n_nodes + 1), g_new (EpNearSeed, n_nodes * most + 1) };
  Fronts fronts = { self, shell, seeds, reach_mm };
  for (guint step = 0; step < N_STEPS; step++)
    fronts.arrivals[step] = g_array_new (FALSE, FALSE, sizeof (Arrival));
  for (guint seed = 0; seed < n_seeds; seed++)
    for (guint k = 0; seeds[seed].face >= 0 && k < 3; k++)
      send_front (&fronts, seed, seeds[seed].at_mm, 0,
                  ep_shell_corners (shell, (guint) seeds[seed].face)[k]);
  for (; fronts.step < N_STEPS; fronts.step++) {
    g_autoptr (GArray) arrivals = fronts.arrivals[fronts.step];
    for (guint i = 0; i < arrivals->len; i++)
      arrive (&fronts, g_array_index (arrivals, Arrival, i));
  }
  return self;
}

void
ep_spread_free (EpSpread *self)
{
  g_free (self->counts);
  g_free (self->seeds);
  g_free (self);
}
