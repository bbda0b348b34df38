/* What lies over the bands of a map. */
#include "dsp/order.h"
#include "geometry/vector.h"
#include "render/map-key.h"
#include "render/map-painter.h"
#include "render/paint.h"

#define BLACK 0x101010
#define WHITE 0xFFFFFF
#define AMBER 0xFFC53D
#define LEAST_DOT_PX 0.8

typedef struct {
  cairo_t *cr;
  const EpMap *map;
  const EpProjection *projection;
  const EpMapStyle *style;
  const EpTheme *theme;
  const EpOcclusion *occlusion;
  gdouble text_px;
  gdouble dot_px;
} Overlay;

static gboolean
locate (const Overlay *self, const gfloat position_mm[3], gdouble view[3])
{
  ep_projection_apply (self->projection, position_mm, view);
  return !ep_occlusion_hides (self->occlusion, position_mm);
}

static gdouble
px_per_mm (const EpProjection *projection)
{
  const gdouble *row = projection->rows[0];
  return ep_vector_length ((EpVector){ row[0], row[1], row[2] });
}

static guint32
band_colour (const Overlay *self, guint band)
{
  return ep_map_band_rgb (self->map, self->style->palette, band);
}

static void
stroke_with_halo (cairo_t *cr, guint32 colour, guint32 halo, gdouble line_px)
{
  ep_paint_colour (cr, halo, 0.9);
  cairo_set_line_width (cr, line_px + 2);
  cairo_stroke_preserve (cr);
  ep_paint_colour (cr, colour, 1);
  cairo_set_line_width (cr, line_px);
  cairo_stroke (cr);
}

static void
trace_segments (const Overlay *self, const GArray *segments, gboolean heads)
{
  for (guint i = 0; i < segments->len; i++) {
    const EpSegment *segment = &g_array_index (segments, EpSegment, i);
    gdouble from[3];
    gdouble to[3];
    if (!locate (self, segment->from_mm, from))
      continue;
    ep_projection_apply (self->projection, segment->to_mm, to);
    ep_paint_line (self->cr, from[0], from[1], to[0], to[1]);
    const gdouble dx = 0.35 * (from[0] - to[0]);
    const gdouble dy = 0.35 * (from[1] - to[1]);
    for (gint side = -1; heads && side <= 1; side += 2)
      ep_paint_line (self->cr, to[0], to[1], to[0] + dx + side * dy / 2,
                     to[1] + dy - side * dx / 2);
  }
}

static void
paint_guides (const Overlay *self)
{
  cairo_t *cr = self->cr;
  for (guint i = 0; i < self->map->guides->len; i++) {
    const EpGuide *guide = &g_array_index (self->map->guides, EpGuide, i);
    gdouble from[3];
    gdouble to[3];
    ep_projection_apply (self->projection, guide->line.from_mm, from);
    ep_projection_apply (self->projection, guide->line.to_mm, to);
    cairo_save (cr);
    cairo_set_dash (cr, (gdouble[]){ 0.4 * self->text_px }, 1, 0);
    ep_paint_line (cr, from[0], from[1], to[0], to[1]);
    stroke_with_halo (cr, BLACK, WHITE, 1.2);
    cairo_translate (cr, from[0], from[1]);
    cairo_rotate (cr, atan2 (to[1] - from[1], to[0] - from[0]));
    const EpTextStyle style = { 0.7 * self->text_px, 0, 1 };
    cairo_translate (cr, self->text_px, -self->dot_px - 1);
    cairo_rectangle (cr, -2, 0, ep_paint_text_width (cr, style, guide->name) + 4,
                     -1.3 * style.size_px);
    ep_paint_colour (cr, WHITE, 0.75);
    cairo_fill (cr);
    ep_paint_colour (cr, BLACK, 1);
    ep_paint_text (cr, 0, 0, style, guide->name);
    cairo_restore (cr);
  }
}

static void
paint_site (const Overlay *self, const EpSite *site, gdouble x, gdouble y)
{
  cairo_t *cr = self->cr;
  const gdouble dot_px = self->dot_px;
  const gdouble large_px = MAX (1.7 * dot_px, self->text_px / 4);
  /* Thousands of points get plain signs, which hide less and are drawn much sooner. */
  const gboolean crowded
      = self->map->chamber && dot_px == LEAST_DOT_PX && self->map->vertices->len > 0;
  if (crowded && isnan (site->value)) {
    cairo_set_line_cap (cr, CAIRO_LINE_CAP_BUTT);
    ep_paint_symbol (cr, EP_SYMBOL_CROSS, x, y, 2);
    ep_paint_colour (cr, WHITE, 0.45);
    cairo_set_line_width (cr, 1);
    cairo_stroke (cr);
    cairo_set_line_cap (cr, CAIRO_LINE_CAP_ROUND);
  } else if (isnan (site->value)) {
    ep_paint_symbol (cr, EP_SYMBOL_CROSS, x, y, MAX (dot_px, 2.5));
    stroke_with_halo (cr, self->theme->faint, self->theme->ground, 1.4);
  } else if (self->map->vertices->len == 0 && site->state != EP_SITE_FILLED) {
    /* With no surface, the sites carry the colours. */
    ep_paint_symbol (cr, site->lead < 0 ? EP_SYMBOL_DIAMOND : EP_SYMBOL_DOT, x, y,
                     self->text_px / 2.6);
    ep_paint_outlined (cr, band_colour (self, ep_scale_band (&self->map->scale, site->value)),
                       BLACK, 1);
  } else if (site->lead < 0 || site->state == EP_SITE_MANUAL) {
    ep_paint_symbol (cr, site->lead < 0 ? EP_SYMBOL_DIAMOND : EP_SYMBOL_SQUARE, x, y, large_px);
    ep_paint_outlined (cr, WHITE, BLACK, 1.2);
  } else if (site->state == EP_SITE_DOUBTFUL) {
    ep_paint_symbol (cr, EP_SYMBOL_TRIANGLE, x, y, large_px);
    ep_paint_outlined (cr, AMBER, BLACK, 1.2);
  } else if (site->state == EP_SITE_FILLED) {
    ep_paint_symbol (cr, EP_SYMBOL_DOT, x, y, large_px);
    stroke_with_halo (cr, BLACK, WHITE, 1);
  } else if (self->map->arrows->len == 0) {
    if (crowded)
      cairo_rectangle (cr, floor (x), floor (y), 1, 1);
    else
      ep_paint_symbol (cr, EP_SYMBOL_DOT, x, y, dot_px);
    ep_paint_colour (cr, BLACK, 0.75);
    cairo_fill (cr);
  }
}

typedef struct {
  gdouble nearness; /* first, to sort by */
  gdouble x, y;
  const EpSite *site;
} Placed;

static void
paint_sites (const Overlay *self)
{
  const EpMap *map = self->map;
  g_autoptr (GArray) placed = g_array_new (FALSE, FALSE, sizeof (Placed));
  gdouble view[3];
  for (guint i = 0; i < map->sites->len; i++) {
    const EpSite *site = &g_array_index (map->sites, EpSite, i);
    if (locate (self, site->position_mm, view))
      g_array_append_vals (placed, &(Placed){ -view[2], view[0], view[1], site }, 1);
  }
  g_array_sort (placed, ep_compare_doubles);
  for (guint i = 0; i < placed->len; i++) {
    const Placed *one = &g_array_index (placed, Placed, i);
    paint_site (self, one->site, one->x, one->y);
  }
  for (guint i = 0; i < placed->len; i++) {
    const Placed *one = &g_array_index (placed, Placed, i);
    if (one->site->lead >= 0 && one->site->lead == self->style->selected_lead) {
      ep_paint_symbol (self->cr, EP_SYMBOL_DOT, one->x, one->y, 0.65 * self->text_px);
      stroke_with_halo (self->cr, WHITE, BLACK, 2.5);
    }
  }
}

/* Behind the surface, only its outline shows. */
static void
paint_star (const Overlay *self, const gfloat position_mm[3], gdouble radius_mm)
{
  gdouble view[3];
  const gboolean seen = locate (self, position_mm, view);
  if (seen && radius_mm > 0 && self->map->to_scale) {
    ep_paint_symbol (self->cr, EP_SYMBOL_DOT, view[0], view[1],
                     radius_mm * px_per_mm (self->projection));
    stroke_with_halo (self->cr, WHITE, BLACK, 1.5);
  }
  ep_paint_symbol (self->cr, EP_SYMBOL_STAR, view[0], view[1], 0.6 * self->text_px);
  if (seen)
    ep_paint_outlined (self->cr, WHITE, BLACK, 1.5);
  ep_paint_colour (self->cr, WHITE, 0.6);
  cairo_set_line_width (self->cr, 1.2);
  cairo_stroke (self->cr);
}

static void
paint_signs (const Overlay *self)
{
  const EpMap *map = self->map;
  const gdouble middle_x
      = (self->projection->width_px - ep_projection_bar_px (self->projection)) / 2;
  gboolean starred = FALSE;
  for (guint i = 0; i < map->signs->len; i++) {
    const EpSign *sign = &g_array_index (map->signs, EpSign, i);
    gdouble view[3];
    starred = starred || sign->kind == EP_SIGN_ORIGIN;
    if (sign->kind == EP_SIGN_ORIGIN)
      paint_star (self, sign->position_mm, sign->radius_mm);
    else if (locate (self, sign->position_mm, view))
      ep_sign_paint (self->cr, sign->kind, view[0], view[1], self->text_px,
                     atan2 (self->projection->height_px / 2 - view[1], middle_x - view[0]));
  }
  if (!starred && map->earliest >= 0)
    paint_star (self, g_array_index (map->sites, EpSite, map->earliest).position_mm, 0);
}

/* Returns where it ends. */
static gdouble
paint_scale_bar (const Overlay *self, gdouble y)
{
  const gdouble scale = px_per_mm (self->projection);
  const gdouble length_mm = ep_round_step (self->projection->width_px / 16 / scale);
  const gdouble left = 0.8 * self->text_px;
  const gdouble right = left + length_mm * scale;
  /* In a narrow view it gives way to the verdict. */
  if (!self->map->to_scale
      || ((self->map->earliest >= 0 || *self->map->verdict != '\0')
          && self->projection->width_px - ep_projection_bar_px (self->projection) - right
                 < 22 * self->text_px))
    return left;
  g_autofree char *label = g_strdup_printf ("%g mm", length_mm);
  ep_paint_line (self->cr, left, y, right, y);
  ep_paint_line (self->cr, left, y - 4, left, y + 4);
  ep_paint_line (self->cr, right, y - 4, right, y + 4);
  stroke_with_halo (self->cr, self->theme->ink, self->theme->ground, 2);
  return right + 1.6 * self->text_px
         + ep_paint_text (self->cr, right + 0.4 * self->text_px, y,
                          (EpTextStyle){ self->text_px, 0, 0.5 }, label);
}

/* With a star, the earliest site follows the verdict. */
static void
paint_verdict (const Overlay *self, gdouble x, gdouble y)
{
  const EpMap *map = self->map;
  const gdouble end_px = self->projection->width_px - ep_projection_bar_px (self->projection);
  g_autoptr (GString) label = g_string_new (map->verdict);
  if (end_px - x < 4.4 * self->text_px)
    return;
  if (map->earliest >= 0) {
    const EpSite *site = &g_array_index (map->sites, EpSite, map->earliest);
    g_autofree char *number = ep_paint_number (site->value, 0.1);
    g_string_append_printf (label, "%s%s%s  %s %s", label->len > 0 ? ",  " : "",
                            ep_site_prefix (site, map->chamber), site->name, number, map->unit);
    ep_paint_symbol (self->cr, EP_SYMBOL_STAR, x + 0.5 * self->text_px, y, 0.5 * self->text_px);
    ep_paint_outlined (self->cr, WHITE, BLACK, 1.2);
    x += 1.4 * self->text_px;
  }
  ep_paint_colour (self->cr, self->theme->ink, 1);
  ep_paint_text (self->cr, x, y, (EpTextStyle){ self->text_px, 0, 0.5, TRUE, end_px - x },
                 label->str);
}

void
ep_map_paint_overlay (cairo_t *cr, const EpMap *map, const EpProjection *projection,
                      const EpMapStyle *style)
{
  g_autoptr (EpOcclusion) occlusion = ep_occlusion_new (map, projection);
  const gdouble text_px = ep_projection_text_px (projection);
  const gdouble pitch_px
      = MIN (projection->width_px, projection->height_px) / sqrt (map->sites->len + 1);
  const Overlay self = { cr,
                         map,
                         projection,
                         style,
                         ep_theme (style->dark),
                         occlusion,
                         text_px,
                         CLAMP (pitch_px / 12, LEAST_DOT_PX, text_px / 5) };
  cairo_save (cr);
  cairo_new_path (cr);
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  trace_segments (&self, map->blocks, FALSE);
  stroke_with_halo (cr, BLACK, WHITE, text_px / 4);
  trace_segments (&self, map->arrows, TRUE);
  stroke_with_halo (cr, BLACK, WHITE, text_px / 12);
  paint_guides (&self);
  ep_map_sides_paint (cr, map, projection, style->dark);
  paint_sites (&self);
  trace_segments (&self, map->borders, FALSE);
  stroke_with_halo (cr, EP_BORDER_COLOUR, BLACK, text_px / 6);
  trace_segments (&self, map->paths, FALSE);
  stroke_with_halo (cr, WHITE, BLACK, text_px / 9);
  paint_signs (&self);
  gboolean any_value = FALSE;
  for (guint i = 0; map->chamber && !any_value && i < map->vertices->len; i++)
    any_value = g_array_index (map->vertices, EpVertex, i).value != EP_VERTEX_BLANK;
  for (guint i = 0; i < map->sites->len; i++)
    any_value = any_value || !isnan (g_array_index (map->sites, EpSite, i).value);
  if (any_value)
    ep_colour_bar_paint (cr, map, style, text_px,
                         projection->width_px - ep_projection_bar_px (projection),
                         projection->height_px);
  const gdouble y = projection->height_px - 1.1 * text_px;
  const gdouble x = map->sites->len > 0 || map->chamber ? paint_scale_bar (&self, y) : 0;
  paint_verdict (&self, x, y);
  cairo_restore (cr);
}
