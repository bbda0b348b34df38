/* Points and directions in three dimensions. */
#pragma once

#include "core/layout.h"

typedef struct {
  gdouble x, y, z;
} EpVector;

static inline EpVector
ep_vector_of (const gfloat at[3])
{
  return (EpVector){ at[0], at[1], at[2] };
}

static inline EpVector
ep_vector_of_node (const EpNode *node)
{
  return (EpVector){ node->x_mm, node->y_mm, node->z_mm };
}

static inline void
ep_vector_store (EpVector a, gfloat at[3])
{
  at[0] = (gfloat) a.x;
  at[1] = (gfloat) a.y;
  at[2] = (gfloat) a.z;
}

/* @a + @factor x @b */
static inline EpVector
ep_vector_add (EpVector a, gdouble factor, EpVector b)
{
  return (EpVector){ a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z };
}

static inline EpVector
ep_vector_minus (EpVector a, EpVector b)
{
  return ep_vector_add (a, -1, b);
}

static inline EpVector
ep_vector_times (gdouble factor, EpVector a)
{
  return (EpVector){ factor * a.x, factor * a.y, factor * a.z };
}

static inline gdouble
ep_vector_dot (EpVector a, EpVector b)
{
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline EpVector
ep_vector_cross (EpVector a, EpVector b)
{
  return (EpVector){ a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x };
}

static inline gdouble
ep_vector_length (EpVector a)
{
  return sqrt (ep_vector_dot (a, a));
}

static inline gdouble
ep_vector_distance (EpVector a, EpVector b)
{
  return ep_vector_length (ep_vector_minus (a, b));
}

/* Zero stays zero. */
static inline EpVector
ep_vector_unit (EpVector a)
{
  const gdouble length = ep_vector_length (a);
  return length > 0 ? ep_vector_times (1 / length, a) : a;
}

/* In radians from @a to @b, counter-clockwise as seen from the tip of the unit vector @normal. */
static inline gdouble
ep_vector_angle (EpVector a, EpVector b, EpVector normal)
{
  return atan2 (ep_vector_dot (ep_vector_cross (a, b), normal),
                ep_vector_dot (a, b) - ep_vector_dot (a, normal) * ep_vector_dot (b, normal));
}

static inline EpVector
ep_vector_mean (const EpVector *points, guint n_points)
{
  EpVector mean = { 0 };
  for (guint i = 0; i < n_points; i++)
    mean = ep_vector_add (mean, 1.0 / n_points, points[i]);
  return mean;
}

/* @difference brought within half a @period of 0; as it is where @period is 0. */
static inline gdouble
ep_wrap (gdouble difference, gdouble period)
{
  return period > 0 && !(fabs (difference) < period / 2)
             ? difference - period * floor (difference / period + 0.5)
             : difference;
}
