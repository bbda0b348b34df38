#include "geometry/mesh.h"

#include "dsp/order.h"

#include <libqhull_r/qhull_ra.h>

/* Found by trial on the built-in layouts and the socks of docs/accuracy.md. */
static const struct {
  gdouble longest_edge, flat_depth;
} params = {
  .longest_edge = 2.6, /* times the usual longest edge of the triangles nearby */
  .flat_depth = 0.45,  /* share of its width that a nearly flat patch is deep */
};

static void
collect_facets (qhT *qh, guint n_nodes, GArray *faces)
{
  for (facetT *facet = qh->facet_list; facet != NULL && facet->next != NULL; facet = facet->next) {
    if ((qh->DELAUNAY && facet->upperdelaunay) || qh_setsize (qh, facet->vertices) != 3)
      continue;
    EpFace face;
    gboolean real = TRUE;
    for (guint k = 0; k < 3; k++) {
      face.nodes[k] = (guint) qh_pointid (qh, ((vertexT *) facet->vertices->e[k].p)->point);
      real = real && face.nodes[k] < n_nodes;
    }
    if (real)
      g_array_append_val (faces, face);
  }
}

/* A surface is pushed out on to a sphere, where every node lies on the convex hull. */
static void
run_qhull (EpMesh *mesh)
{
  const gboolean flat = mesh->shape == EP_SHAPE_FLAT;
  const guint n_axes = flat ? 2 : 3;
  const EpVector centre = ep_vector_mean (mesh->nodes_mm, mesh->n_nodes);
  g_autofree coordT *points = g_new (coordT, 3 * (gsize) mesh->n_nodes);
  for (guint i = 0; i < mesh->n_nodes; i++) {
    const EpVector offset = ep_vector_minus (mesh->nodes_mm[i], centre);
    const EpVector at = flat ? offset : ep_vector_unit (offset);
    memcpy (points + n_axes * i, (coordT[]){ at.x, at.y, at.z }, n_axes * sizeof (coordT));
  }
  /* Nodes in a line are no error here, so Qhull's complaints are dropped. */
  char complaints[64];
  FILE *sink = fmemopen (complaints, sizeof complaints, "w");
  g_autofree qhT *qh = g_new (qhT, 1);
  g_autofree char *options = g_strdup (flat ? "qhull d Qbb Qt Qz Pp" : "qhull Qt Pp");
  qh_zero (qh, sink);
  if (qh_new_qhull (qh, (int) n_axes, (int) mesh->n_nodes, points, False, options, NULL, sink) == 0)
    collect_facets (qh, mesh->n_nodes, mesh->faces);
  int n_left = 0;
  int bytes_left = 0;
  qh_freeqhull (qh, !qh_ALL);
  qh_memfreeshort (qh, &n_left, &bytes_left);
  if (sink != NULL)
    fclose (sink);
}

static gfloat
longest_edge_mm (const EpMesh *mesh, const EpFace *face)
{
  gdouble longest = 0;
  for (guint k = 0; k < 3; k++)
    longest = MAX (longest, ep_vector_distance (mesh->nodes_mm[face->nodes[k]],
                                                mesh->nodes_mm[face->nodes[(k + 1) % 3]]));
  return (gfloat) longest;
}

static void
drop_bridges (EpMesh *mesh)
{
  const guint n_faces = mesh->faces->len;
  EpFace *faces = &g_array_index (mesh->faces, EpFace, 0);
  g_autofree gfloat *lengths_mm = g_new (gfloat, n_faces);
  g_autofree gfloat *finest_mm = g_new0 (gfloat, mesh->n_nodes);
  for (guint f = 0; f < n_faces; f++) {
    lengths_mm[f] = longest_edge_mm (mesh, &faces[f]);
    for (guint k = 0; k < 3; k++) {
      gfloat *finest = &finest_mm[faces[f].nodes[k]];
      *finest = *finest > 0 ? MIN (*finest, lengths_mm[f]) : lengths_mm[f];
    }
  }
  const gfloat usual_mm = ep_median (lengths_mm, n_faces);
  guint n_kept = 0;
  for (guint f = 0; f < n_faces; f++) {
    const guint *nodes = faces[f].nodes;
    gfloat nearby[3] = { finest_mm[nodes[0]], finest_mm[nodes[1]], finest_mm[nodes[2]] };
    const gfloat local_mm = ep_median (nearby, 3);
    const gdouble length_mm = longest_edge_mm (mesh, &faces[f]);
    const gdouble area = ep_vector_length (
        ep_vector_cross (ep_vector_minus (mesh->nodes_mm[nodes[1]], mesh->nodes_mm[nodes[0]]),
                         ep_vector_minus (mesh->nodes_mm[nodes[2]], mesh->nodes_mm[nodes[0]])));
    if (length_mm <= params.longest_edge * (gdouble) CLAMP (local_mm, usual_mm, 2 * usual_mm)
        && area > 1e-4 * length_mm * length_mm)
      faces[n_kept++] = faces[f];
  }
  g_array_set_size (mesh->faces, n_kept);
}

/* A patch that is nearly flat cannot be wrapped about its own centre: it is triangulated in its
 * plane. Returns FALSE for any other surface. */
static gboolean
triangulate_patch (EpMesh *mesh)
{
  const EpVector centre = ep_vector_mean (mesh->nodes_mm, mesh->n_nodes);
  EpVector axes[3] = { { 0 } };
  gdouble reach_mm[3] = { 0 };
  for (guint axis = 0; axis < 3; axis++) {
    EpVector farthest = { 0 };
    for (guint i = 0; i < mesh->n_nodes; i++) {
      EpVector offset = ep_vector_minus (mesh->nodes_mm[i], centre);
      for (guint k = 0; k < axis; k++)
        offset = ep_vector_add (offset, -ep_vector_dot (offset, axes[k]), axes[k]);
      if (ep_vector_length (offset) > ep_vector_length (farthest))
        farthest = offset;
    }
    axes[axis] = ep_vector_unit (farthest);
    reach_mm[axis] = ep_vector_length (farthest);
  }
  if (reach_mm[2] > params.flat_depth * reach_mm[1])
    return FALSE;
  g_autofree EpVector *flat = g_new (EpVector, mesh->n_nodes);
  for (guint i = 0; i < mesh->n_nodes; i++)
    flat[i] = (EpVector){ ep_vector_dot (mesh->nodes_mm[i], axes[0]),
                          ep_vector_dot (mesh->nodes_mm[i], axes[1]), 0 };
  run_qhull (&(EpMesh){ EP_SHAPE_FLAT, mesh->n_nodes, flat, mesh->faces });
  return TRUE;
}

EpMesh *
ep_mesh_new (EpShape shape, const EpVector *nodes_mm, guint n_nodes, const GArray *faces)
{
  EpMesh *mesh = g_new (EpMesh, 1);
  *mesh = (EpMesh){ shape, n_nodes, g_memdup2 (nodes_mm, n_nodes * sizeof *nodes_mm),
                    g_array_new (FALSE, FALSE, sizeof (EpFace)) };
  if (faces != NULL && faces->len > 0) {
    g_array_append_vals (mesh->faces, faces->data, faces->len);
    mesh->given = TRUE;
  } else if (n_nodes >= 3 && (shape == EP_SHAPE_FLAT || shape == EP_SHAPE_SURFACE)) {
    if (shape == EP_SHAPE_FLAT || !triangulate_patch (mesh))
      run_qhull (mesh);
    if (mesh->faces->len > 0)
      drop_bridges (mesh);
  }
  return mesh;
}

void
ep_mesh_free (EpMesh *mesh)
{
  g_free (mesh->nodes_mm);
  g_array_unref (mesh->faces);
  g_free (mesh);
}

/* The middle of the edges that only one face has. Round a node within the surface each neighbour
 * is met twice, and cancels; on the rim two are left. */
static gboolean
find_rim (const EpMesh *mesh, EpVector *middle)
{
  g_autofree guint *unpaired = g_new0 (guint, mesh->n_nodes);
  for (guint i = 0; i < 3 * mesh->faces->len; i++) {
    const guint *nodes = g_array_index (mesh->faces, EpFace, i / 3).nodes;
    unpaired[nodes[i % 3]] ^= (nodes[(i + 1) % 3] + 1) ^ (nodes[(i + 2) % 3] + 1);
  }
  EpVector sum = { 0 };
  guint n_rim = 0;
  for (guint i = 0; i < mesh->n_nodes; i++)
    if (unpaired[i] != 0) {
      sum = ep_vector_add (sum, 1, mesh->nodes_mm[i]);
      n_rim++;
    }
  *middle = ep_vector_times (1.0 / MAX (n_rim, 1), sum);
  return n_rim > 0;
}

EpPolar
ep_mesh_polar (const EpMesh *mesh)
{
  const EpVector centre = ep_vector_mean (mesh->nodes_mm, mesh->n_nodes);
  EpVector farthest = { 0 };
  for (guint i = 0; i < mesh->n_nodes; i++)
    if (ep_vector_distance (mesh->nodes_mm[i], centre) > ep_vector_length (farthest))
      farthest = ep_vector_minus (mesh->nodes_mm[i], centre);
  const gdouble radius_mm = ep_vector_length (farthest);
  EpVector rim;
  const gboolean open = find_rim (mesh, &rim) && ep_vector_distance (rim, centre) > radius_mm / 10;
  const EpVector apex = ep_vector_unit (open ? ep_vector_minus (centre, rim) : farthest);
  const EpVector guide = fabs (apex.x) < 0.9 ? (EpVector){ 1, 0, 0 } : (EpVector){ 0, 1, 0 };
  const EpVector up = ep_vector_unit (ep_vector_cross (apex, guide));
  return (EpPolar){ centre, radius_mm, apex, ep_vector_cross (up, apex), up };
}

EpVector
ep_polar_flatten (const EpPolar *polar, EpVector point_mm)
{
  const EpVector offset = ep_vector_minus (point_mm, polar->centre_mm);
  const EpVector across
      = { ep_vector_dot (offset, polar->right), ep_vector_dot (offset, polar->up), 0 };
  const gdouble from_apex = atan2 (ep_vector_length (across), ep_vector_dot (offset, polar->apex));
  return ep_vector_times (polar->radius_mm * from_apex, ep_vector_unit (across));
}

EpVector *
ep_mesh_polar_nodes (const EpMesh *mesh, const EpPolar *polar)
{
  EpVector *flat = g_new (EpVector, mesh->n_nodes);
  for (guint i = 0; i < mesh->n_nodes; i++)
    flat[i] = ep_polar_flatten (polar, mesh->nodes_mm[i]);
  return flat;
}
