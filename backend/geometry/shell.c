#include "geometry/shell.h"

/* A shell whose holes are larger than this share of its wall is a patch, and holds no volume. */
#define MOST_OPEN 0.4

/* Its length is twice the area. */
static EpVector
area_vector (EpVector first, EpVector second, EpVector third)
{
  return ep_vector_cross (ep_vector_minus (second, first), ep_vector_minus (third, first));
}

static EpVector
face_vector (const EpVector *nodes_mm, const guint corners[3])
{
  return area_vector (nodes_mm[corners[0]], nodes_mm[corners[1]], nodes_mm[corners[2]]);
}

gdouble
ep_shell_face_cm2 (const EpShell *self, guint face)
{
  return ep_vector_length (face_vector (self->mesh->nodes_mm, ep_shell_corners (self, face))) / 200;
}

static EpNodeLists
list_faces (guint n_nodes, const GArray *faces)
{
  const EpNodeLists lists = { g_new0 (guint, n_nodes + 2), g_new (guint, 3 * faces->len + 1) };
  for (guint i = 0; i < 3 * faces->len; i++)
    lists.first[g_array_index (faces, EpFace, i / 3).nodes[i % 3] + 2]++;
  for (guint node = 2; node < n_nodes + 2; node++)
    lists.first[node] += lists.first[node - 1];
  for (guint i = 0; i < 3 * faces->len; i++)
    lists.items[lists.first[g_array_index (faces, EpFace, i / 3).nodes[i % 3] + 1]++] = i / 3;
  return lists;
}

static EpNodeLists
list_neighbours (const EpShell *self)
{
  const guint n_nodes = self->mesh->n_nodes;
  const EpNodeLists lists
      = { g_new0 (guint, n_nodes + 1), g_new (guint, 6 * self->mesh->faces->len + 1) };
  g_autofree guint *listed_for = g_new0 (guint, n_nodes + 1); /* a node, from 1 */
  guint n = 0;
  for (guint node = 0; node < n_nodes; node++) {
    listed_for[node] = node + 1;
    for (guint i = 3 * self->faces.first[node]; i < 3 * self->faces.first[node + 1]; i++) {
      const guint other = ep_shell_corners (self, self->faces.items[i / 3])[i % 3];
      if (listed_for[other] != node + 1)
        lists.items[n++] = other;
      listed_for[other] = node + 1;
    }
    lists.first[node + 1] = n;
  }
  return lists;
}

static void
free_lists (EpNodeLists lists)
{
  g_free (lists.first);
  g_free (lists.items);
}

typedef struct {
  guint from, to;
} Edge;

/* The edges that no other triangle runs back along. */
static GArray *
find_rims (guint n_nodes, const GArray *faces)
{
  GArray *rims = g_array_new (FALSE, FALSE, sizeof (Edge));
  const EpNodeLists lists = list_faces (n_nodes, faces);
  g_autofree guint *leads_to = g_new0 (guint, n_nodes + 1); /* a node, from 1 */
  for (guint node = 0; node < n_nodes; node++)
    for (guint pass = 0; pass < 2; pass++)
      for (guint i = 3 * lists.first[node]; i < 3 * lists.first[node + 1]; i++) {
        const guint *corners = g_array_index (faces, EpFace, lists.items[i / 3]).nodes;
        const Edge edge = { corners[i % 3], corners[(i + 1) % 3] };
        if (pass == 0 && edge.to == node)
          leads_to[edge.from] = node + 1;
        if (pass == 1 && edge.from == node && leads_to[edge.to] != node + 1)
          g_array_append_val (rims, edge);
      }
  free_lists (lists);
  return rims;
}

static guint
find_root (guint *parents, guint node)
{
  while (parents[node] != node)
    node = parents[node] = parents[parents[node]];
  return node;
}

/* Signed tetrahedra from the origin. Each hole gets a lid: a fan about the middle of its rim. */
static gdouble
measure_volume_ml (const EpVector *nodes_mm, guint n_nodes, const GArray *faces)
{
  gdouble volume = 0;
  gdouble wall = 0;
  gdouble lids = 0;
  for (guint f = 0; f < faces->len; f++) {
    const guint *corners = g_array_index (faces, EpFace, f).nodes;
    volume += ep_vector_dot (nodes_mm[corners[0]], face_vector (nodes_mm, corners));
    wall += ep_vector_length (face_vector (nodes_mm, corners));
  }
  g_autoptr (GArray) rims = find_rims (n_nodes, faces);
  const Edge *edges = (const Edge *) rims->data;
  g_autofree guint *holes = g_new (guint, n_nodes + 1);
  g_autofree guint *counts = g_new0 (guint, n_nodes + 1);
  g_autofree EpVector *sums_mm = g_new0 (EpVector, n_nodes + 1);
  for (guint node = 0; node < n_nodes; node++)
    holes[node] = node;
  for (guint i = 0; i < rims->len; i++) {
    const guint hole = find_root (holes, edges[i].to);
    holes[find_root (holes, edges[i].from)] = hole;
  }
  for (guint i = 0; i < rims->len; i++) {
    const guint hole = find_root (holes, edges[i].from);
    sums_mm[hole] = ep_vector_add (sums_mm[hole], 1, nodes_mm[edges[i].from]);
    counts[hole]++;
  }
  for (guint i = 0; i < rims->len; i++) {
    const guint hole = find_root (holes, edges[i].from);
    const EpVector middle_mm = ep_vector_times (1.0 / counts[hole], sums_mm[hole]);
    const EpVector lid = area_vector (middle_mm, nodes_mm[edges[i].to], nodes_mm[edges[i].from]);
    volume += ep_vector_dot (middle_mm, lid);
    lids += ep_vector_length (lid);
  }
  return lids < MOST_OPEN * wall ? volume / 6000 : (gdouble) NAN;
}

static EpBoxTree *
sort_faces (const EpShell *self)
{
  const guint n_faces = self->mesh->faces->len;
  g_autofree EpBox *boxes = g_new (EpBox, n_faces);
  for (guint i = 0; i < 3 * n_faces; i++) {
    const EpVector at_mm = self->mesh->nodes_mm[ep_shell_corners (self, i / 3)[i % 3]];
    const EpBox corner = { at_mm, at_mm };
    boxes[i / 3] = i % 3 == 0 ? corner : ep_box_join (boxes[i / 3], corner);
  }
  return ep_box_tree_new (boxes, n_faces);
}

EpShell *
ep_shell_new (const EpVector *nodes_mm, guint n_nodes, const GArray *faces, const GArray *cut_outs)
{
  EpShell *self = g_new0 (EpShell, 1);
  self->mesh = g_new (EpMesh, 1);
  *self->mesh
      = (EpMesh){ EP_SHAPE_SURFACE, n_nodes, g_memdup2 (nodes_mm, n_nodes * sizeof *nodes_mm),
                  g_array_copy ((GArray *) faces), TRUE };
  self->faces = list_faces (n_nodes, faces);
  self->neighbours = list_neighbours (self);
  self->tree = sort_faces (self);
  self->normals = g_new0 (EpVector, n_nodes + 1);
  for (guint f = 0; f < faces->len; f++) {
    const guint *corners = ep_shell_corners (self, f);
    const EpVector normal = face_vector (nodes_mm, corners);
    self->area_cm2 += ep_shell_face_cm2 (self, f);
    for (guint k = 0; k < 3; k++)
      self->normals[corners[k]] = ep_vector_add (self->normals[corners[k]], 1, normal);
  }
  for (guint node = 0; node < n_nodes; node++)
    self->normals[node] = ep_vector_unit (self->normals[node]);
  g_autoptr (GArray) closed = g_array_copy ((GArray *) faces);
  if (cut_outs != NULL)
    g_array_append_vals (closed, cut_outs->data, cut_outs->len);
  const gdouble signed_ml = measure_volume_ml (nodes_mm, n_nodes, closed);
  self->volume_ml = fabs (signed_ml);
  self->winding = (signed_ml > 0) - (signed_ml < 0);
  return self;
}

void
ep_shell_free (EpShell *self)
{
  ep_mesh_free (self->mesh);
  free_lists (self->faces);
  free_lists (self->neighbours);
  ep_box_tree_free (self->tree);
  g_free (self->normals);
  g_free (self);
}

typedef struct {
  const EpShell *shell;
  EpVector point_mm;
  EpShellPlace place;
} Nearest;

static gdouble
try_face (guint face, gdouble reach_mm, gpointer data)
{
  Nearest *nearest = data;
  const EpMesh *mesh = nearest->shell->mesh;
  const EpFace *own = &g_array_index (mesh->faces, EpFace, face);
  const EpFoot foot = ep_foot_find (mesh, own, nearest->point_mm);
  if (!(foot.distance_mm <= reach_mm))
    return reach_mm;
  guint corner = foot.weights[1] > foot.weights[0];
  corner = foot.weights[2] > foot.weights[corner] ? 2 : corner;
  nearest->place = (EpShellPlace){ (gint) face, own->nodes[corner], foot.at_mm, foot.distance_mm };
  return foot.distance_mm;
}

EpShellPlace
ep_shell_place (const EpShell *self, EpVector point_mm, gdouble reach_mm)
{
  Nearest nearest = { self, point_mm, { -1, 0, point_mm, NAN } };
  if (ep_position_is_valid (point_mm))
    ep_box_tree_search (self->tree, point_mm, reach_mm, try_face, &nearest);
  return nearest.place;
}
