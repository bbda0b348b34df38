#include "formats/points/point-tables.h"

#include "core/cell.h"
#include "formats/points/point-labels.h"
#include "store/file.h"

#define VTK_NO_VALUE (-10000.0)

static gdouble
to_places (gdouble value, gint places)
{
  return round (value * pow (10, places)) / pow (10, places) + 0.0;
}

/* 1 or 0, or NaN where @value is. */
static gdouble
at_least (gdouble value, gdouble limit)
{
  return isnan (value) ? value : value >= limit;
}

void
ep_points_append_rows (GString *text, EpPointFields *fields, gboolean anonymize)
{
  const EpPointState *state = ep_point_fields_state (fields);
  const EpPointMap *map = state->map;
  const EpText name = ep_label_point_map (map, anonymize);
  const gdouble *speeds = ep_point_fields_at_points (fields, EP_POINTS_VELOCITY);
  const gdouble *late_ms = ep_point_fields_at_points (fields, EP_POINTS_LATE);
  if (text->len == 0)
    g_string_append (text, "map,point,x_mm,y_mm,z_mm,lat_ms,bipolar_mv,unipolar_mv,stored_lat_ms,"
                           "stored_bipolar_mv,status,"
                           "stored_unipolar_mv,doubtful,speed_m_s,first_ms,last_ms,deflections,"
                           "late,fractionated,off_shell_mm,tags\n");
  for (guint i = 0; i < map->points->len; i++) {
    const EpPoint *point = ep_point_map_at (map, i);
    const EpPointMark *mark = &g_array_index (state->marks, EpPointMark, i);
    const EpPointValues *stored = &mark->source.stored;
    ep_cells_append_row (
        text, "ssddddddddsddddddddds", name, ep_label_point (map, i, anonymize),
        to_places (point->at_mm.x, 4), to_places (point->at_mm.y, 4), to_places (point->at_mm.z, 4),
        to_places (mark->values.lat_ms, 1), to_places (mark->values.bipolar_mv, 4),
        to_places (mark->values.unipolar_mv, 4), to_places (stored->lat_ms, 1),
        to_places (stored->bipolar_mv, 4), ep_status_names[mark->status],
        to_places (stored->unipolar_mv, 4), mark->doubtful ? 1.0 : 0.0, to_places (speeds[i], 3),
        to_places (mark->first_ms, 1), to_places (mark->last_ms, 1), mark->n_deflections,
        at_least (late_ms[i], EP_LATE_POTENTIAL_MS),
        at_least (mark->n_deflections, EP_FRACTIONATED_DEFLECTIONS),
        to_places (state->places[i].off_mm, 1), ep_label_point_tags (point, anonymize));
  }
}

void
ep_points_append_summary (GString *text, EpPointFields *fields, gboolean anonymize)
{
  const EpPointMap *map = ep_point_fields_state (fields)->map;
  const EpPointMeasures measures = ep_point_measure (fields, NULL);
  if (text->len == 0)
    g_string_append (text, "map,points,vertices,area_cm2,volume_ml,low_voltage_cm2,scar_cm2,"
                           "ablations,voltage_cm2,voltage_from\n");
  ep_cells_append_row (text, "sdddddddds", ep_label_point_map (map, anonymize),
                       (gdouble) map->points->len,
                       map->shell != NULL ? map->shell->mesh->n_nodes : (gdouble) NAN,
                       to_places (measures.area_cm2, 3), to_places (measures.volume_ml, 3),
                       to_places (measures.low_cm2, 3), to_places (measures.scar_cm2, 3),
                       map->study->ablations_lost ? (gdouble) NAN : map->study->ablations_mm->len,
                       to_places (measures.voltage_cm2, 3),
                       isnan (measures.low_cm2)  ? ""
                       : measures.stored_voltage ? "export"
                                                 : "points");
}

void
ep_points_append_regions (GString *text, EpPointFields *fields, const GArray *regions,
                          gboolean anonymize)
{
  if (text->len == 0)
    g_string_append (text, "map,region,points,marked,area_cm2,low_voltage_cm2,scar_cm2,voltage_cm2,"
                           "total_ms,late_points,"
                           "fractionated_points,deceleration_cm2,cycle_ms,qrs_end_ms\n");
  const EpPointState *state = ep_point_fields_state (fields);
  for (guint i = 0; i <= regions->len; i++) {
    const EpShellRegion *region = i > 0 ? &g_array_index (regions, EpShellRegion, i - 1) : NULL;
    const EpPointMeasures measures = ep_point_measure (fields, region);
    ep_cells_append_row (text, "ssdddddddddddd", ep_label_point_map (state->map, anonymize),
                         region != NULL ? ep_label_region (region->name, i - 1, anonymize) : "",
                         measures.n_points, measures.n_marked, to_places (measures.area_cm2, 3),
                         to_places (measures.low_cm2, 3), to_places (measures.scar_cm2, 3),
                         to_places (measures.voltage_cm2, 3), to_places (measures.total_ms, 1),
                         measures.n_late, measures.n_fractionated,
                         to_places (ep_point_deceleration_cm2 (fields, region), 3),
                         state->cycle_ms > 0 ? to_places (state->cycle_ms, 1) : (gdouble) NAN,
                         to_places (state->qrs_end_ms, 1));
  }
}

static void
put_number (GString *text, gdouble value, char after)
{
  char digits[G_ASCII_DTOSTR_BUF_SIZE];
  g_string_append (
      text, g_ascii_formatd (digits, sizeof digits, "%.7g", isnan (value) ? VTK_NO_VALUE : value));
  g_string_append_c (text, after);
}

static void
put_fields (GString *text, EpPointFields *fields, guint n_nodes)
{
  static const char *const names[EP_N_POINT_KINDS]
      = { "lat_ms",        "bipolar_mv",        "unipolar_mv",       "speed_m_s",
          "after_qrs_ms",  "deflections",       "last_ms",           "isochrones_within_1_cm",
          "stored_lat_ms", "stored_bipolar_mv", "stored_unipolar_mv" };
  gboolean started = FALSE;
  for (guint kind = 0; kind < EP_N_POINT_KINDS; kind++) {
    const gdouble *values = ep_point_fields_at_nodes (fields, kind);
    guint first = 0;
    while (first < n_nodes && isnan (values[first]))
      first++;
    if (first == n_nodes)
      continue;
    if (!started)
      g_string_append_printf (text, "POINT_DATA %u\n", n_nodes);
    started = TRUE;
    g_string_append_printf (text, "SCALARS %s float 1\nLOOKUP_TABLE default\n", names[kind]);
    for (guint node = 0; node < n_nodes; node++)
      put_number (text, values[node], '\n');
  }
}

gboolean
ep_points_write_vtk (EpPointFields *fields, const char *path, gboolean overwrite, GError **error)
{
  const EpPointMap *map = ep_point_fields_state (fields)->map;
  if (map->shell == NULL)
    return ep_fail (error, EP_ERROR_NOT_FOUND, "map \"%s\" has no shell to write as VTK",
                    map->name);
  const EpMesh *mesh = map->shell->mesh;
  g_autoptr (GString) text = g_string_new (NULL);
  g_string_printf (text,
                   "# vtk DataFile Version 3.0\nEpicard %smap, in mm; -10000 is no value\nASCII\n"
                   "DATASET UNSTRUCTURED_GRID\nPOINTS %u float\n",
                   map->study->simulated ? "SIMULATED " : "", mesh->n_nodes);
  for (guint node = 0; node < mesh->n_nodes; node++) {
    put_number (text, mesh->nodes_mm[node].x, ' ');
    put_number (text, mesh->nodes_mm[node].y, ' ');
    put_number (text, mesh->nodes_mm[node].z, '\n');
  }
  g_string_append_printf (text, "CELLS %u %u\n", mesh->faces->len, 4 * mesh->faces->len);
  for (guint face = 0; face < mesh->faces->len; face++) {
    const guint *corners = ep_shell_corners (map->shell, face);
    g_string_append_printf (text, "3 %u %u %u\n", corners[0], corners[1], corners[2]);
  }
  g_string_append_printf (text, "CELL_TYPES %u\n", mesh->faces->len);
  for (guint face = 0; face < mesh->faces->len; face++)
    g_string_append (text, "5\n");
  put_fields (text, fields, mesh->n_nodes);
  return ep_output_save (path, text->str, overwrite, error);
}
