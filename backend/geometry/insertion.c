#include "geometry/insertion.h"

/* Lengths under this share of a triangle's size are rounding errors. */
#define ROUNDING 1e-5

EpFoot
ep_foot_find (const EpMesh *mesh, const EpFace *face, EpVector point_mm)
{
  const EpVector corners[3] = { mesh->nodes_mm[face->nodes[0]], mesh->nodes_mm[face->nodes[1]],
                                mesh->nodes_mm[face->nodes[2]] };
  const EpVector normal = ep_vector_cross (ep_vector_minus (corners[1], corners[0]),
                                           ep_vector_minus (corners[2], corners[0]));
  EpFoot inside = { 0 };
  EpFoot on_edge = { .distance_mm = INFINITY };
  for (guint k = 0; k < 3; k++) {
    const EpVector edge = ep_vector_minus (corners[(k + 1) % 3], corners[k]);
    const EpVector offset = ep_vector_minus (point_mm, corners[k]);
    const gdouble share
        = fmin (fmax (ep_vector_dot (offset, edge) / ep_vector_dot (edge, edge), 0), 1);
    EpFoot foot = { .at_mm = ep_vector_add (corners[k], share, edge) };
    foot.weights[k] = 1 - share;
    foot.weights[(k + 1) % 3] = share;
    foot.distance_mm = ep_vector_distance (foot.at_mm, point_mm);
    on_edge = foot.distance_mm < on_edge.distance_mm ? foot : on_edge;
    const gdouble weight
        = ep_vector_dot (ep_vector_cross (edge, offset), normal) / ep_vector_dot (normal, normal);
    inside.weights[(k + 2) % 3] = weight;
    inside.at_mm = ep_vector_add (inside.at_mm, weight, corners[(k + 2) % 3]);
    inside.size_mm = MAX (inside.size_mm, ep_vector_length (edge));
  }
  inside.distance_mm = ep_vector_distance (inside.at_mm, point_mm);
  on_edge.size_mm = inside.size_mm;
  return inside.weights[0] >= 0 && inside.weights[1] >= 0 && inside.weights[2] >= 0 ? inside
                                                                                    : on_edge;
}

static void
insert_node (EpMesh *mesh, guint node)
{
  const guint n_faces = mesh->faces->len;
  EpFoot nearest = { .distance_mm = INFINITY };
  for (guint f = 0; f < n_faces; f++) {
    const EpFoot foot
        = ep_foot_find (mesh, &g_array_index (mesh->faces, EpFace, f), mesh->nodes_mm[node]);
    nearest = foot.distance_mm < nearest.distance_mm ? foot : nearest;
  }
  /* A point takes the place of a node only where it lies right on it. */
  const gboolean at_node
      = MAX (MAX (nearest.weights[0], nearest.weights[1]), nearest.weights[2]) > 1 - ROUNDING;
  if (nearest.distance_mm > (at_node ? ROUNDING : 1) * nearest.size_mm)
    return;
  for (guint f = n_faces; f-- > 0;) {
    const EpFace face = g_array_index (mesh->faces, EpFace, f);
    const EpFoot foot = ep_foot_find (mesh, &face, nearest.at_mm);
    if (foot.distance_mm > ROUNDING * foot.size_mm)
      continue;
    g_array_remove_index (mesh->faces, f);
    for (guint k = 0; k < 3; k++) {
      EpFace part = face;
      part.nodes[k] = node;
      if (foot.weights[k] > ROUNDING)
        g_array_append_val (mesh->faces, part);
    }
  }
}

EpMesh *
ep_mesh_with_points (const EpMesh *mesh, const EpVector *points_mm, guint n_points)
{
  const guint n_old = mesh != NULL ? mesh->n_nodes : 0;
  g_autofree EpVector *nodes_mm = g_new (EpVector, n_old + n_points);
  EpShape shape = mesh != NULL ? mesh->shape : EP_SHAPE_FLAT;
  for (guint i = 0; i < n_old + n_points; i++) {
    nodes_mm[i] = i < n_old ? mesh->nodes_mm[i] : points_mm[i - n_old];
    shape = mesh == NULL && nodes_mm[i].z != 0 ? EP_SHAPE_SURFACE : shape;
  }
  EpMesh *joint = ep_mesh_new (shape, nodes_mm, n_old + n_points,
                               mesh != NULL && mesh->given ? mesh->faces : NULL);
  for (guint node = n_old; joint->given && node < joint->n_nodes; node++)
    insert_node (joint, node);
  return joint;
}
