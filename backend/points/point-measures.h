/* The size of a chamber and of its substrate. */
#pragma once

#include "points/point-fields.h"
#include "points/point-regions.h"

/* Unknown ones are NaN. */
typedef struct {
  gdouble area_cm2;
  gdouble volume_ml;
  gdouble voltage_cm2; /* how much of the area has a voltage; the next two are parts of that */
  gdouble low_cm2;
  gdouble scar_cm2;
  gboolean stored_voltage; /* those three come from the study's own colours */
  gdouble n_points;
  gdouble n_marked;
  gdouble n_doubtful;
  gdouble n_late;
  gdouble n_fractionated;
  gdouble total_ms; /* from the earliest sure mark to the latest */
} EpPointMeasures;

/* Whether the areas under @settings need no marking. */
gboolean ep_point_voltage_is_stored (const EpPointMap *map, const EpPointSettings *settings);

/* Within @region, or of the whole map where that is NULL. A triangle has the mean voltage of its
 * corners, if all have one. */
EpPointMeasures ep_point_measure (EpPointFields *fields, const EpShellRegion *region);

/* The area of the deceleration zones, in the same way. It is NaN where they cover most of what is
 * mapped: the whole activation is then so short that every isochrone is narrow. */
gdouble ep_point_deceleration_cm2 (EpPointFields *fields, const EpShellRegion *region);
