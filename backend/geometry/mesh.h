/* The triangles between the nodes of a layout. */
#pragma once

#include "geometry/vector.h"

typedef struct {
  EpShape shape;
  guint n_nodes;
  EpVector *nodes_mm;
  GArray *faces;  /* EpFace; none for a belt, needles or nodes in a line */
  gboolean given; /* the faces came with the layout, and were not worked out */
} EpMesh;

/* Uses @faces where it has any. Otherwise flat nodes get their Delaunay triangles and a surface is
 * wrapped, both without the triangles that would bridge an area far from any node. */
EpMesh *ep_mesh_new (EpShape shape, const EpVector *nodes_mm, guint n_nodes, const GArray *faces);
void ep_mesh_free (EpMesh *mesh);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpMesh, ep_mesh_free)

/* A sock as seen from its apex, laid flat with the base round the rim. */
typedef struct {
  EpVector centre_mm;
  gdouble radius_mm;
  EpVector apex, right, up;
} EpPolar;

EpPolar ep_mesh_polar (const EpMesh *mesh);
EpVector ep_polar_flatten (const EpPolar *polar, EpVector point_mm);
EpVector *ep_mesh_polar_nodes (const EpMesh *mesh, const EpPolar *polar);
