/* Conduction curves: the answers to extrastimuli, for each paced chamber and drive cycle. */
#pragma once

#include <glib.h>

#define EP_MAX_CURVES 12
#define EP_MAX_CURVE_POINTS 64

/* The answer to one extrastimulus. */
typedef struct {
  gdouble sample;      /* of the extrastimulus */
  gdouble coupling_ms; /* S1-S2 */
  gboolean captured;   /* the paced chamber answered */
  gboolean conducted;  /* and so did the other */
  /* A2-H2; or from the stimulus to the other chamber, where there is no His lead or the ventricle
   * is paced. NaN where it was not conducted. */
  gdouble conduction_ms;
  gboolean to_his; /* it is A2-H2 */
} EpCurvePoint;

typedef struct {
  gboolean ventricular;
  gdouble drive_ms; /* S1-S1 */
  guint n_points;
  EpCurvePoint points[EP_MAX_CURVE_POINTS]; /* by falling coupling interval */
} EpCurve;

/* Zeroed, it is empty. */
typedef struct {
  guint n;
  EpCurve each[EP_MAX_CURVES]; /* the one that was last added to comes last */
} EpCurves;

/* @point replaces one of the same coupling interval. Where a new curve has no room, the oldest of
 * those with the fewest points goes. */
void ep_curves_add (EpCurves *self, gboolean ventricular, gdouble drive_ms,
                    const EpCurvePoint *point);

/* The curve with the extrastimulus that lies nearest to @sample, or NULL where there is none. */
const EpCurve *ep_curves_nearest (const EpCurves *self, gdouble sample);
