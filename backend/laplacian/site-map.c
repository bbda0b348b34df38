#include "laplacian/site-map.h"

#include "mapping/surface.h"

#define BANDS_A_SIDE 10

void
ep_map_join_sites (EpMap *map, gboolean with_values)
{
  g_autofree EpVector *at_mm = g_new (EpVector, map->sites->len);
  g_autofree gdouble *values = g_new (gdouble, map->sites->len);
  guint n = 0;
  for (guint i = 0; i < map->sites->len; i++) {
    const EpSite *site = &g_array_index (map->sites, EpSite, i);
    at_mm[n] = ep_vector_of (site->position_mm);
    values[n] = site->value;
    n += with_values && isnan (site->value) ? 0 : 1;
  }
  g_autoptr (EpMesh) mesh = ep_mesh_new (EP_SHAPE_FLAT, at_mm, n, NULL);
  ep_map_add_surface (map, &(EpSurface){ mesh, at_mm, values });
}

void
ep_map_scale_signed (EpMap *map, gdouble largest)
{
  map->ramp = EP_RAMP_SIGNED;
  map->scale = ep_scale_fit (-largest, largest, NAN, 2 * BANDS_A_SIDE);
}
