#include "mapping/surface.h"

#include "dsp/order.h"
#include "geometry/neighbours.h"

#define N_RELAXATIONS 30
#define BAND_WIDTH 0.16 /* of a belt's radius, to either side */

/* What the known neighbours of a node say of its value. */
typedef struct {
  gdouble base;
  gdouble sum;
  gdouble weight;
  gdouble way_mm; /* the shortest way to an electrode */
  guint n_known;
  guint n_edges;
} Guess;

static void
guess_from_neighbours (const EpSurface *surface, const gdouble *values, const gdouble *ways_mm,
                       Guess *guesses)
{
  const EpMesh *mesh = surface->mesh;
  memset (guesses, 0, mesh->n_nodes * sizeof *guesses);
  for (guint i = 0; i < 6 * mesh->faces->len; i++) {
    const guint *nodes = g_array_index (mesh->faces, EpFace, i / 6).nodes;
    const guint node = nodes[i % 3];
    const guint other = nodes[(i + 1 + i % 6 / 3) % 3];
    Guess *guess = &guesses[node];
    guess->n_edges++;
    if (!isnan (surface->values[node]) || isnan (values[other]))
      continue;
    const gdouble length_mm = ep_vector_distance (mesh->nodes_mm[node], mesh->nodes_mm[other]);
    if (guess->n_known++ == 0)
      *guess = (Guess){ values[other], 0, 0, INFINITY, 1, guess->n_edges };
    guess->sum += ep_wrap (values[other] - guess->base, surface->period) / (length_mm + 1e-9);
    guess->weight += 1 / (length_mm + 1e-9);
    guess->way_mm = MIN (guess->way_mm, ways_mm[other] + length_mm);
  }
}

/* Values spread from node to node, and then settle towards the mean of their neighbours. */
static gdouble *
fill_holes (const EpSurface *surface)
{
  const guint n_nodes = surface->mesh->n_nodes;
  gdouble *values = g_memdup2 (surface->values, n_nodes * sizeof *values);
  g_autofree gdouble *ways_mm = g_new0 (gdouble, n_nodes);
  g_autofree Guess *guesses = g_new (Guess, n_nodes);
  for (guint n_left = surface->interpolated ? 0 : 1; n_left > 0; n_left--) {
    guess_from_neighbours (surface, values, ways_mm, guesses);
    for (guint i = 0; i < n_nodes; i++) {
      const Guess *guess = &guesses[i];
      if (guess->n_known == 0)
        continue;
      const gboolean bare = surface->bare != NULL && surface->bare[i];
      if (isnan (values[i])) {
        if (bare ? guess->way_mm > surface->reach_mm : 10 * guess->n_known < 6 * guess->n_edges)
          continue;
        ways_mm[i] = guess->way_mm;
        n_left = surface->bare != NULL ? N_RELAXATIONS : n_left;
      }
      values[i] = guess->base + guess->sum / guess->weight;
    }
  }
  return values;
}

static void
add_vertex (EpMap *map, EpVector at_mm, gdouble value)
{
  EpVertex vertex = { .value = (gfloat) value };
  ep_vector_store (at_mm, vertex.position_mm);
  g_array_append_val (map->vertices, vertex);
}

static EpVector
halfway (EpVector from, EpVector to)
{
  return ep_vector_times (0.5, ep_vector_add (from, 1, to));
}

/* Where the pieces of a cut triangle meet: on the line between two cuts, to keep that straight. */
static EpVector
hub_of (const EpVector at[3], const gboolean cut[3])
{
  for (guint k = 0; k < 3; k++)
    if (!cut[k] && cut[(k + 1) % 3] && cut[(k + 2) % 3])
      return halfway (halfway (at[k], at[(k + 1) % 3]), at[(k + 2) % 3]);
  return ep_vector_mean (at, 3);
}

/* Nothing is interpolated across a cut edge: each corner keeps its own third of the triangle. Edge
 * k joins corners k and k + 1. */
static void
add_cut_triangle (EpMap *map, const EpVector at[3], const gdouble values[3], const gboolean cut[3],
                  gdouble period)
{
  for (guint k = 0; k < 3; k++) {
    const guint next = (k + 1) % 3;
    const guint last = (k + 2) % 3;
    const gdouble to_next = cut[k] ? 0 : ep_wrap (values[next] - values[k], period) / 2;
    const gdouble to_last = cut[last] ? 0 : ep_wrap (values[last] - values[k], period) / 2;
    const gdouble to_middle = (to_next + to_last) * (cut[k] || cut[last] ? 1 : 2.0 / 3);
    const EpVector fan[3]
        = { halfway (at[k], at[next]), hub_of (at, cut), halfway (at[k], at[last]) };
    const gdouble rises[3] = { to_next, to_middle, to_last };
    for (guint side = 0; side < 2; side++) {
      add_vertex (map, at[k], values[k]);
      add_vertex (map, fan[side], values[k] + rises[side]);
      add_vertex (map, fan[side + 1], values[k] + rises[side + 1]);
    }
  }
}

static void
add_block (EpMap *map, const EpVector at[3], const gboolean cut[3])
{
  for (guint k = 0; k < 3; k++) {
    EpSegment segment;
    ep_vector_store (halfway (at[k], at[(k + 1) % 3]), segment.from_mm);
    ep_vector_store (hub_of (at, cut), segment.to_mm);
    if (cut[k])
      g_array_append_val (map->blocks, segment);
  }
}

/* A wave travels towards lower phase. */
static void
add_singularity (EpMap *map, const EpVector at[3], gdouble turn, EpVector outward)
{
  const EpVector normal
      = ep_vector_cross (ep_vector_minus (at[1], at[0]), ep_vector_minus (at[2], at[0]));
  EpSign singularity
      = { turn * ep_vector_dot (normal, outward) > 0 ? EP_SIGN_CLOCKWISE : EP_SIGN_ANTICLOCKWISE };
  ep_vector_store (ep_vector_mean (at, 3), singularity.position_mm);
  g_array_append_val (map->signs, singularity);
}

static gdouble
edge_mm (const EpSurface *surface, guint first, guint second)
{
  return ep_vector_distance (surface->mesh->nodes_mm[first], surface->mesh->nodes_mm[second]);
}

/* Where early meets late, the turn before this one conducted to the early node, and no two turns
 * need be equally long. */
static gboolean
is_blocked (const EpSurface *surface, guint first, guint second)
{
  const gdouble delay_ms = surface->times_ms[second] - surface->times_ms[first];
  if (fabs (delay_ms) < surface->least_block_ms
      || fabs (ep_wrap (delay_ms, surface->period_ms)) < surface->least_block_ms)
    return FALSE;
  const gdouble length_mm = edge_mm (surface, first, second);
  if (surface->cycles_ms == NULL)
    return ep_is_block (ep_wrap (delay_ms, surface->period_ms), length_mm);
  const gdouble cycle_ms
      = surface->period_ms > 0 ? surface->cycles_ms[delay_ms > 0 ? second : first] : 0;
  return !ep_can_conduct (ep_wrap (delay_ms, surface->period_ms), length_mm)
         && !ep_can_conduct (fabs (delay_ms) - cycle_ms, length_mm);
}

static void
add_face (EpMap *map, const EpSurface *surface, const gdouble *filled, const guint nodes[3],
          EpVector centre)
{
  EpVector at[3];
  gdouble values[3];
  gdouble rises[3];
  gboolean cut[3];
  if (isnan (filled[nodes[0]] + filled[nodes[1]] + filled[nodes[2]])) {
    for (guint k = 0; map->solid && k < 3; k++)
      add_vertex (map, surface->drawn_mm[nodes[k]], EP_VERTEX_BLANK);
    return;
  }
  for (guint k = 0; k < 3; k++) {
    const guint next = nodes[(k + 1) % 3];
    at[k] = surface->drawn_mm[nodes[k]];
    values[k] = filled[nodes[k]];
    rises[k] = ep_wrap (filled[next] - values[k], surface->period);
    /* Laid flat, the cap of a closed surface would lie across everything. */
    if (surface->drawn_mm != surface->mesh->nodes_mm
        && ep_vector_distance (at[k], surface->drawn_mm[next])
               > 8 * edge_mm (surface, nodes[k], next))
      return;
    cut[k] = surface->times_ms != NULL && is_blocked (surface, nodes[k], next);
  }
  const gdouble turn = rises[0] + rises[1] + rises[2];
  const gboolean winds = surface->period > 0 && fabs (turn) > surface->period / 2;
  if (winds && surface->singularities)
    add_singularity (map, at, turn,
                     map->solid ? ep_vector_minus (at[0], centre) : (EpVector){ 0, 0, 1 });
  if (cut[0] || cut[1] || cut[2] || winds) {
    add_block (map, at, cut);
    add_cut_triangle (map, at, values, cut, surface->period);
    return;
  }
  EpVertex corners[3] = { { .value = (gfloat) values[0] },
                          { .value = (gfloat) (values[0] + rises[0]) },
                          { .value = (gfloat) (values[0] - rises[2]) } };
  for (guint k = 0; k < 3; k++)
    ep_vector_store (at[k], corners[k].position_mm);
  g_array_append_vals (map->vertices, corners, 3);
}

typedef struct {
  gdouble angle;
  gdouble value;
} Bead;

/* A belt is drawn as a band, through the nodes that have a value. */
static void
add_band (EpMap *map, const EpSurface *surface)
{
  const guint n_nodes = surface->mesh->n_nodes;
  g_autoptr (GArray) beads = g_array_new (FALSE, FALSE, sizeof (Bead));
  gdouble radius_mm = 0;
  for (guint i = 0; i < n_nodes; i++) {
    const EpVector at = surface->drawn_mm[i];
    const Bead bead = { atan2 (at.y, at.x), surface->values[i] };
    radius_mm += hypot (at.x, at.y) / n_nodes;
    if (!isnan (bead.value))
      g_array_append_val (beads, bead);
  }
  g_array_sort (beads, ep_compare_doubles);
  for (guint i = 0; i < beads->len; i++) {
    const Bead from = g_array_index (beads, Bead, i);
    const Bead to = g_array_index (beads, Bead, (i + 1) % beads->len);
    const gdouble arc = to.angle - from.angle + (i + 1 == beads->len ? 2 * G_PI : 0);
    const guint n_pieces = arc < 3.5 * 2 * G_PI / n_nodes ? (guint) ceil (arc / 0.06) : 0;
    for (guint k = 0; k < 6 * n_pieces; k++) {
      static const guint8 ahead[6] = { 0, 0, 1, 1, 1, 0 };
      static const gint8 outer[6] = { -1, 1, 1, 1, -1, -1 };
      const guint edge = k / 6 + ahead[k % 6];
      const gdouble share = (gdouble) edge / n_pieces;
      const gdouble angle = from.angle + share * arc;
      add_vertex (map,
                  ep_vector_times (radius_mm * (1 + BAND_WIDTH * outer[k % 6]),
                                   (EpVector){ cos (angle), sin (angle), 0 }),
                  from.value + share * ep_wrap (to.value - from.value, surface->period));
    }
  }
}

void
ep_map_add_surface (EpMap *map, const EpSurface *surface)
{
  const EpMesh *mesh = surface->mesh;
  if (mesh->shape == EP_SHAPE_RING) {
    add_band (map, surface);
    return;
  }
  if (mesh->faces->len == 0)
    return;
  g_autofree gdouble *filled = fill_holes (surface);
  const EpVector centre = ep_vector_mean (surface->drawn_mm, mesh->n_nodes);
  for (guint f = 0; f < mesh->faces->len; f++)
    add_face (map, surface, filled, g_array_index (mesh->faces, EpFace, f).nodes, centre);
}
