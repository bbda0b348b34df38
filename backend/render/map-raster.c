#include "render/map-raster.h"

#include "geometry/vector.h"

#define PIXELS_PER_PX 2
#define MOST_PIXELS 4096
#define BLANK 254
#define NOTHING 255
#define CONTOUR_LIGHT 0.25F

typedef struct {
  gfloat depth;
  gfloat light;
  guint8 band; /* or BLANK or NOTHING */
} Pixel;

typedef struct {
  const EpMap *map;
  const EpProjection *projection;
  gdouble zoom;
  gint width, height;
  Pixel *pixels;
} Raster;

static void
fill_triangle (const Raster *self, const EpVertex vertices[3], EpVector sight)
{
  gdouble at[3][3];
  for (guint k = 0; k < 3; k++) {
    ep_projection_apply (self->projection, vertices[k].position_mm, at[k]);
    at[k][0] = at[k][0] * self->zoom - 0.5;
    at[k][1] = at[k][1] * self->zoom - 0.5;
  }
  const gdouble area = (at[1][0] - at[0][0]) * (at[2][1] - at[0][1])
                       - (at[1][1] - at[0][1]) * (at[2][0] - at[0][0]);
  gint low[2], high[2];
  for (guint i = 0; i < 2; i++) {
    const gdouble size = i == 0 ? self->width : self->height;
    low[i] = (gint) ceil (CLAMP (MIN (MIN (at[0][i], at[1][i]), at[2][i]), 0, size));
    high[i] = (gint) floor (CLAMP (MAX (MAX (at[0][i], at[1][i]), at[2][i]), -1, size - 1));
  }
  const EpVector corner = ep_vector_of (vertices[0].position_mm);
  const EpVector normal = ep_vector_unit (
      ep_vector_cross (ep_vector_minus (ep_vector_of (vertices[1].position_mm), corner),
                       ep_vector_minus (ep_vector_of (vertices[2].position_mm), corner)));
  const gfloat light = (gfloat) ep_map_light (self->map, ep_vector_dot (normal, sight));
  for (gint y = low[1]; area != 0 && y <= high[1]; y++)
    for (gint x = low[0]; x <= high[0]; x++) {
      const gdouble first
          = ((at[1][0] - x) * (at[2][1] - y) - (at[1][1] - y) * (at[2][0] - x)) / area;
      const gdouble second
          = ((at[2][0] - x) * (at[0][1] - y) - (at[2][1] - y) * (at[0][0] - x)) / area;
      const gdouble third = 1 - first - second;
      const gfloat depth = (gfloat) (first * at[0][2] + second * at[1][2] + third * at[2][2]);
      Pixel *pixel = &self->pixels[y * self->width + x];
      if (MIN (MIN (first, second), third) < -1e-9 || depth >= pixel->depth)
        continue;
      const gdouble value = first * (gdouble) vertices[0].value
                            + second * (gdouble) vertices[1].value
                            + third * (gdouble) vertices[2].value;
      *pixel = (Pixel){ depth, light,
                        vertices[0].value == EP_VERTEX_BLANK
                            ? BLANK
                            : (guint8) ep_scale_band (&self->map->scale, value) };
    }
}

static void
colour_pixels (const Raster *self, EpPalette palette, cairo_surface_t *image)
{
  gfloat colours[BLANK + 1][3]
      = { [BLANK] = { (gfloat) EP_BLANK_GREY, (gfloat) EP_BLANK_GREY, (gfloat) EP_BLANK_GREY } };
  for (guint band = 0; band < ep_scale_n_bands (&self->map->scale); band++)
    ep_map_band_colour (self->map, palette, band, colours[band]);
  for (gint y = 0; y < self->height; y++) {
    guint32 *row = (guint32 *) (cairo_image_surface_get_data (image)
                                + (gsize) y * (gsize) cairo_image_surface_get_stride (image));
    for (gint x = 0; x < self->width; x++) {
      const Pixel *pixel = &self->pixels[y * self->width + x];
      if (pixel->band == NOTHING)
        continue;
      const guint8 others[2] = { pixel[x > 0 ? -1 : 0].band, pixel[y > 0 ? -self->width : 0].band };
      const gboolean contour = pixel->band < BLANK
                               && ((others[0] < BLANK && others[0] != pixel->band)
                                   || (others[1] < BLANK && others[1] != pixel->band));
      row[x] = 0xFF;
      for (guint i = 0; i < 3; i++)
        row[x] = row[x] << 8
                 | (guint32) (255 * pixel->light * (contour ? CONTOUR_LIGHT : 1)
                              * colours[pixel->band][i]);
    }
  }
  cairo_surface_mark_dirty (image);
}

void
ep_map_paint_raster (cairo_t *cr, const EpMap *map, const EpProjection *projection,
                     EpPalette palette)
{
  const gdouble zoom
      = MIN (PIXELS_PER_PX, MOST_PIXELS / MAX (projection->width_px, projection->height_px));
  Raster self = { map, projection, zoom, (gint) MAX (zoom * projection->width_px, 1),
                  (gint) MAX (zoom * projection->height_px, 1) };
  const gsize n_pixels = (gsize) self.width * (gsize) self.height;
  g_autofree Pixel *pixels = self.pixels = g_new (Pixel, n_pixels);
  for (gsize i = 0; i < n_pixels; i++)
    pixels[i] = (Pixel){ INFINITY, 0, NOTHING };
  const gdouble *depth = projection->rows[2];
  const EpVector sight = ep_vector_unit ((EpVector){ depth[0], depth[1], depth[2] });
  for (guint first = 0; first + 2 < map->vertices->len; first += 3)
    fill_triangle (&self, &g_array_index (map->vertices, EpVertex, first), sight);
  cairo_surface_t *image
      = cairo_image_surface_create (CAIRO_FORMAT_ARGB32, self.width, self.height);
  if (cairo_surface_status (image) == CAIRO_STATUS_SUCCESS)
    colour_pixels (&self, palette, image);
  cairo_save (cr);
  cairo_scale (cr, 1 / zoom, 1 / zoom);
  cairo_set_source_surface (cr, image, 0, 0);
  cairo_paint (cr);
  cairo_restore (cr);
  cairo_surface_destroy (image);
}
