/* The wall of a chamber: a mesh that knows its size, and which node lies next to which. */
#pragma once

#include "geometry/box-tree.h"
#include "geometry/insertion.h"

/* No coordinate of a shell or a point is larger. */
#define EP_MAX_COORDINATE_MM 1e5

/* For each node a list: that of node i is items[first[i]] .. items[first[i + 1] - 1]. */
typedef struct {
  guint *first;
  guint *items;
} EpNodeLists;

/* Constant once it is made. */
typedef struct {
  EpMesh *mesh; /* the visible triangles; some nodes may belong to none */
  gdouble area_cm2;
  gdouble volume_ml; /* NaN where it is too open to hold one */
  gint winding;      /* 1 anticlockwise from outside, -1 clockwise; 0 without a volume */
  EpVector *normals; /* of each node, by the winding of its triangles */
  EpNodeLists faces;
  EpNodeLists neighbours;
  EpBoxTree *tree; /* of the faces */
} EpShell;

/* @faces are visible, and @cut_outs, which may be NULL, only close the volume. Both hold EpFace,
 * wound the same way round. */
EpShell *ep_shell_new (const EpVector *nodes_mm, guint n_nodes, const GArray *faces,
                       const GArray *cut_outs);
void ep_shell_free (EpShell *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpShell, ep_shell_free)

static inline const guint *
ep_shell_corners (const EpShell *self, guint face)
{
  return g_array_index (self->mesh->faces, EpFace, face).nodes;
}

static inline gboolean
ep_position_is_valid (EpVector at_mm)
{
  return fabs (at_mm.x) + fabs (at_mm.y) + fabs (at_mm.z) <= EP_MAX_COORDINATE_MM;
}

gdouble ep_shell_face_cm2 (const EpShell *self, guint face);

/* A place on a shell. */
typedef struct {
  gint face;  /* -1 for nowhere */
  guint node; /* the nearest corner of that */
  EpVector at_mm;
  gdouble off_mm; /* how far from it the point lies that it was found for */
} EpShellPlace;

/* The place that is nearest to @point_mm, and no further than @reach_mm. */
EpShellPlace ep_shell_place (const EpShell *self, EpVector point_mm, gdouble reach_mm);
