/* Points that join a mesh after it was made, as those of the probe do. */
#pragma once

#include "geometry/mesh.h"

/* The place on a triangle that is nearest to a point. */
typedef struct {
  gdouble weights[3]; /* of the corners; they add up to 1 */
  EpVector at_mm;
  gdouble distance_mm;
  gdouble size_mm; /* the triangle's longest edge */
} EpFoot;

EpFoot ep_foot_find (const EpMesh *mesh, const EpFace *face, EpVector point_mm);

/* @mesh with @points_mm as further nodes, in their order. Where its faces were given, each point
 * splits the triangles that it lies on, and the rest stay; a point that is far from them all joins
 * none. Any other mesh is triangulated anew. With a @mesh of NULL the points stand alone. */
EpMesh *ep_mesh_with_points (const EpMesh *mesh, const EpVector *points_mm, guint n_points);
