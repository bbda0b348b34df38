#include "mapping/sites.h"

#include "geometry/insertion.h"
#include "mapping/surface.h"

#define MOST_ARROWS 400

EpSites *
ep_sites_new (const EpMesh *surface)
{
  EpSites *self = g_new (EpSites, 1);
  *self = (EpSites){ .surface = surface,
                     .sites = g_array_new (FALSE, FALSE, sizeof (EpSite)),
                     .nodes = g_array_new (FALSE, FALSE, sizeof (gint)),
                     .times_ms = g_array_new (FALSE, FALSE, sizeof (gdouble)),
                     .cycles_ms = g_array_new (FALSE, FALSE, sizeof (gdouble)),
                     .arrows = g_array_new (FALSE, FALSE, sizeof (EpSegment)),
                     .signs = g_array_new (FALSE, FALSE, sizeof (EpSign)),
                     .paths = g_array_new (FALSE, FALSE, sizeof (EpSegment)) };
  return self;
}

void
ep_sites_free (EpSites *self)
{
  g_array_unref (self->sites);
  g_array_unref (self->nodes);
  g_array_unref (self->times_ms);
  g_array_unref (self->cycles_ms);
  g_array_unref (self->arrows);
  g_array_unref (self->signs);
  g_array_unref (self->paths);
  g_free (self);
}

void
ep_sites_add (EpSites *self, EpSite site, gint node, gdouble time_ms)
{
  if (isnan (site.value))
    site.state = EP_SITE_UNMAPPED;
  if (node >= 0)
    ep_vector_store (self->surface->nodes_mm[node], site.position_mm);
  g_array_append_val (self->sites, site);
  g_array_append_val (self->nodes, node);
  g_array_append_val (self->times_ms, time_ms);
}

void
ep_sites_add_arrow (EpSites *self, const EpElectrodes *array, guint index, EpVector heading)
{
  const guint every = array->n / MOST_ARROWS + 1;
  const gdouble half_mm = 0.33 * (gdouble) array->neighbours[index].distances_mm[0] * sqrt (every);
  EpSegment arrow;
  ep_vector_store (ep_vector_add (array->points_mm[index], -half_mm, ep_vector_unit (heading)),
                   arrow.from_mm);
  ep_vector_store (ep_vector_add (array->points_mm[index], half_mm, ep_vector_unit (heading)),
                   arrow.to_mm);
  if (index % every == 0)
    g_array_append_val (self->arrows, arrow);
}

void
ep_sites_add_sign (EpSites *self, EpSignKind kind, EpVector at_mm, gdouble radius_mm)
{
  EpSign sign = { kind, .radius_mm = (gfloat) radius_mm };
  ep_vector_store (at_mm, sign.position_mm);
  g_array_append_val (self->signs, sign);
}

gint
ep_sites_least (const EpSites *self)
{
  gint least = -1;
  for (guint i = 0; i < self->sites->len; i++) {
    const EpSite *site = ep_sites_at (self, i);
    if (isfinite (site->value) && site->state != EP_SITE_FILLED
        && (least < 0 || site->value < ep_sites_at (self, (guint) least)->value))
      least = (gint) i;
  }
  return least;
}

/* Each keeps its length, which the flat view would stretch along the rim. */
static void
flatten_arrows (GArray *arrows, const EpPolar *polar)
{
  for (guint i = 0; i < arrows->len; i++) {
    EpSegment *arrow = &g_array_index (arrows, EpSegment, i);
    const EpVector from_mm = ep_vector_of (arrow->from_mm);
    const EpVector whole_mm = ep_vector_minus (ep_vector_of (arrow->to_mm), from_mm);
    const EpVector middle_mm = ep_polar_flatten (polar, ep_vector_add (from_mm, 0.5, whole_mm));
    const EpVector ahead_mm = ep_polar_flatten (polar, ep_vector_add (from_mm, 0.51, whole_mm));
    const EpVector direction = ep_vector_unit (ep_vector_minus (ahead_mm, middle_mm));
    const gdouble half_mm = ep_vector_length (whole_mm) / 2;
    ep_vector_store (ep_vector_add (middle_mm, -half_mm, direction), arrow->from_mm);
    ep_vector_store (ep_vector_add (middle_mm, half_mm, direction), arrow->to_mm);
  }
}

static void
flatten_point (gfloat position_mm[3], const EpPolar *polar)
{
  ep_vector_store (ep_polar_flatten (polar, ep_vector_of (position_mm)), position_mm);
}

static void
flatten_signs (EpMap *map, const EpPolar *polar)
{
  for (guint i = 0; i < map->signs->len; i++)
    flatten_point (g_array_index (map->signs, EpSign, i).position_mm, polar);
  for (guint i = 0; i < map->paths->len; i++) {
    flatten_point (g_array_index (map->paths, EpSegment, i).from_mm, polar);
    flatten_point (g_array_index (map->paths, EpSegment, i).to_mm, polar);
  }
}

/* Gives a node to each site that has none yet, in @nodes. Returns the surface with those nodes, or
 * NULL where there are none. */
static EpMesh *
join_loose_sites (const EpSites *self, gint *nodes)
{
  const guint n_old = self->surface != NULL ? self->surface->n_nodes : 0;
  g_autofree EpVector *points_mm = g_new (EpVector, self->sites->len);
  guint n = 0;
  for (guint i = 0; i < self->sites->len; i++) {
    const EpSite *site = ep_sites_at (self, i);
    nodes[i] = g_array_index (self->nodes, gint, i);
    if (nodes[i] < 0 && !(self->skip_blanks && isnan (site->value))) {
      nodes[i] = (gint) (n_old + n);
      points_mm[n++] = ep_vector_of (site->position_mm);
    }
  }
  return n > 0 ? ep_mesh_with_points (self->surface, points_mm, n) : NULL;
}

void
ep_map_add_sites (EpMap *map, const EpSites *sites, gboolean polar)
{
  g_autofree gint *nodes = g_new (gint, sites->sites->len);
  g_autoptr (EpMesh) joint = join_loose_sites (sites, nodes);
  const EpMesh *mesh = joint != NULL ? joint : sites->surface;
  g_array_append_vals (map->sites, sites->sites->data, sites->sites->len);
  g_array_append_vals (map->arrows, sites->arrows->data, sites->arrows->len);
  g_array_append_vals (map->signs, sites->signs->data, sites->signs->len);
  g_array_append_vals (map->paths, sites->paths->data, sites->paths->len);
  if (mesh == NULL || mesh->n_nodes == 0)
    return;
  polar = polar && mesh->shape == EP_SHAPE_SURFACE;
  const guint n = mesh->n_nodes;
  const EpPolar frame = polar ? ep_mesh_polar (mesh) : (EpPolar){ 0 };
  g_autofree EpVector *flat_mm = polar ? ep_mesh_polar_nodes (mesh, &frame) : NULL;
  g_autofree gdouble *values = g_new (gdouble, n);
  g_autofree gdouble *times_ms = g_new (gdouble, n);
  g_autofree gdouble *cycles_ms = g_new0 (gdouble, n);
  g_autofree guint8 *bare = g_new (guint8, n);
  const EpSurface surface = { .mesh = mesh,
                              .drawn_mm = polar ? flat_mm : mesh->nodes_mm,
                              .values = values,
                              .bare = map->sites->len < n ? bare : NULL,
                              .reach_mm = sites->reach_mm,
                              .period = map->scale.cyclic ? map->scale.high - map->scale.low : 0,
                              .times_ms = times_ms,
                              .period_ms = sites->period_ms,
                              .singularities = sites->phases,
                              .cycles_ms = sites->cycles_ms->len > 0 ? cycles_ms : NULL };
  for (guint i = 0; i < n; i++) {
    values[i] = times_ms[i] = NAN;
    bare[i] = TRUE;
  }
  for (guint i = 0; i < map->sites->len; i++) {
    EpSite *site = &g_array_index (map->sites, EpSite, i);
    if (nodes[i] < 0)
      continue;
    ep_vector_store (surface.drawn_mm[nodes[i]], site->position_mm);
    values[nodes[i]] = site->value;
    times_ms[nodes[i]] = g_array_index (sites->times_ms, gdouble, i);
    if (i < sites->cycles_ms->len)
      cycles_ms[nodes[i]] = fmax (g_array_index (sites->cycles_ms, gdouble, i), 0);
    bare[nodes[i]] = FALSE;
  }
  map->solid = !polar && (mesh->shape == EP_SHAPE_SURFACE || mesh->shape == EP_SHAPE_NEEDLES);
  map->to_scale = !polar && mesh->shape != EP_SHAPE_RING;
  if (polar) {
    flatten_arrows (map->arrows, &frame);
    flatten_signs (map, &frame);
  }
  ep_map_add_surface (map, &surface);
}
