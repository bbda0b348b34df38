#include "points/point-regions.h"

#include "geometry/geodesic.h"
#include "points/point-fields.h"

static gdouble
trace_way (const EpShell *shell, const GArray *stops_mm, GArray *nodes)
{
  gdouble length_mm = 0;
  EpShellPlace from = { -1 };
  for (guint i = 0; i < stops_mm->len; i++) {
    const EpShellPlace to
        = ep_shell_place (shell, g_array_index (stops_mm, EpVector, i), EP_MOST_OFF_SHELL_MM);
    length_mm += i > 0 ? ep_geodesic_mm (shell, from, to, nodes) : 0;
    from = to;
  }
  return length_mm;
}

static void
add_segments (const EpShell *shell, const GArray *nodes, GArray *segments)
{
  for (guint i = 1; i < nodes->len; i++) {
    EpSegment segment;
    ep_vector_store (shell->mesh->nodes_mm[g_array_index (nodes, guint, i - 1)], segment.from_mm);
    ep_vector_store (shell->mesh->nodes_mm[g_array_index (nodes, guint, i)], segment.to_mm);
    g_array_append_val (segments, segment);
  }
}

gdouble
ep_point_way_mm (const EpShell *shell, const GArray *stops_mm, GArray *way)
{
  g_autoptr (GArray) nodes = g_array_new (FALSE, FALSE, sizeof (guint));
  const gdouble length_mm = trace_way (shell, stops_mm, way != NULL ? nodes : NULL);
  if (way != NULL && !isnan (length_mm))
    add_segments (shell, nodes, way);
  return length_mm;
}

static void
clear_region (gpointer data)
{
  EpShellRegion *region = data;
  g_free (region->inside);
  g_array_unref (region->outline);
}

static EpShellRegion
trace_region (const EpShell *shell, EpText name, GArray *corners_mm)
{
  EpShellRegion region = { name, NULL, g_array_new (FALSE, FALSE, sizeof (EpSegment)) };
  g_autoptr (GArray) nodes = g_array_new (FALSE, FALSE, sizeof (guint));
  const EpVector first_mm = g_array_index (corners_mm, EpVector, 0);
  g_array_append_val (corners_mm, first_mm);
  if (shell != NULL && !isnan (trace_way (shell, corners_mm, nodes))) {
    add_segments (shell, nodes, region.outline);
    region.inside = ep_geodesic_enclose (shell, nodes);
  }
  return region;
}

GArray *
ep_point_regions_trace (const EpPointMap *map, const EpPointEdits *edits)
{
  GArray *regions = g_array_new (FALSE, FALSE, sizeof (EpShellRegion));
  g_array_set_clear_func (regions, clear_region);
  const EpRegionCorner *corners = (const EpRegionCorner *) edits->corners->data;
  g_autoptr (GArray) corners_mm = g_array_new (FALSE, FALSE, sizeof (EpVector));
  for (guint i = 0; i < edits->corners->len; i++) {
    const EpRegionCorner *corner = &corners[i];
    if (corner->map != map->name)
      continue;
    g_array_append_vals (corners_mm, &(EpVector){ corner->x_mm, corner->y_mm, corner->z_mm }, 1);
    if (i + 1 < edits->corners->len && corner[1].map == corner->map
        && corner[1].region == corner->region)
      continue;
    const EpShellRegion region = trace_region (map->shell, corner->region, corners_mm);
    g_array_append_val (regions, region);
    g_array_set_size (corners_mm, 0);
  }
  return regions;
}

gboolean
ep_point_regions_equal (const EpPointEdits *first, const EpPointEdits *second)
{
  const gsize size = first->corners->len * sizeof (EpRegionCorner);
  return first->corners->len == second->corners->len
         && (size == 0 || memcmp (first->corners->data, second->corners->data, size) == 0);
}
