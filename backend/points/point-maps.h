/* From the fields of a point-by-point map to a map that can be drawn. */
#pragma once

#include "points/point-measures.h"

/* Of the EpPointKinds, as commands spell them and to be translated; NULL-terminated. */
extern const char *const ep_point_kind_names[];
extern const char *const ep_point_kind_titles[];

/* The `lead` of a site is the index of its point. @regions holds EpShellRegion, and may be NULL.
 * With a @scale of NULL, one is chosen. */
EpMap *ep_point_fields_draw (EpPointFields *fields, EpPointKind kind, const GArray *regions,
                             const EpScale *scale);
