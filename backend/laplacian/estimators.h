/* Estimators of minus the surface Laplacian, as weights that turn mV into mV/cm^2. Live leads, the
 * survey, the simulator and the dipole model all use these. */
#pragma once

#include "geometry/mesh.h"

#define EP_LAPLACIAN_UNIT "mV/cm\u00b2"
#define EP_MM2_PER_CM2 100.0

/* Of a ring sensor's two channels: middle ring minus centre, and outer ring minus centre. */
typedef struct {
  gdouble middle;
  gdouble outer;
} EpRingWeights;

/* @radius_mm is the middle ring's; the outer one has twice that. */
EpRingWeights ep_tripolar_weights (gdouble radius_mm);
EpRingWeights ep_bipolar_weights (gdouble radius_mm);

typedef struct {
  EpVector at_mm;
  EpVector normal;
  gdouble curvature_per_mm; /* the divergence of the normal: 1 / R on a cylinder */
} EpSurfacePoint;

/* The three below return weights as [estimate][electrode], to be freed with g_free(). */

/* Of a spline through the potentials: kernel d^4 log d where the points are @flat (z is 0), and
 * otherwise d^3, plus a quadratic. Fails with EP_ERROR_MISMATCH where they determine none. */
gdouble *ep_spline_weights (const EpSurfacePoint *points, guint n_points, gboolean flat,
                            GError **error);

/* The same for the nodes of @mesh, with normals and curvature fitted to their neighbours. */
gdouble *ep_mesh_spline_weights (const EpMesh *mesh, GError **error);

/* The five-point formula where a node's neighbours form a cross, and otherwise that of a quadratic
 * fitted to them. A node on the rim has only zeros. */
gdouble *ep_mesh_five_point_weights (const EpMesh *mesh);
