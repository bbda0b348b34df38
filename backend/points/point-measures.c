#include "points/point-measures.h"

#include "points/crowding.h"

#define MOST_CROWDED_SHARE 0.5

gboolean
ep_point_voltage_is_stored (const EpPointMap *map, const EpPointSettings *settings)
{
  return map->colours[EP_COLOUR_BIPOLAR] != NULL && !settings->own_values;
}

/* The area of the triangles in @region whose mean of @values is under @limit; all of them where
 * @values is NULL. */
static gdouble
area_under_cm2 (const EpShell *shell, const EpShellRegion *region, const gdouble *values,
                gdouble limit)
{
  gdouble area_cm2 = 0;
  for (guint face = 0; face < shell->mesh->faces->len; face++) {
    const guint *corners = ep_shell_corners (shell, face);
    if ((region == NULL || region->inside[face])
        && (values == NULL
            || (values[corners[0]] + values[corners[1]] + values[corners[2]]) / 3 < limit))
      area_cm2 += ep_shell_face_cm2 (shell, face);
  }
  return area_cm2;
}

static void
count_points (EpPointFields *fields, const EpShellRegion *region, EpPointMeasures *measures)
{
  const EpPointState *state = ep_point_fields_state (fields);
  const gdouble *late_ms = ep_point_fields_at_points (fields, EP_POINTS_LATE);
  gdouble earliest_ms = NAN;
  gdouble latest_ms = NAN;
  measures->n_points = measures->n_marked = measures->n_doubtful = measures->n_fractionated = 0;
  measures->n_late = isnan (state->qrs_end_ms) ? (gdouble) NAN : 0;
  for (guint i = 0; i < state->marks->len; i++) {
    const EpPointMark *mark = &g_array_index (state->marks, EpPointMark, i);
    if (region != NULL && (state->places[i].face < 0 || !region->inside[state->places[i].face]))
      continue;
    measures->n_points++;
    if (!ep_status_is_mapped (mark->status))
      continue;
    measures->n_marked++;
    measures->n_doubtful += mark->doubtful ? 1 : 0;
    measures->n_late += late_ms[i] >= EP_LATE_POTENTIAL_MS;
    measures->n_fractionated += mark->n_deflections >= EP_FRACTIONATED_DEFLECTIONS;
    earliest_ms = mark->doubtful ? earliest_ms : fmin (earliest_ms, mark->values.lat_ms);
    latest_ms = mark->doubtful ? latest_ms : fmax (latest_ms, mark->values.lat_ms);
  }
  measures->total_ms = measures->n_marked > 1 ? latest_ms - earliest_ms : (gdouble) NAN;
}

EpPointMeasures
ep_point_measure (EpPointFields *fields, const EpShellRegion *region)
{
  const EpPointState *state = ep_point_fields_state (fields);
  const EpShell *shell = state->map->shell;
  EpPointMeasures measures = { NAN, NAN, NAN, NAN, NAN, FALSE, NAN, NAN, NAN, NAN, NAN, NAN };
  if (region != NULL && region->inside == NULL)
    return measures;
  count_points (fields, region, &measures);
  if (shell == NULL)
    return measures;
  measures.stored_voltage = ep_point_voltage_is_stored (state->map, &state->settings);
  const gdouble *voltages_mv = ep_point_fields_at_nodes (
      fields, measures.stored_voltage ? EP_POINTS_STORED_BIPOLAR : EP_POINTS_BIPOLAR);
  measures.area_cm2 = region != NULL ? area_under_cm2 (shell, region, NULL, 0) : shell->area_cm2;
  measures.volume_ml = region != NULL ? (gdouble) NAN : shell->volume_ml;
  measures.voltage_cm2 = area_under_cm2 (shell, region, voltages_mv, INFINITY);
  if (measures.voltage_cm2 > 0) {
    measures.low_cm2 = area_under_cm2 (shell, region, voltages_mv, state->settings.low_mv);
    measures.scar_cm2 = area_under_cm2 (shell, region, voltages_mv, state->settings.scar_mv);
  }
  return measures;
}

static gdouble
crowded_cm2 (const EpShell *shell, const EpShellRegion *region, const gdouble *counts,
             gdouble *mapped_cm2)
{
  *mapped_cm2 = area_under_cm2 (shell, region, counts, INFINITY);
  return *mapped_cm2 - area_under_cm2 (shell, region, counts, EP_UNCROWDED_ISOCHRONES + 0.5);
}

gdouble
ep_point_deceleration_cm2 (EpPointFields *fields, const EpShellRegion *region)
{
  const EpShell *shell = ep_point_fields_state (fields)->map->shell;
  if (shell == NULL || (region != NULL && region->inside == NULL))
    return NAN;
  const gdouble *counts = ep_point_fields_at_nodes (fields, EP_POINTS_CROWDING);
  gdouble mapped_cm2;
  const gdouble whole_cm2 = crowded_cm2 (shell, NULL, counts, &mapped_cm2);
  if (!(whole_cm2 < MOST_CROWDED_SHARE * mapped_cm2))
    return NAN;
  const gdouble own_cm2
      = region != NULL ? crowded_cm2 (shell, region, counts, &mapped_cm2) : whole_cm2;
  return mapped_cm2 > 0 ? own_cm2 : (gdouble) NAN;
}
