/* Ring sensors and the spline. */
#include "laplacian/estimators.h"

#include <lapacke.h>

#define N_MONOMIALS 10
#define DEPENDENT 1e-4 /* what is left of a monomial that the others make up on this surface */

EpRingWeights
ep_tripolar_weights (gdouble radius_mm)
{
  const gdouble square_cm2 = radius_mm * radius_mm / EP_MM2_PER_CM2;
  return (EpRingWeights){ -16 / (3 * square_cm2), 1 / (3 * square_cm2) };
}

EpRingWeights
ep_bipolar_weights (gdouble radius_mm)
{
  return (EpRingWeights){ 0, -EP_MM2_PER_CM2 / (radius_mm * radius_mm) };
}

typedef struct {
  gdouble value;
  gdouble laplacian; /* within the surface */
} Basis;

/* A surface Laplacian is that in space, less the second derivative along the normal, less the
 * curvature times the first. */
static Basis
kernel (const EpSurfacePoint *point, EpVector centre, gboolean flat)
{
  const EpVector offset = ep_vector_minus (point->at_mm, centre);
  const gdouble d = ep_vector_length (offset);
  const gdouble height = ep_vector_dot (offset, point->normal);
  if (d == 0)
    return (Basis){ 0, 0 };
  if (flat)
    return (Basis){ pow (d, 4) * log (d), d * d * (16 * log (d) + 8) };
  return (Basis){ d * d * d,
                  9 * d - 3 * height * height / d - 3 * point->curvature_per_mm * d * height };
}

/* Each is a product of two of 1, x, y and z. */
static Basis
monomial (const EpSurfacePoint *point, guint index)
{
  static const guint factors[N_MONOMIALS][2] = { { 0, 0 }, { 0, 1 }, { 0, 2 }, { 0, 3 }, { 1, 1 },
                                                 { 1, 2 }, { 1, 3 }, { 2, 2 }, { 2, 3 }, { 3, 3 } };
  const gdouble at[] = { 1, point->at_mm.x, point->at_mm.y, point->at_mm.z };
  const gdouble normal[] = { 0, point->normal.x, point->normal.y, point->normal.z };
  const guint a = factors[index][0];
  const guint b = factors[index][1];
  return (Basis){ at[a] * at[b],
                  (a == b && a > 0 ? 2 : 0) - 2 * normal[a] * normal[b]
                      - point->curvature_per_mm * (normal[a] * at[b] + normal[b] * at[a]) };
}

/* On a plane, a cylinder or a sphere some monomials are sums of the others. Lists the rest, from 1.
 */
static guint
choose_monomials (const EpSurfacePoint *points, guint n_points, lapack_int chosen[N_MONOMIALS])
{
  g_autofree gdouble *columns = g_new (gdouble, (gsize) n_points * N_MONOMIALS);
  gdouble reflectors[N_MONOMIALS];
  for (guint m = 0; m < N_MONOMIALS; m++)
    for (guint i = 0; i < n_points; i++)
      columns[m * n_points + i] = monomial (&points[i], m).value;
  memset (chosen, 0, N_MONOMIALS * sizeof *chosen);
  if (LAPACKE_dgeqp3 (LAPACK_COL_MAJOR, (lapack_int) n_points, N_MONOMIALS, columns,
                      (lapack_int) n_points, chosen, reflectors)
      != 0)
    return 0;
  guint rank = 0;
  while (rank < MIN (n_points, N_MONOMIALS)
         && fabs (columns[rank * n_points + rank]) > DEPENDENT * fabs (columns[0]))
    rank++;
  return rank;
}

/* About their mean, and within a radius of 1, which conditions the system. Returns the old radius.
 */
static gdouble
normalise (EpSurfacePoint *points, guint n_points)
{
  EpVector centre = { 0 };
  gdouble radius_mm = G_MINDOUBLE;
  for (guint i = 0; i < n_points; i++)
    centre = ep_vector_add (centre, 1.0 / n_points, points[i].at_mm);
  for (guint i = 0; i < n_points; i++)
    radius_mm = MAX (radius_mm, ep_vector_distance (points[i].at_mm, centre));
  for (guint i = 0; i < n_points; i++) {
    points[i].at_mm = ep_vector_times (1 / radius_mm, ep_vector_minus (points[i].at_mm, centre));
    points[i].curvature_per_mm *= radius_mm;
  }
  return radius_mm;
}

static gboolean
all_apart (const EpSurfacePoint *points, guint n_points)
{
  for (guint i = 0; i < n_points; i++)
    for (guint k = 0; k < i; k++)
      if (ep_vector_distance (points[i].at_mm, points[k].at_mm) < 1e-6)
        return FALSE;
  return TRUE;
}

gdouble *
ep_spline_weights (const EpSurfacePoint *points, guint n_points, gboolean flat, GError **error)
{
  g_autofree EpSurfacePoint *own = g_memdup2 (points, n_points * sizeof *points);
  const gdouble radius_mm = normalise (own, n_points);
  lapack_int chosen[N_MONOMIALS];
  const guint n_monomials = n_points > 0 ? choose_monomials (own, n_points, chosen) : 0;
  const gsize side = n_points + n_monomials;
  g_autofree gdouble *system = g_new0 (gdouble, side * side);
  g_autofree gdouble *wanted = g_new (gdouble, side * n_points);
  g_autofree lapack_int *pivots = g_new (lapack_int, side);
  /* The system is symmetric, so solving it for the Laplacians of its basis gives the weights. */
  for (gsize i = 0; i < n_points; i++)
    for (gsize k = 0; k < side; k++) {
      const Basis basis = k < n_points ? kernel (&own[i], own[k].at_mm, flat)
                                       : monomial (&own[i], (guint) chosen[k - n_points] - 1);
      system[i * side + k] = system[k * side + i] = basis.value;
      wanted[i * side + k] = basis.laplacian;
    }
  if (n_monomials < 6 || !all_apart (own, n_points)
      || LAPACKE_dgesv (LAPACK_COL_MAJOR, (lapack_int) side, (lapack_int) n_points, system,
                        (lapack_int) side, pivots, wanted, (lapack_int) side)
             != 0) {
    ep_fail (error, EP_ERROR_MISMATCH,
             "a spline needs at least three rows of electrodes, and no two in one place");
    return NULL;
  }
  gdouble *weights = g_new (gdouble, (gsize) n_points * n_points);
  for (gsize i = 0; i < n_points; i++)
    for (gsize k = 0; k < n_points; k++)
      weights[i * n_points + k] = -wanted[i * side + k] * EP_MM2_PER_CM2 / (radius_mm * radius_mm);
  return weights;
}
