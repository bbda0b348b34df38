#include "geometry/neighbours.h"

#include "dsp/order.h"

#define N_CANDIDATES 64

/* Found by trial on the built-in layouts and the socks of docs/accuracy.md. */
static const struct {
  gdouble same_direction, reach, least_determinant, usual_quantile, fastest_m_s;
  gfloat stray_ms, stray_times;
} params = {
  .same_direction = 0.85,   /* the cosine of 32 degrees */
  .reach = 1.8,             /* times the distance at which a second direction was found */
  .least_determinant = 0.2, /* under this the neighbours lie nearly in a line */
  .stray_ms = 2,            /* a neighbour is left out of a fit that it misses by this, */
  .stray_times = 2.5F,      /* and by this many times */
  .usual_quantile = 0.4,    /* this quantile of the misses */
  .fastest_m_s = 10,        /* over twice the speed of Purkinje fibres */
};

typedef struct {
  gdouble square_mm2;
  guint point;
} Candidate;

static guint
find_nearest (const EpVector *points_mm, guint n_points, guint index, Candidate *nearest)
{
  guint n = 0;
  /* Going outwards by number meets the near ones first, so that few are inserted. */
  for (guint step = 2; step < 2 * n_points; step++) {
    const guint other = step % 2 == 0 ? index + step / 2 : index - step / 2;
    if (other >= n_points)
      continue;
    const EpVector offset = ep_vector_minus (points_mm[other], points_mm[index]);
    const gdouble square = ep_vector_dot (offset, offset);
    if (square < 1e-12 || (n == N_CANDIDATES && square >= nearest[n - 1].square_mm2))
      continue;
    guint place = n < N_CANDIDATES ? n++ : n - 1;
    for (; place > 0 && nearest[place - 1].square_mm2 > square; place--)
      nearest[place] = nearest[place - 1];
    nearest[place] = (Candidate){ square, other };
  }
  return n;
}

static void
add_neighbour (EpNeighbours *own, const EpVector *points_mm, guint index, guint other)
{
  const gdouble distance_mm = ep_vector_distance (points_mm[index], points_mm[other]);
  for (guint k = 0; k < own->n; k++)
    if (own->points[k] == other)
      return;
  if (distance_mm > 0) {
    own->points[own->n] = other;
    own->distances_mm[own->n++] = (gfloat) distance_mm;
  }
}

static EpNeighbours
surround (EpShape shape, const EpVector *points_mm, guint n_points, guint index)
{
  Candidate nearest[N_CANDIDATES];
  const guint n_nearest = find_nearest (points_mm, n_points, index, nearest);
  EpNeighbours own = { 0 };
  EpVector directions[EP_MAX_NEIGHBOURS];
  gdouble reach_mm = INFINITY;
  for (guint c = 0; c < n_nearest && own.n < EP_MAX_NEIGHBOURS; c++) {
    const gdouble distance_mm = sqrt (nearest[c].square_mm2);
    const EpVector direction
        = ep_vector_unit (ep_vector_minus (points_mm[nearest[c].point], points_mm[index]));
    gboolean fresh = distance_mm <= reach_mm;
    for (guint k = 0; k < own.n; k++)
      fresh = fresh && ep_vector_dot (direction, directions[k]) < params.same_direction;
    if (!fresh)
      continue;
    if (own.n > 0 && ep_vector_dot (direction, directions[0]) > -params.same_direction)
      reach_mm = MIN (reach_mm, params.reach * distance_mm);
    for (guint k = 0; shape != EP_SHAPE_NEEDLES && k < own.n; k++) {
      const EpVector across = ep_vector_cross (direction, directions[k]);
      own.normal
          = ep_vector_add (own.normal, ep_vector_dot (own.normal, across) < 0 ? -1 : 1, across);
    }
    directions[own.n] = direction;
    add_neighbour (&own, points_mm, index, nearest[c].point);
  }
  for (guint c = 0; c < n_nearest && own.n < 4; c++)
    add_neighbour (&own, points_mm, index, nearest[c].point);
  own.normal = ep_vector_unit (own.normal);
  return own;
}

EpNeighbours *
ep_neighbours_find (EpShape shape, const EpVector *points_mm, guint n_points)
{
  EpNeighbours *all = g_new0 (EpNeighbours, n_points);
  for (guint i = 0; i < n_points; i++) {
    if (shape != EP_SHAPE_RING)
      all[i] = surround (shape, points_mm, n_points, i);
    for (guint step = 1; shape == EP_SHAPE_RING && step <= 2; step++) {
      add_neighbour (&all[i], points_mm, i, (i + step) % n_points);
      add_neighbour (&all[i], points_mm, i, (i + 2 * n_points - step) % n_points);
    }
  }
  return all;
}

typedef struct {
  EpVector offset_mm;
  gdouble delay_ms;
  gdouble weight;
} Sample;

/* Weighted least squares through the point itself, by Cramer's rule. On a surface, one more
 * equation says that time does not change along the normal. */
static gboolean
fit_gradient (const Sample *samples, guint n_samples, EpVector normal, EpVector *gradient)
{
  EpVector rows[3] = { ep_vector_times (normal.x, normal), ep_vector_times (normal.y, normal),
                       ep_vector_times (normal.z, normal) };
  EpVector sums = { 0 };
  for (const Sample *sample = samples; sample < samples + n_samples; sample++) {
    const EpVector pull = ep_vector_times (sample->weight, sample->offset_mm);
    rows[0] = ep_vector_add (rows[0], sample->offset_mm.x, pull);
    rows[1] = ep_vector_add (rows[1], sample->offset_mm.y, pull);
    rows[2] = ep_vector_add (rows[2], sample->offset_mm.z, pull);
    sums = ep_vector_add (sums, sample->delay_ms, pull);
  }
  const EpVector minors[3]
      = { ep_vector_cross (rows[1], rows[2]), ep_vector_cross (rows[2], rows[0]),
          ep_vector_cross (rows[0], rows[1]) };
  const gdouble determinant = ep_vector_dot (rows[0], minors[0]);
  if (determinant < params.least_determinant)
    return FALSE;
  *gradient = (EpVector){ ep_vector_dot (minors[0], sums) / determinant,
                          ep_vector_dot (minors[1], sums) / determinant,
                          ep_vector_dot (minors[2], sums) / determinant };
  return TRUE;
}

/* The sample that fits so much worse than the rest that another wave must have made it, or -1. */
static gint
find_stray (const Sample *samples, guint n_samples, EpVector gradient)
{
  gfloat misfits_ms[EP_MAX_NEIGHBOURS] = { 0 };
  guint worst = 0;
  for (guint k = 0; k < n_samples; k++) {
    misfits_ms[k]
        = (gfloat) fabs (samples[k].delay_ms - ep_vector_dot (gradient, samples[k].offset_mm));
    worst = misfits_ms[k] > misfits_ms[worst] ? k : worst;
  }
  const gfloat worst_ms = misfits_ms[worst];
  return worst_ms > params.stray_ms
                 && worst_ms > params.stray_times
                                   * ep_quantile (misfits_ms, n_samples, params.usual_quantile)
             ? (gint) worst
             : -1;
}

gboolean
ep_velocity_fit (const EpVector *points_mm, const EpNeighbours *neighbours, const gdouble *times_ms,
                 guint index, gdouble period_ms, EpVector *velocity)
{
  const EpNeighbours *own = &neighbours[index];
  Sample samples[EP_MAX_NEIGHBOURS];
  guint n = 0;
  for (guint k = 0; k < own->n; k++) {
    const gdouble distance_mm = own->distances_mm[k];
    const gdouble delay_ms = ep_wrap (times_ms[own->points[k]] - times_ms[index], period_ms);
    const EpVector offset = ep_vector_minus (points_mm[own->points[k]], points_mm[index]);
    if (!isnan (delay_ms) && !ep_is_block (delay_ms, distance_mm))
      samples[n++]
          = (Sample){ ep_vector_add (offset, -ep_vector_dot (offset, own->normal), own->normal),
                      delay_ms, 1 / (distance_mm * distance_mm) };
  }
  EpVector gradient;
  if (n < 2 || !fit_gradient (samples, n, own->normal, &gradient))
    return FALSE;
  for (gint stray; n > 3 && (stray = find_stray (samples, n, gradient)) >= 0;) {
    samples[stray] = samples[--n];
    if (!fit_gradient (samples, n, own->normal, &gradient))
      break;
  }
  const gdouble square = ep_vector_dot (gradient, gradient);
  if (square < 1 / (params.fastest_m_s * params.fastest_m_s))
    return FALSE;
  *velocity = ep_vector_times (1 / square, gradient);
  return TRUE;
}
