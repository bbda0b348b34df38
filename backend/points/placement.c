#include "points/placement.h"

#include "dsp/order.h"

#define BLENDED_POINTS 6

static const struct {
  gdouble nearest_mm, ideal_mm, first_reach_mm, soft_mm, agree_ms, agree_m_s, agree_share;
  guint enough_neighbours, least_neighbours;
} params = {
  .nearest_mm = 1, /* a catheter's place is no surer, so a nearer point gives no direction */
  .ideal_mm = 4,
  .first_reach_mm = 6, /* the search for neighbours goes further only where this finds too few */
  .enough_neighbours = 7,
  .soft_mm = 0.5,   /* keeps the weight of a point finite on the point itself */
  .agree_ms = 8,    /* two marks agree within this, */
  .agree_m_s = 0.5, /* and the time that a wave this slow takes between them */
  .agree_share = 0.25,
  .least_neighbours = 3,
};

typedef struct {
  const EpPlacement *placement;
  const guint *points; /* of the items of the tree */
  guint own;
  EpVector across, along;
  gint chosen[EP_MAX_NEIGHBOURS]; /* in each sector */
  gdouble distances_mm[EP_MAX_NEIGHBOURS];
} Sectors;

static gdouble
try_neighbour (guint item, gdouble reach_mm, gpointer data)
{
  Sectors *self = data;
  const EpPlacement *placement = self->placement;
  const guint other = self->points[item];
  const EpVector offset = ep_vector_minus (placement->at_mm[other], placement->at_mm[self->own]);
  const gdouble distance_mm = ep_vector_length (offset);
  /* A wall that faces the other way is the far side of a fold, or another structure. */
  if (distance_mm < params.nearest_mm || distance_mm > reach_mm
      || ep_vector_dot (placement->neighbours[other].normal,
                        placement->neighbours[self->own].normal)
             <= 0)
    return reach_mm;
  const gfloat angle = atan2f ((gfloat) ep_vector_dot (offset, self->across),
                               (gfloat) ep_vector_dot (offset, self->along));
  const guint sector
      = (guint) (((gdouble) angle / (2 * G_PI) + 1) * EP_MAX_NEIGHBOURS) % EP_MAX_NEIGHBOURS;
  if (self->chosen[sector] < 0
      || fabs (distance_mm - params.ideal_mm)
             < fabs (self->distances_mm[sector] - params.ideal_mm)) {
    self->chosen[sector] = (gint) other;
    self->distances_mm[sector] = distance_mm;
  }
  return reach_mm;
}

static void
find_neighbours (EpPlacement *self, const EpBoxTree *tree, const guint *points, guint own,
                 gdouble reach_mm)
{
  EpNeighbours *neighbours = &self->neighbours[own];
  const EpVector normal = neighbours->normal;
  Sectors sectors = { self, points, own };
  sectors.across = ep_vector_unit (ep_vector_cross (
      normal, fabs (normal.x) < 0.7 ? (EpVector){ 1, 0, 0 } : (EpVector){ 0, 1, 0 }));
  sectors.along = ep_vector_cross (normal, sectors.across);
  memset (sectors.chosen, -1, sizeof sectors.chosen);
  ep_box_tree_search (tree, self->at_mm[own], reach_mm, try_neighbour, &sectors);
  neighbours->n = 0;
  for (guint k = 0; k < EP_MAX_NEIGHBOURS; k++)
    if (sectors.chosen[k] >= 0) {
      neighbours->points[neighbours->n] = (guint) sectors.chosen[k];
      neighbours->distances_mm[neighbours->n++] = (gfloat) sectors.distances_mm[k];
    }
}

EpPlacement *
ep_placement_new (const EpShell *shell, const EpShellPlace *places, guint n_points,
                  gdouble reach_mm)
{
  EpPlacement *self = g_new (EpPlacement, 1);
  *self = (EpPlacement){ shell,
                         n_points,
                         g_new0 (EpVector, n_points),
                         g_new0 (EpNeighbours, n_points),
                         ep_spread_new (shell, places, n_points, BLENDED_POINTS, reach_mm),
                         reach_mm };
  g_autofree EpBox *boxes = g_new (EpBox, n_points);
  g_autofree guint *points = g_new (guint, n_points);
  guint n = 0;
  for (guint i = 0; i < n_points; i++) {
    if (places[i].face < 0)
      continue;
    self->at_mm[i] = places[i].at_mm;
    self->neighbours[i].normal = shell->normals[places[i].node];
    boxes[n] = (EpBox){ places[i].at_mm, places[i].at_mm };
    points[n++] = i;
  }
  g_autoptr (EpBoxTree) tree = ep_box_tree_new (boxes, n);
  for (guint k = 0; k < n; k++) {
    find_neighbours (self, tree, points, points[k], params.first_reach_mm);
    if (self->neighbours[points[k]].n < params.enough_neighbours)
      find_neighbours (self, tree, points, points[k], MAX (1.5 * reach_mm, params.first_reach_mm));
  }
  return self;
}

void
ep_placement_free (EpPlacement *self)
{
  g_free (self->at_mm);
  g_free (self->neighbours);
  ep_spread_free (self->spread);
  g_free (self);
}

/* It falls with the square of the distance, and fades out where the point is about to drop from
 * the node's list, so that the field has no seams. */
static gdouble
weigh (const EpPlacement *self, guint node, guint k)
{
  const EpNearSeed *near = ep_spread_at (self->spread, node);
  const gdouble edge_mm = self->spread->counts[node] == BLENDED_POINTS
                              ? (gdouble) near[BLENDED_POINTS - 1].distance_mm
                              : self->reach_mm;
  const gdouble distance_mm = near[k].distance_mm;
  const gdouble root = (edge_mm + params.soft_mm - distance_mm) / (distance_mm + params.soft_mm);
  return root * root;
}

/* The place of the nearest point with a value in the node's list. It is -1 also where the nearest
 * and most of the others have none: tissue that was found silent is not painted over. */
static gint
find_base (const EpPlacement *self, const gdouble *values, guint node)
{
  const EpNearSeed *near = ep_spread_at (self->spread, node);
  gint base = -1;
  guint n_known = 0;
  for (guint k = self->spread->counts[node]; k-- > 0;)
    if (!isnan (values[near[k].seed])) {
      base = (gint) k;
      n_known++;
    }
  return base == 0 || 2 * n_known > self->spread->counts[node] ? base : -1;
}

gdouble *
ep_placement_blend (const EpPlacement *self, const gdouble *values)
{
  gdouble *field = g_new (gdouble, self->shell->mesh->n_nodes);
  for (guint node = 0; node < self->shell->mesh->n_nodes; node++) {
    gdouble sum = 0;
    gdouble total = 0;
    for (guint k = (guint) find_base (self, values, node); k < self->spread->counts[node]; k++) {
      const gdouble value = values[ep_spread_at (self->spread, node)[k].seed];
      const gdouble weight = isnan (value) ? 0 : weigh (self, node, k);
      sum += isnan (value) ? 0 : weight * value;
      total += weight;
    }
    field[node] = total > 0 ? sum / total : (gdouble) NAN;
  }
  return field;
}

EpVector *
ep_placement_velocities (const EpPlacement *self, const gdouble *times_ms, gdouble period_ms)
{
  EpVector *velocities = g_new0 (EpVector, self->n_points);
  for (guint i = 0; i < self->n_points; i++) {
    const EpNeighbours *own = &self->neighbours[i];
    guint n_timed = 0;
    for (guint k = 0; k < own->n; k++)
      n_timed += isnan (times_ms[own->points[k]]) ? 0 : 1;
    if (n_timed >= params.least_neighbours)
      ep_velocity_fit (self->at_mm, self->neighbours, times_ms, i, period_ms, &velocities[i]);
  }
  return velocities;
}

/* Each point foretells the time at the node from its own and its velocity. The result stays within
 * the points' own times, so that no place is earlier or later than what was measured round it. */
static gdouble
blend_time (const EpPlacement *self, const gdouble *times_ms, const EpVector *velocities,
            gdouble period_ms, guint node)
{
  const gint first = find_base (self, times_ms, node);
  if (first < 0)
    return NAN;
  const EpNearSeed *near = ep_spread_at (self->spread, node);
  const guint base = near[first].seed;
  gdouble sum = 0;
  gdouble total = 0;
  gdouble least_ms = 0;
  gdouble most_ms = 0;
  for (guint k = (guint) first; k < self->spread->counts[node]; k++) {
    const guint point = near[k].seed;
    gdouble delay_ms = times_ms[point] - times_ms[base];
    delay_ms = fabs (delay_ms) > period_ms / 2 ? ep_wrap (delay_ms, period_ms) : delay_ms;
    if (isnan (delay_ms)
        || (fabs (delay_ms) >= EP_LEAST_POINT_BLOCK_MS
            && ep_is_block (delay_ms, ep_vector_distance (self->at_mm[point], self->at_mm[base]))))
      continue;
    const EpVector offset = ep_vector_minus (self->shell->mesh->nodes_mm[node], self->at_mm[point]);
    const gdouble square = ep_vector_dot (velocities[point], velocities[point]);
    const gdouble weight = weigh (self, node, k);
    sum += weight
           * (delay_ms + (square > 0 ? ep_vector_dot (offset, velocities[point]) / square : 0));
    total += weight;
    least_ms = MIN (least_ms, delay_ms);
    most_ms = MAX (most_ms, delay_ms);
  }
  return times_ms[base] + CLAMP (sum / total, least_ms, most_ms);
}

gdouble *
ep_placement_blend_times (const EpPlacement *self, const gdouble *times_ms,
                          const EpVector *velocities, gdouble period_ms)
{
  gdouble *field = g_new (gdouble, self->shell->mesh->n_nodes);
  for (guint node = 0; node < self->shell->mesh->n_nodes; node++)
    field[node] = blend_time (self, times_ms, velocities, period_ms, node);
  return field;
}

gdouble
ep_placement_disagreement_ms (const EpPlacement *self, const gdouble *times_ms, guint index,
                              gdouble period_ms)
{
  const EpNeighbours *own = &self->neighbours[index];
  gfloat differences_ms[EP_MAX_NEIGHBOURS];
  guint n = 0;
  guint n_agreeing = 0;
  for (guint k = 0; k < own->n; k++) {
    const gdouble difference_ms
        = fabs (ep_wrap (times_ms[own->points[k]] - times_ms[index], period_ms));
    if (!isnan (difference_ms))
      differences_ms[n++] = (gfloat) difference_ms;
    n_agreeing
        += difference_ms <= params.agree_ms + (gdouble) own->distances_mm[k] / params.agree_m_s;
  }
  return n >= params.least_neighbours && n_agreeing < params.agree_share * n
             ? (gdouble) ep_median (differences_ms, n)
             : (gdouble) NAN;
}
