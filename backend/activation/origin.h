/* Where a beat starts under an array, and how it spreads. */
#pragma once

#include "geometry/electrodes.h"

typedef enum {
  EP_PATTERN_UNCLEAR,
  EP_PATTERN_FOCAL,
  EP_PATTERN_PASSING, /* it enters from the array's edge */
  EP_PATTERN_REENTRY,
  EP_PATTERN_MULTIPLE,
} EpPattern;

/* As commands spell them; NULL-terminated. */
extern const char *const ep_pattern_names[];

/* Unknown values are NaN. */
typedef struct {
  EpPattern pattern;
  guint n_mapped;
  gboolean disordered; /* it is unclear although there are marks enough */
  EpVector at_mm;      /* the origin, the first of several, or where a passing wave enters */
  gdouble radius_mm;   /* how far from there it may lie */
  gdouble total_ms;    /* from the first mark to the last; in re-entry, the cycle */
} EpOrigin;

/* From the @times_ms of the electrodes of @array, which are NaN where there is no mark, and wrap
 * at @period_ms unless that is 0. @time_scale is the species' share of a human's conduction time.
 */
EpOrigin ep_origin_find (const EpElectrodes *array, const gdouble *times_ms, gdouble period_ms,
                         gdouble time_scale);

/* Makes the pattern unclear: the marks are not those of one beat. */
void ep_origin_withhold (EpOrigin *origin);

static inline gboolean
ep_origin_is_under_array (const EpOrigin *origin)
{
  return origin->pattern == EP_PATTERN_FOCAL || origin->pattern == EP_PATTERN_MULTIPLE;
}
