#include "dsp/order.h"

#define FEW 36

/* Counting ranks has no branch to mispredict, which beats partitioning on a few values. */
EP_VECTORISED static gfloat
select_by_rank (const gfloat *values, guint n_values, guint rank)
{
  gfloat best = -INFINITY;
  for (guint i = 0; i < n_values; i++) {
    guint n_below = 0;
    for (guint j = 0; j < n_values; j++)
      n_below += values[j] < values[i];
    const gfloat candidate = n_below <= rank ? values[i] : -INFINITY;
    best = MAX (best, candidate);
  }
  return best;
}

/* Moves the values under @limit to the front, and returns how many they are. It swaps every value,
 * so that it too has no branch. */
static guint
partition (gfloat *values, guint n_values, gfloat limit)
{
  guint n_under = 0;
  for (guint i = 0; i < n_values; i++) {
    const gfloat value = values[i];
    values[i] = values[n_under];
    values[n_under] = value;
    n_under += value < limit;
  }
  return n_under;
}

gfloat
ep_quantile (gfloat *values, guint n_values, gdouble share)
{
  if (n_values == 0)
    return NAN;
  guint rank = (guint) MIN (share * n_values, n_values - 1);
  while (n_values > FEW) {
    const gfloat first = values[n_values / 6];
    const gfloat last = values[n_values - n_values / 6];
    const gfloat pivot = CLAMP (values[n_values / 2], MIN (first, last), MAX (first, last));
    guint n_under = partition (values, n_values, pivot);
    if (n_under == 0) {
      /* The pivot is the least, so it and its equals are taken off. */
      n_under = partition (values, n_values, nextafterf (pivot, INFINITY));
      if (rank < n_under || n_under == 0)
        return pivot;
    }
    if (rank < n_under) {
      n_values = n_under;
    } else {
      values += n_under;
      n_values -= n_under;
      rank -= n_under;
    }
  }
  return select_by_rank (values, n_values, rank);
}

typedef union {
  gfloat value;
  gint32 bits;
} Word;

/* Its own inverse. It makes the bits of floats order as integers, whose extremes vectorise. */
static inline gint32
flip (gint32 bits)
{
  return bits < 0 ? bits ^ G_MAXINT32 : bits;
}

EP_VECTORISED EpRange
ep_range (const gfloat *values, gsize n_values)
{
  gint32 low = G_MAXINT32;
  gint32 high = G_MININT32;
  for (gsize i = 0; i < n_values; i++) {
    const gint32 key = flip (((Word){ .value = values[i] }).bits);
    low = MIN (low, key);
    high = MAX (high, key);
  }
  return (EpRange){ ((Word){ .bits = flip (low) }).value, ((Word){ .bits = flip (high) }).value };
}

EpRange
ep_range_of_finite (const gfloat *values, gsize n_values)
{
  EpRange range = { INFINITY, -INFINITY };
  for (gsize i = 0; i < n_values; i++)
    if (isfinite (values[i]))
      range = (EpRange){ MIN (range.low, values[i]), MAX (range.high, values[i]) };
  return range;
}

EP_VECTORISED gboolean
ep_all_finite (const gfloat *values, gsize n_values)
{
  gint any = 0;
  for (gsize i = 0; i < n_values; i++)
    any |= !(fabsf (values[i]) <= G_MAXFLOAT);
  return any == 0;
}

gint
ep_compare_doubles (gconstpointer first, gconstpointer second)
{
  const gdouble a = *(const gdouble *) first;
  const gdouble b = *(const gdouble *) second;
  return (a > b) - (a < b);
}

gdouble
ep_round_step (gdouble least)
{
  if (!(least > 1e-30 && least < 1e30))
    return 1;
  const gdouble decade = pow (10, floor (log10 (least)));
  const gdouble digit = least / decade - 1e-9;
  return decade * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}
