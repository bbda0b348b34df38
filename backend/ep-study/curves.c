#include "ep-study/curves.h"

#include <math.h>
#include <string.h>

static EpCurve
take_out (EpCurves *self, guint index)
{
  const EpCurve curve = self->each[index];
  memmove (self->each + index, self->each + index + 1, (--self->n - index) * sizeof curve);
  return curve;
}

static EpCurve
take_or_start (EpCurves *self, gboolean ventricular, gdouble drive_ms)
{
  guint shortest = 0;
  for (guint i = 0; i < self->n; i++) {
    if (self->each[i].ventricular == ventricular && self->each[i].drive_ms == drive_ms)
      return take_out (self, i);
    if (self->each[i].n_points < self->each[shortest].n_points)
      shortest = i;
  }
  if (self->n == EP_MAX_CURVES)
    take_out (self, shortest);
  return (EpCurve){ ventricular, drive_ms };
}

static void
insert (EpCurve *curve, const EpCurvePoint *point)
{
  guint place = 0;
  while (place < curve->n_points && curve->points[place].coupling_ms > point->coupling_ms)
    place++;
  if (place == curve->n_points || curve->points[place].coupling_ms != point->coupling_ms) {
    if (curve->n_points == EP_MAX_CURVE_POINTS)
      return;
    memmove (curve->points + place + 1, curve->points + place,
             (curve->n_points++ - place) * sizeof *point);
  }
  curve->points[place] = *point;
}

void
ep_curves_add (EpCurves *self, gboolean ventricular, gdouble drive_ms, const EpCurvePoint *point)
{
  EpCurve curve = take_or_start (self, ventricular, drive_ms);
  insert (&curve, point);
  self->each[self->n++] = curve;
}

const EpCurve *
ep_curves_nearest (const EpCurves *self, gdouble sample)
{
  const EpCurve *nearest = NULL;
  gdouble least = INFINITY;
  for (const EpCurve *curve = self->each; curve < self->each + self->n; curve++)
    for (guint i = 0; i < curve->n_points; i++)
      if (fabs (curve->points[i].sample - sample) < least) {
        least = fabs (curve->points[i].sample - sample);
        nearest = curve;
      }
  return nearest;
}
