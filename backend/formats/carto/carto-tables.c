/* The tables of an export: the overview of a map's points, and the ablation sites. */
#include "formats/carto/carto-files.h"

#define MOST_COLUMNS 64
#define MOST_SITES 100000

enum { ID = 2, UNIPOLAR = 10, BIPOLAR, LAT, TYPE = 14, N_FIELDS };
enum { LOCATION_ONLY = 1, FLOATING = 3, TRANSIENT_EVENT };

gboolean
ep_carto_read_overview (EpScan text, EpPointMap *map)
{
  gboolean any = FALSE;
  g_autoptr (GHashTable) points = g_hash_table_new (NULL, NULL);
  for (guint i = 0; i < map->points->len; i++)
    g_hash_table_insert (points, (gpointer) ep_point_map_at (map, i)->id,
                         &g_array_index (map->points, EpPoint, i));
  for (EpScan line; ep_scan_line (&text, &line);) {
    EpScan fields[N_FIELDS + 1];
    guint n = 0;
    while (n <= N_FIELDS && ep_scan_word (&line, &fields[n]))
      n++;
    EpPoint *point = n > N_FIELDS && ep_scan_starts (fields[0], "P")
                         ? g_hash_table_lookup (points, ep_scan_to_text (fields[ID]))
                         : NULL;
    if (point == NULL)
      continue;
    point->stored = (EpPointValues){ ep_scan_value (&fields[LAT]), ep_scan_value (&fields[BIPOLAR]),
                                     ep_scan_value (&fields[UNIPOLAR]) };
    const gdouble type = ep_scan_number (&fields[TYPE]);
    point->left_out = type == LOCATION_ONLY || type == FLOATING || type == TRANSIENT_EVENT;
    any = TRUE;
  }
  return any;
}

gboolean
ep_carto_read_sites (EpScan text, const char *name, EpPointStudy *study, GError **error)
{
  static const char *const axes[] = { "X", "Y", "Z", NULL };
  gint columns[MOST_COLUMNS]; /* the axis in each, or -1 */
  guint n_columns = 0;
  guint found = 0;
  EpScan line;
  if (!ep_scan_line (&text, &line))
    return ep_fail (error, EP_ERROR_DAMAGED, "\"%s\" is empty", name);
  for (EpScan word; n_columns < MOST_COLUMNS && ep_scan_word (&line, &word); n_columns++) {
    columns[n_columns] = ep_name_index (axes, ep_scan_to_text (word));
    found |= columns[n_columns] >= 0 ? 1U << columns[n_columns] : 0;
  }
  if (found != 7)
    return ep_fail (error, EP_ERROR_DAMAGED, "\"%s\" has no columns X, Y and Z", name);
  guint n_damaged = 0;
  while (ep_scan_line (&text, &line)) {
    gdouble at[3] = { NAN, NAN, NAN };
    for (guint column = 0; column < n_columns; column++) {
      const gdouble value = ep_scan_value (&line);
      if (columns[column] >= 0)
        at[columns[column]] = value;
    }
    const EpVector at_mm = { at[0], at[1], at[2] };
    if (study->ablations_mm->len == MOST_SITES)
      return ep_fail (error, EP_ERROR_LIMIT, "\"%s\" is past the limit of %d sites", name,
                      MOST_SITES);
    if (ep_position_is_valid (at_mm))
      g_array_append_val (study->ablations_mm, at_mm);
    else
      n_damaged++;
  }
  if (n_damaged > 0)
    ep_points_warn (study->warnings, "\"%s\": damaged rows are not counted as ablation sites (%u)",
                    name, n_damaged);
  return TRUE;
}
