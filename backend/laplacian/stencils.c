/* Estimators for the nodes of a mesh, from the shape of the surface round each. */
#include "dsp/order.h"
#include "laplacian/estimators.h"

#include <lapacke.h>

#define MOST_NEAR 32
#define N_TERMS 5           /* x, y, xx, yy and xy */
#define SQUARE_COSINE 0.03  /* arms of a cross are within two degrees of square */
#define WIDEST_GAP_RAD 2.97 /* between the neighbours of a node that is not on the rim */

/* The nodes round one, in its tangent plane. */
typedef struct {
  guint n_adjacent; /* these come first */
  guint n;
  guint nodes[MOST_NEAR];
  EpVector normal;
  EpVector axes[2];
  EpVector offsets_mm[MOST_NEAR]; /* z is the height above the plane */
} Patch;

static void
add_node (Patch *patch, guint centre, guint node)
{
  gboolean known = node == centre || patch->n == MOST_NEAR;
  for (guint i = 0; i < patch->n; i++)
    known = known || patch->nodes[i] == node;
  if (!known)
    patch->nodes[patch->n++] = node;
}

/* Faces may be wound either way. */
static Patch *
find_adjacent (const EpMesh *mesh)
{
  Patch *patches = g_new0 (Patch, mesh->n_nodes);
  for (guint i = 0; i < 3 * mesh->faces->len; i++) {
    const guint *nodes = g_array_index (mesh->faces, EpFace, i / 3).nodes;
    const guint centre = nodes[i % 3];
    Patch *patch = &patches[centre];
    EpVector edges[2];
    for (guint k = 0; k < 2; k++) {
      add_node (patch, centre, nodes[(i + 1 + k) % 3]);
      edges[k] = ep_vector_minus (mesh->nodes_mm[nodes[(i + 1 + k) % 3]], mesh->nodes_mm[centre]);
    }
    const EpVector normal = ep_vector_cross (edges[0], edges[1]);
    patch->normal
        = ep_vector_add (patch->normal, ep_vector_dot (patch->normal, normal) < 0 ? -1 : 1, normal);
    patch->n_adjacent = patch->n;
  }
  return patches;
}

static void
project (Patch *patch, const EpMesh *mesh, guint centre)
{
  patch->normal = ep_vector_unit (patch->normal);
  const EpVector guide = { fabs (patch->normal.x) < 0.9, fabs (patch->normal.x) >= 0.9, 0 };
  patch->axes[1] = ep_vector_unit (ep_vector_cross (patch->normal, guide));
  patch->axes[0] = ep_vector_cross (patch->axes[1], patch->normal);
  for (guint i = 0; i < patch->n; i++) {
    const EpVector offset
        = ep_vector_minus (mesh->nodes_mm[patch->nodes[i]], mesh->nodes_mm[centre]);
    patch->offsets_mm[i] = (EpVector){ ep_vector_dot (offset, patch->axes[0]),
                                       ep_vector_dot (offset, patch->axes[1]),
                                       ep_vector_dot (offset, patch->normal) };
  }
}

/* What each neighbour's excess over the centre adds to each term of the best quadratic; the nearer
 * count for more. All zeros where the fit fails. */
static void
fit_quadratic (const Patch *patch, gdouble shares[MOST_NEAR][MOST_NEAR])
{
  gdouble design[N_TERMS][MOST_NEAR];
  gdouble singular[N_TERMS];
  lapack_int rank = 0;
  memset (shares, 0, MOST_NEAR * sizeof *shares);
  for (guint i = 0; i < patch->n; i++) {
    const EpVector at = patch->offsets_mm[i];
    const gdouble terms[N_TERMS] = { at.x, at.y, at.x * at.x, at.y * at.y, at.x * at.y };
    shares[i][i] = 1 / MAX (ep_vector_dot (at, at), 1e-12);
    for (guint t = 0; t < N_TERMS; t++)
      design[t][i] = terms[t] * shares[i][i];
  }
  if (patch->n < N_TERMS
      || LAPACKE_dgelss (LAPACK_COL_MAJOR, (lapack_int) patch->n, N_TERMS, (lapack_int) patch->n,
                         design[0], MOST_NEAR, shares[0], MOST_NEAR, singular, 1e-8, &rank)
             != 0
      || rank < N_TERMS)
    memset (shares, 0, MOST_NEAR * sizeof *shares);
}

/* Widens a patch that is too small to fit, and turns its normal to that of the fitted surface. */
static void
settle (Patch *patches, const EpMesh *mesh, guint centre, gdouble shares[MOST_NEAR][MOST_NEAR])
{
  Patch *patch = &patches[centre];
  for (guint i = 0; patch->n_adjacent <= N_TERMS && i < patch->n_adjacent; i++)
    for (guint k = 0; k < patches[patch->nodes[i]].n_adjacent; k++)
      add_node (patch, centre, patches[patch->nodes[i]].nodes[k]);
  for (guint round = 0; round < 3; round++) {
    for (guint i = 0; round > 0 && i < 2 * patch->n; i++)
      patch->normal = ep_vector_add (
          patch->normal, -shares[i / 2][i % 2] * patch->offsets_mm[i / 2].z, patch->axes[i % 2]);
    project (patch, mesh, centre);
    fit_quadratic (patch, shares);
  }
}

gdouble *
ep_mesh_spline_weights (const EpMesh *mesh, GError **error)
{
  const gboolean flat = mesh->shape == EP_SHAPE_FLAT;
  g_autofree Patch *patches = find_adjacent (mesh);
  g_autofree EpSurfacePoint *points = g_new0 (EpSurfacePoint, mesh->n_nodes);
  gdouble shares[MOST_NEAR][MOST_NEAR];
  for (guint node = 0; node < mesh->n_nodes; node++) {
    points[node] = (EpSurfacePoint){ mesh->nodes_mm[node], { 0, 0, 1 } };
    if (flat)
      continue;
    if (patches[node].n_adjacent == 0) {
      ep_fail (error, EP_ERROR_MISMATCH,
               "the electrode at %g, %g, %g mm is on no face of the surface; exclude it",
               mesh->nodes_mm[node].x, mesh->nodes_mm[node].y, mesh->nodes_mm[node].z);
      return NULL;
    }
    settle (patches, mesh, node, shares);
    points[node].normal = patches[node].normal;
    for (guint i = 0; i < patches[node].n; i++)
      points[node].curvature_per_mm
          -= 2 * (shares[i][2] + shares[i][3]) * patches[node].offsets_mm[i].z;
  }
  return ep_spline_weights (points, mesh->n_nodes, flat, error);
}

static gdouble
cosine (const Patch *patch, guint first, guint second)
{
  const EpVector a = patch->offsets_mm[first];
  const EpVector b = patch->offsets_mm[second];
  return (a.x * b.x + a.y * b.y) / (hypot (a.x, a.y) * hypot (b.x, b.y));
}

static gboolean
is_surrounded (const Patch *patch)
{
  gdouble angles[MOST_NEAR];
  const guint n = patch->n_adjacent;
  for (guint i = 0; i < n; i++)
    angles[i] = atan2 (patch->offsets_mm[i].y, patch->offsets_mm[i].x);
  qsort (angles, n, sizeof *angles, ep_compare_doubles);
  gboolean surrounded = n >= 3;
  for (guint i = 0; i < n; i++)
    surrounded = surrounded
                 && (i + 1 < n ? angles[i + 1] : angles[0] + 2 * G_PI) - angles[i] < WIDEST_GAP_RAD;
  return surrounded;
}

static gint
opposite_of (const Patch *patch, guint arm)
{
  for (guint i = 0; i < patch->n_adjacent; i++)
    if (cosine (patch, arm, i) < -1 + SQUARE_COSINE * SQUARE_COSINE / 2)
      return (gint) i;
  return -1;
}

/* The smallest cross, with opposite arms side by side in @arms. */
static gboolean
find_cross (const Patch *patch, gint arms[4])
{
  gdouble least_mm = INFINITY;
  for (guint a = 0; a < patch->n_adjacent; a++)
    for (guint b = 0; b < a; b++) {
      const gint trial[4] = { (gint) a, opposite_of (patch, a), (gint) b, opposite_of (patch, b) };
      if (trial[1] < 0 || trial[3] < 0 || fabs (cosine (patch, a, b)) > SQUARE_COSINE)
        continue;
      gdouble length_mm = 0;
      for (guint k = 0; k < 4; k++)
        length_mm += ep_vector_length (patch->offsets_mm[trial[k]]);
      if (length_mm < least_mm)
        memcpy (arms, trial, sizeof trial);
      least_mm = MIN (least_mm, length_mm);
    }
  return isfinite (least_mm);
}

gdouble *
ep_mesh_five_point_weights (const EpMesh *mesh)
{
  g_autofree Patch *patches = find_adjacent (mesh);
  gdouble *weights = g_new0 (gdouble, (gsize) mesh->n_nodes * mesh->n_nodes);
  gdouble shares[MOST_NEAR][MOST_NEAR];
  for (guint node = 0; node < mesh->n_nodes; node++) {
    const Patch *patch = &patches[node];
    gdouble *row = weights + (gsize) node * mesh->n_nodes;
    gint arms[4] = { 0 };
    settle (patches, mesh, node, shares);
    if (!is_surrounded (patch))
      continue;
    const gboolean crossed = find_cross (patch, arms);
    for (guint k = 0; crossed && k < 4; k++) {
      const gdouble arm_mm = ep_vector_length (patch->offsets_mm[arms[k]]);
      const gdouble span_mm = arm_mm + ep_vector_length (patch->offsets_mm[arms[k ^ 1]]);
      row[patch->nodes[arms[k]]] = -2 * EP_MM2_PER_CM2 / (arm_mm * span_mm);
    }
    for (guint i = 0; i < patch->n; i++) {
      if (!crossed)
        row[patch->nodes[i]] = -2 * EP_MM2_PER_CM2 * (shares[i][2] + shares[i][3]);
      row[node] -= row[patch->nodes[i]];
    }
  }
  return weights;
}
