/* Four leads side by side, which any processor's vector unit takes in one step. The operators work
 * on each of the four, and a comparison gives a mask. */
#pragma once

#include "core/base.h"

/* The most values that ep_four_median() takes. */
#define EP_MOST_IN_MEDIAN 16

typedef gfloat EpFour __attribute__ ((vector_size (16)));
typedef gint32 EpFourMask __attribute__ ((vector_size (16)));

/* The first @n_values of @values, and zeros where there are fewer than four. */
static inline EpFour
ep_four_load (const gfloat *values, guint n_values)
{
  return (EpFour){ values[0], n_values > 1 ? values[1] : 0, n_values > 2 ? values[2] : 0,
                   n_values > 3 ? values[3] : 0 };
}

static inline EpFour
ep_four_choose (EpFourMask mask, EpFour where_set, EpFour elsewhere)
{
  return (EpFour) ((mask & (EpFourMask) where_set) | (~mask & (EpFourMask) elsewhere));
}

static inline gboolean
ep_four_any (EpFourMask mask)
{
  return (mask[0] | mask[1] | mask[2] | mask[3]) != 0;
}

static inline EpFour
ep_four_min (EpFour first, EpFour second)
{
#ifdef __SSE__
  return __builtin_ia32_minps (first, second);
#else
  return ep_four_choose (first < second, first, second);
#endif
}

static inline EpFour
ep_four_max (EpFour first, EpFour second)
{
#ifdef __SSE__
  return __builtin_ia32_maxps (first, second);
#else
  return ep_four_choose (first > second, first, second);
#endif
}

static inline EpFour
ep_four_abs (EpFour values)
{
  return (EpFour) ((EpFourMask) values & G_MAXINT32);
}

/* The median of the 2 x @reach + 1 values of @ring that end at @newest. The ring's length,
 * @n_slots, is a power of two. */
static inline EpFour
ep_four_median (const EpFour *ring, guint n_slots, guint newest, guint reach)
{
  EpFour lowest[EP_MOST_IN_MEDIAN / 2] = { 0 };
  for (guint k = 0; k <= 2 * reach; k++) {
    EpFour carried = ring[(newest - k) & (n_slots - 1)];
    for (guint j = 0; j < MIN (k, reach + 1); j++) {
      const EpFour lower = ep_four_min (lowest[j], carried);
      carried = ep_four_max (lowest[j], carried);
      lowest[j] = lower;
    }
    if (k <= reach)
      lowest[k] = carried;
  }
  return lowest[reach];
}
