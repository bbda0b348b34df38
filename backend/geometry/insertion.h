/* Points that join a mesh after it was made, as those of the probe do. */
#pragma once

#include "geometry/mesh.h"

/* @mesh with @points_mm as further nodes, in their order. Where its faces were given, each point
 * splits the triangles that it lies on, and the rest stay; a point that is far from them all joins
 * none. Any other mesh is triangulated anew. With a @mesh of NULL the points stand alone. */
EpMesh *ep_mesh_with_points (const EpMesh *mesh, const EpVector *points_mm, guint n_points);
