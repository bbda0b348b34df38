/* Order statistics, and round numbers. */
#pragma once

#include "core/base.h"

/* The value that @share of @values lie below, without interpolation; NaN where there are none.
 * Reorders @values, which hold no NaN. */
gfloat ep_quantile (gfloat *values, guint n_values, gdouble share);

static inline gfloat
ep_median (gfloat *values, guint n_values)
{
  return ep_quantile (values, n_values, 0.5);
}

typedef struct {
  gfloat low;
  gfloat high;
} EpRange;

/* Of one value or more, with no NaN. */
EpRange ep_range (const gfloat *values, gsize n_values);

/* Of the finite ones; `low` is above `high` where there are none. */
EpRange ep_range_of_finite (const gfloat *values, gsize n_values);

gboolean ep_all_finite (const gfloat *values, gsize n_values);

/* For sorting gdoubles, or structs that start with one. */
gint ep_compare_doubles (gconstpointer first, gconstpointer second);

/* The least of 1, 2 or 5 times a power of ten that is no less than @least. */
gdouble ep_round_step (gdouble least);
