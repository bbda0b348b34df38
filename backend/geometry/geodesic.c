/* Fast marching: a triangle with two known corners is laid flat, with the source where those two
 * distances put it, and the third corner gets the straight line from there. */
#include "geometry/geodesic.h"

#include "geometry/heap.h"

/* The march goes this much past its goal, since an obtuse triangle can still shorten the way. */
#define OVERSHOOT 1.05
#define LEAST_GAIN 1e-4

/* The distance of @to_mm, by way of the edge between the nodes @first and @second. */
static gdouble
across_edge (const EpShell *shell, const gdouble *distances_mm, guint first, guint second,
             EpVector to_mm)
{
  const EpVector *nodes_mm = shell->mesh->nodes_mm;
  const gdouble near = distances_mm[first];
  const gdouble far = distances_mm[second];
  const gdouble side = ep_vector_distance (nodes_mm[first], to_mm);
  const gdouble other_side = ep_vector_distance (nodes_mm[second], to_mm);
  const gdouble by_corner = MIN (near + side, far + other_side);
  const gdouble edge = ep_vector_distance (nodes_mm[first], nodes_mm[second]);
  if (!isfinite (near + far) || !(edge > 0))
    return by_corner;
  const gdouble source_x = (near * near - far * far + edge * edge) / (2 * edge);
  const gdouble to_x = (side * side - other_side * other_side + edge * edge) / (2 * edge);
  const gdouble source_y = sqrt (near * near - source_x * source_x);
  const gdouble to_y = sqrt (MAX (side * side - to_x * to_x, 0));
  const gdouble crossing = source_x + (to_x - source_x) * source_y / (source_y + to_y);
  return crossing >= 0 && crossing <= edge ? hypot (to_x - source_x, source_y + to_y) : by_corner;
}

static gdouble
distance_of_place (const EpShell *shell, const gdouble *distances_mm, EpShellPlace place)
{
  const guint *corners = ep_shell_corners (shell, (guint) place.face);
  gdouble least_mm = INFINITY;
  for (guint k = 0; k < 3; k++) {
    const guint first = corners[k];
    const guint second = corners[(k + 1) % 3];
    /* The way does not come in over the edge that faces away from the source. */
    if (distances_mm[corners[(k + 2) % 3]] >= MIN (distances_mm[first], distances_mm[second]))
      least_mm = fmin (least_mm, across_edge (shell, distances_mm, first, second, place.at_mm));
  }
  return least_mm;
}

/* The distances from @from, of all nodes up to a little past @to; infinite beyond. */
static gdouble *
march (const EpShell *shell, EpShellPlace from, EpShellPlace to)
{
  const EpVector *nodes_mm = shell->mesh->nodes_mm;
  gdouble *distances_mm = g_new (gdouble, shell->mesh->n_nodes);
  g_autofree gdouble *offers_mm = g_new (gdouble, shell->mesh->n_nodes);
  g_autoptr (GArray) heap = ep_heap_new ();
  for (guint node = 0; node < shell->mesh->n_nodes; node++)
    distances_mm[node] = offers_mm[node] = INFINITY;
  const guint *goal = ep_shell_corners (shell, (guint) to.face);
  for (guint k = 0; k < 3; k++) {
    const guint node = ep_shell_corners (shell, (guint) from.face)[k];
    offers_mm[node] = ep_vector_distance (from.at_mm, nodes_mm[node]);
    ep_heap_push (heap, offers_mm[node], node);
  }
  for (EpHeapEntry next; ep_heap_pop (heap, &next);) {
    const guint node = next.item;
    if (next.key > offers_mm[node])
      continue;
    if (next.key
        > OVERSHOOT
              * MAX (MAX (distances_mm[goal[0]], distances_mm[goal[1]]), distances_mm[goal[2]]))
      break;
    distances_mm[node] = next.key;
    for (guint i = 3 * shell->faces.first[node]; i < 3 * shell->faces.first[node + 1]; i++) {
      const guint *corners = ep_shell_corners (shell, shell->faces.items[i / 3]);
      const guint third = corners[i % 3];
      if (third == node)
        continue;
      const gdouble offer_mm = across_edge (shell, distances_mm, corners[(i + 1) % 3],
                                            corners[(i + 2) % 3], nodes_mm[third]);
      if (offer_mm < (1 - LEAST_GAIN) * offers_mm[third]
          && offer_mm >= ep_vector_distance (from.at_mm, nodes_mm[third]) * (1 - LEAST_GAIN)) {
        offers_mm[third] = offer_mm;
        ep_heap_push (heap, offer_mm, third);
      }
    }
  }
  return distances_mm;
}

/* Along the edges, where a node costs the more the further it lies from the shortest way. */
static void
follow (const EpShell *shell, EpShellPlace from, EpShellPlace to, const gdouble *out_mm,
        gdouble length_mm, GArray *nodes)
{
  const EpVector *nodes_mm = shell->mesh->nodes_mm;
  g_autofree gdouble *back_mm = march (shell, to, from);
  g_autofree guint *towards = g_new0 (guint, shell->mesh->n_nodes); /* a node, from 1 */
  g_autofree gdouble *costs = g_new0 (gdouble, shell->mesh->n_nodes);
  g_autoptr (GArray) heap = ep_heap_new ();
  towards[to.node] = to.node + 1;
  ep_heap_push (heap, 0, to.node);
  for (EpHeapEntry next; ep_heap_pop (heap, &next) && next.item != from.node;)
    for (guint i = shell->neighbours.first[next.item];
         next.key <= costs[next.item] && i < shell->neighbours.first[next.item + 1]; i++) {
      const guint node = shell->neighbours.items[i];
      const gdouble detour_mm = fmin (fabs (out_mm[node] + back_mm[node] - length_mm), length_mm);
      const gdouble cost
          = next.key + ep_vector_distance (nodes_mm[node], nodes_mm[next.item]) * (1 + detour_mm);
      if (towards[node] == 0 || cost < costs[node]) {
        towards[node] = next.item + 1;
        costs[node] = cost;
        ep_heap_push (heap, cost, node);
      }
    }
  for (guint node = from.node; towards[node] > 0; node = towards[node] - 1) {
    g_array_append_val (nodes, node);
    if (node == to.node)
      break;
  }
}

gdouble
ep_geodesic_mm (const EpShell *shell, EpShellPlace from, EpShellPlace to, GArray *nodes)
{
  if (from.face < 0 || to.face < 0)
    return NAN;
  g_autofree gdouble *distances_mm = march (shell, from, to);
  const gdouble chord_mm = ep_vector_distance (from.at_mm, to.at_mm);
  const gdouble length_mm = from.face == to.face
                                ? chord_mm
                                : MAX (distance_of_place (shell, distances_mm, to), chord_mm);
  if (!isfinite (length_mm))
    return NAN;
  if (nodes != NULL)
    follow (shell, from, to, distances_mm, length_mm, nodes);
  return length_mm;
}

static guint64
edge_key (guint first, guint second)
{
  return (guint64) MIN (first, second) << 32 | MAX (first, second);
}

/* Gives @side to all faces that can be reached from @start without crossing one of @walls, and
 * returns their area. */
static gdouble
flood (const EpShell *shell, GHashTable *walls, guint start, guint side, guint *sides)
{
  g_autoptr (GArray) waiting
      = g_array_append_val (g_array_new (FALSE, FALSE, sizeof (guint)), start);
  gdouble area_cm2 = 0;
  sides[start] = side;
  for (guint n_done = 0; n_done < waiting->len; n_done++) {
    const guint face = g_array_index (waiting, guint, n_done);
    area_cm2 += ep_shell_face_cm2 (shell, face);
    for (guint k = 0; k < 3; k++) {
      const guint from = ep_shell_corners (shell, face)[k];
      const guint to = ep_shell_corners (shell, face)[(k + 1) % 3];
      if (from == to || g_hash_table_contains (walls, &(guint64){ edge_key (from, to) }))
        continue;
      for (guint i = shell->faces.first[from]; i < shell->faces.first[from + 1]; i++) {
        const guint other = shell->faces.items[i];
        const guint *corners = ep_shell_corners (shell, other);
        if (sides[other] == 0 && (corners[0] == to || corners[1] == to || corners[2] == to)) {
          sides[other] = side;
          g_array_append_val (waiting, other);
        }
      }
    }
  }
  return area_cm2;
}

guint8 *
ep_geodesic_enclose (const EpShell *shell, const GArray *outline)
{
  const guint n_faces = shell->mesh->faces->len;
  const guint *nodes = (const guint *) outline->data;
  g_autofree guint64 *keys = g_new (guint64, outline->len + 1);
  g_autoptr (GHashTable) walls = g_hash_table_new (g_int64_hash, g_int64_equal);
  for (guint i = 0; i < outline->len; i++) {
    keys[i] = edge_key (nodes[i], nodes[(i + 1) % outline->len]);
    g_hash_table_add (walls, &keys[i]);
  }
  g_autofree guint *sides = g_new0 (guint, n_faces + 1);
  guint n_sides = 0;
  guint largest = 0;
  gdouble largest_cm2 = -1;
  for (guint i = 0; i < outline->len; i++)
    for (guint k = shell->faces.first[nodes[i]]; k < shell->faces.first[nodes[i] + 1]; k++) {
      const guint face = shell->faces.items[k];
      const gdouble area_cm2 = sides[face] == 0 ? flood (shell, walls, face, ++n_sides, sides) : -1;
      largest = area_cm2 > largest_cm2 ? n_sides : largest;
      largest_cm2 = MAX (largest_cm2, area_cm2);
    }
  guint8 *inside = n_sides >= 2 ? g_new (guint8, n_faces) : NULL;
  for (guint f = 0; inside != NULL && f < n_faces; f++)
    inside[f] = sides[f] != 0 && sides[f] != largest;
  return inside;
}
