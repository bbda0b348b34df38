/* The bands and contours of a map, as polygons: they stay sharp in SVG and PDF. */
#include "dsp/order.h"
#include "geometry/vector.h"
#include "render/map-raster.h"

/* A solid with more is painted as an image: as polygons it would take seconds and megabytes. */
#define MOST_FACETS 15000

typedef struct {
  gdouble x, y, value;
} Corner;

typedef struct {
  gdouble nearness; /* first, to sort by */
  Corner corners[3];
  gdouble light;
} Facet;

/* Keeps the part of a polygon whose value is on the @side (1 or -1) of @level. */
static guint
clip (const Corner *from, guint n_from, gdouble level, gdouble side, Corner *to)
{
  guint n = 0;
  for (guint i = 0; i < n_from; i++) {
    const Corner a = from[i];
    const Corner b = from[(i + 1) % n_from];
    const gboolean inside = side * (a.value - level) >= 0;
    if (inside)
      to[n++] = a;
    if (inside != (side * (b.value - level) >= 0)) {
      const gdouble share = (level - a.value) / (b.value - a.value);
      to[n++] = (Corner){ a.x + share * (b.x - a.x), a.y + share * (b.y - a.y), level };
    }
  }
  return n;
}

/* The first edge between bands above @value; infinity where there is none. */
static gdouble
next_level (const EpScale *scale, gdouble value)
{
  value += 1e-9 * scale->step;
  const guint band = ep_scale_band (scale, value);
  const gdouble period = scale->high - scale->low;
  if (!scale->cyclic)
    return band + 1 < ep_scale_n_bands (scale) ? scale->low + (band + 1) * scale->step : HUGE_VAL;
  const gdouble start = scale->low + period * floor ((value - scale->low) / period);
  return start + (band + 1 < ep_scale_n_bands (scale) ? (band + 1) * scale->step : period);
}

static void
fill_bands (cairo_t *cr, const EpMap *map, EpPalette palette, const Facet *facet, GArray *contours)
{
  const Corner *corners = facet->corners;
  const gdouble highest = MAX (MAX (corners[0].value, corners[1].value), corners[2].value);
  gdouble low = MIN (MIN (corners[0].value, corners[1].value), corners[2].value);
  if (low == (gdouble) EP_VERTEX_BLANK) {
    const gdouble grey = facet->light * EP_BLANK_GREY;
    cairo_set_source_rgb (cr, grey, grey, grey);
    for (guint k = 0; k < 3; k++)
      cairo_line_to (cr, corners[k].x, corners[k].y);
    cairo_close_path (cr);
    cairo_fill_preserve (cr);
    cairo_stroke (cr);
    return;
  }
  for (guint n_bands = 0; n_bands < 130 && (n_bands == 0 || low < highest); n_bands++) {
    const gdouble high = next_level (&map->scale, low);
    Corner above[6];
    Corner band[12];
    const guint n = clip (above, clip (corners, 3, low, 1, above), high, -1, band);
    gfloat rgb[3];
    ep_map_band_colour (map, palette, ep_scale_band (&map->scale, (low + MIN (high, highest)) / 2),
                        rgb);
    cairo_set_source_rgb (cr, facet->light * (gdouble) rgb[0], facet->light * (gdouble) rgb[1],
                          facet->light * (gdouble) rgb[2]);
    for (guint i = 0; i < n; i++) {
      cairo_line_to (cr, band[i].x, band[i].y);
      if (band[i].value == high && band[(i + 1) % n].value == high)
        g_array_append_vals (contours, (Corner[]){ band[i], band[(i + 1) % n] }, 2);
    }
    cairo_close_path (cr);
    /* The stroke closes the seams that smoothing leaves between polygons. */
    cairo_fill_preserve (cr);
    cairo_stroke (cr);
    low = high;
  }
}

static GArray *
project_facets (const EpMap *map, const EpProjection *projection)
{
  GArray *facets = g_array_new (FALSE, FALSE, sizeof (Facet));
  const gdouble *depth = projection->rows[2];
  const EpVector sight = ep_vector_unit ((EpVector){ depth[0], depth[1], depth[2] });
  for (guint first = 0; first + 2 < map->vertices->len; first += 3) {
    const EpVertex *vertices = &g_array_index (map->vertices, EpVertex, first);
    Facet facet = { 0 };
    EpVector at[3];
    for (guint k = 0; k < 3; k++) {
      gdouble view[3];
      ep_projection_apply (projection, vertices[k].position_mm, view);
      facet.corners[k] = (Corner){ view[0], view[1], vertices[k].value };
      facet.nearness -= view[2];
      at[k] = ep_vector_of (vertices[k].position_mm);
    }
    const EpVector normal = ep_vector_unit (
        ep_vector_cross (ep_vector_minus (at[1], at[0]), ep_vector_minus (at[2], at[0])));
    facet.light = map->solid ? ep_map_light (map, ep_vector_dot (normal, sight)) : 1;
    g_array_append_val (facets, facet);
  }
  if (map->solid)
    g_array_sort (facets, ep_compare_doubles);
  return facets;
}

void
ep_map_paint_surface (cairo_t *cr, const EpMap *map, const EpProjection *projection,
                      const EpMapStyle *style)
{
  if (map->solid && map->vertices->len > 3 * MOST_FACETS) {
    ep_map_paint_raster (cr, map, projection, style->palette);
    return;
  }
  g_autoptr (GArray) facets = project_facets (map, projection);
  g_autoptr (GArray) contours = g_array_new (FALSE, FALSE, sizeof (Corner));
  cairo_save (cr);
  cairo_new_path (cr);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_ROUND);
  for (guint i = 0; i < facets->len; i++) {
    cairo_set_line_width (cr, 0.8);
    fill_bands (cr, map, style->palette, &g_array_index (facets, Facet, i), contours);
    /* On a solid, nearer triangles must cover the contours of those behind. */
    if (!map->solid && i + 1 < facets->len)
      continue;
    for (guint k = 0; k < contours->len; k++) {
      const Corner *end = &g_array_index (contours, Corner, k);
      (k % 2 == 0 ? cairo_move_to : cairo_line_to) (cr, end->x, end->y);
    }
    cairo_set_source_rgb (cr, 0.12, 0.12, 0.15);
    cairo_set_line_width (cr, ep_projection_text_px (projection) / 20);
    cairo_stroke (cr);
    g_array_set_size (contours, 0);
  }
  cairo_restore (cr);
}
