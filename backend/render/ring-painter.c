#include "render/ring-painter.h"

#include "render/map-key.h"
#include "render/paint.h"

#define INNER 0.8     /* of the ring's radius */
#define BAR_TEXTS 4.5 /* the width of the colour scale, in sizes of the text */

typedef struct {
  const EpBelt *belt;
  gdouble x_px, y_px, radius_px, text_px;
  gdouble origin; /* the place at the bottom */
  gdouble sense;
} Ring;

static Ring
fit (const EpBelt *belt, gboolean answer, gdouble width_px, gdouble height_px)
{
  const gdouble text_px = CLAMP (MIN (width_px, height_px) / 25, 14, 26);
  const gdouble room_px = height_px - (answer ? 4.5 : 0) * text_px;
  return (Ring){ belt,
                 width_px / 2,
                 room_px / 2,
                 MAX (MIN (width_px - 2 * BAR_TEXTS * text_px, room_px) / 2 - 2 * text_px, 1),
                 text_px,
                 isnan (belt->crux_place) ? 0 : belt->crux_place,
                 belt->rules.belt_direction == EP_BELT_RIGHT_FIRST ? -1 : 1 };
}

/* Cairo's angle for @turn_deg from the bottom, towards the right. */
static gdouble
bearing (gdouble turn_deg)
{
  return (90 - turn_deg) * G_PI / 180;
}

static gdouble
bearing_of (const Ring *ring, gdouble place)
{
  return bearing (ring->sense * (place - ring->origin) * 360 / ring->belt->n_electrodes);
}

typedef struct {
  gdouble x, y;
} Point;

static Point
point_at (const Ring *ring, gdouble angle, gdouble radius_px)
{
  return (Point){ ring->x_px + radius_px * cos (angle), ring->y_px + radius_px * sin (angle) };
}

gdouble
ep_ring_place_at (const EpBelt *belt, gboolean answer, gdouble width_px, gdouble height_px,
                  gdouble x_px, gdouble y_px)
{
  const Ring ring = fit (belt, answer, width_px, height_px);
  const gdouble reach_px = hypot (x_px - ring.x_px, y_px - ring.y_px);
  if (belt->n_electrodes == 0 || reach_px < 0.65 * ring.radius_px
      || reach_px > ring.radius_px + 2 * ring.text_px)
    return NAN;
  const gdouble turns = atan2 (x_px - ring.x_px, y_px - ring.y_px) / (2 * G_PI);
  return fmod (ring.origin + (ring.sense * turns + 1) * belt->n_electrodes, belt->n_electrodes);
}

gint
ep_ring_lead_at (const EpBelt *belt, gboolean answer, gdouble width_px, gdouble height_px,
                 gdouble x_px, gdouble y_px)
{
  const gdouble place = ep_ring_place_at (belt, answer, width_px, height_px, x_px, y_px);
  return isnan (place)
             ? -1
             : g_array_index (belt->sites, EpBeltSite, (guint) (place + 0.5) % belt->n_electrodes)
                   .lead;
}

static void
paint_electrode (cairo_t *cr, const Ring *ring, guint index, const EpMap *colours,
                 const EpMapStyle *style)
{
  const EpTheme *theme = ep_theme (style->dark);
  const EpBeltSite *site = &g_array_index (ring->belt->sites, EpBeltSite, index);
  const gdouble angle = bearing_of (ring, index);
  const gdouble half = G_PI / ring->belt->n_electrodes;
  const gboolean selected = site->lead == style->selected_lead;
  cairo_new_path (cr);
  cairo_arc (cr, ring->x_px, ring->y_px, ring->radius_px, angle - half, angle + half);
  cairo_arc_negative (cr, ring->x_px, ring->y_px, INNER * ring->radius_px, angle + half,
                      angle - half);
  cairo_close_path (cr);
  ep_paint_outlined (cr,
                     isnan (site->lat_ms)
                         ? theme->grid
                         : ep_map_band_rgb (colours, style->palette,
                                            ep_scale_band (&colours->scale, site->lat_ms)),
                     theme->ground, 1.5);
  const Point middle = point_at (ring, angle, (1 + INNER) / 2 * ring->radius_px);
  if (isnan (site->lat_ms))
    ep_paint_symbol (cr, EP_SYMBOL_CROSS, middle.x, middle.y, ring->text_px / 4);
  if (selected)
    ep_paint_symbol (cr, EP_SYMBOL_DOT, middle.x, middle.y, ring->text_px / 2);
  ep_paint_colour (cr, theme->ink, 1);
  cairo_set_line_width (cr, 2);
  cairo_stroke (cr);
  const guint every
      = (guint) ceil (1.5 * ring->text_px / (2 * half * (ring->radius_px + ring->text_px)));
  const Point outside = point_at (ring, angle, ring->radius_px + ring->text_px);
  if (index % every == 0)
    ep_paint_text (cr, outside.x, outside.y,
                   (EpTextStyle){ ring->text_px, 0.5, 0.5, selected, 3 * ring->text_px },
                   ep_belt_short_name (ring->belt, index));
}

static void
paint_regions (cairo_t *cr, const Ring *ring, const EpTheme *theme)
{
  const EpBelt *belt = ring->belt;
  const gdouble starts_deg[] = { belt->rules.posterior_septal_deg, belt->rules.left_wall_deg,
                                 belt->rules.anterior_septal_deg, belt->rules.right_wall_deg };
  const gdouble size_px = MIN (ring->text_px, ring->radius_px / 10);
  for (guint i = 0; i < 4; i++) {
    const EpBeltRegion region = EP_REGION_POSTERIOR_SEPTAL + i;
    const gdouble arc_deg = fmod (starts_deg[(i + 1) % 4] - starts_deg[i] + 720, 360);
    const Point from = point_at (ring, bearing (starts_deg[i]), 0.68 * ring->radius_px);
    const Point to = point_at (ring, bearing (starts_deg[i]), ring->radius_px);
    const Point label = point_at (ring, bearing (starts_deg[i] + arc_deg / 2),
                                  (arc_deg < 90 ? 0.52 : 0.38) * ring->radius_px);
    const gboolean found
        = belt->pathways->len > 0 && g_array_index (belt->pathways, EpPathway, 0).region == region;
    ep_paint_colour (cr, theme->ink, 1);
    ep_paint_line (cr, from.x, from.y, to.x, to.y);
    cairo_stroke (cr);
    ep_paint_colour (cr, found ? theme->warning : theme->faint, 1);
    ep_paint_text (cr, label.x, label.y,
                   (EpTextStyle){ size_px, 0.5, 0.5, found, 5.8 * size_px, 2 },
                   ep_region_name (region));
  }
}

static void
paint_findings (cairo_t *cr, const Ring *ring, const EpTheme *theme)
{
  const EpBelt *belt = ring->belt;
  for (guint i = belt->n_electrodes; i < belt->sites->len; i++) {
    const Point at
        = point_at (ring, bearing_of (ring, g_array_index (belt->sites, EpBeltSite, i).place),
                    0.75 * ring->radius_px);
    ep_paint_symbol (cr, EP_SYMBOL_DIAMOND, at.x, at.y, ring->text_px / 3);
    ep_paint_outlined (cr, theme->probe, theme->ground, 1);
  }
  for (guint i = 0; i < belt->pathways->len; i++) {
    const Point at
        = point_at (ring, bearing_of (ring, g_array_index (belt->pathways, EpPathway, i).place),
                    (1 + INNER) / 2 * ring->radius_px);
    ep_paint_symbol (cr, EP_SYMBOL_STAR, at.x, at.y, (i == 0 ? 0.85 : 0.6) * ring->text_px);
    ep_paint_outlined (cr, 0xFFFFFF, 0x101010, 1.5);
  }
  if (!isnan (belt->crux_place)) {
    ep_paint_symbol (cr, EP_SYMBOL_TRIANGLE, ring->x_px, ring->y_px + INNER * ring->radius_px,
                     ring->text_px / 2.6);
    ep_paint_outlined (cr, theme->ink, theme->ground, 1);
  }
}

static const char *
what_is_missing (const EpBelt *belt)
{
  if (!belt->ring)
    return _ ("This array is not a belt");
  return isnan (belt->crux_place)
             ? _ ("To name the regions, say which electrode lies at the crux")
             : _ ("From the crux, do the numbers run to the heart's left or right?");
}

void
ep_ring_paint (cairo_t *cr, const EpBelt *belt, const EpMapStyle *style, gboolean answer,
               gdouble width_px, gdouble height_px)
{
  const EpTheme *theme = ep_theme (style->dark);
  const Ring ring = fit (belt, answer, width_px, height_px);
  gdouble low_ms = INFINITY;
  gdouble high_ms = -INFINITY;
  for (guint i = 0; i < belt->sites->len; i++) {
    low_ms = fmin (low_ms, g_array_index (belt->sites, EpBeltSite, i).lat_ms);
    high_ms = fmax (high_ms, g_array_index (belt->sites, EpBeltSite, i).lat_ms);
  }
  const EpMap colours = { .scale = ep_scale_fit (low_ms, high_ms, NAN, 16), .unit = "ms" };
  cairo_save (cr);
  for (guint i = 0; belt->ring && i < belt->n_electrodes; i++)
    paint_electrode (cr, &ring, i, &colours, style);
  ep_paint_colour (cr, theme->faint, 1);
  if (isnan (ep_belt_angle_deg (belt, 0)))
    ep_paint_text (cr, ring.x_px, ring.y_px,
                   (EpTextStyle){ ring.text_px, 0.5, 0.5, FALSE, 1.3 * ring.radius_px, 5 },
                   what_is_missing (belt));
  else
    paint_regions (cr, &ring, theme);
  if (belt->ring)
    paint_findings (cr, &ring, theme);
  if (belt->ring && isfinite (high_ms - low_ms))
    ep_colour_bar_paint (cr, &colours, style, ring.text_px, width_px - BAR_TEXTS * ring.text_px,
                         2 * ring.y_px);
  ep_paint_colour (cr, theme->ink, 1);
  if (answer)
    ep_paint_text (cr, ring.x_px, 2 * ring.y_px,
                   (EpTextStyle){ ring.text_px, 0.5, 0, TRUE, width_px - ring.text_px, 3 },
                   belt->answer);
  cairo_restore (cr);
}

void
ep_ring_paint_sight (cairo_t *cr, const EpBelt *belt, gdouble place, gdouble width_px,
                     gdouble height_px)
{
  const Ring ring = fit (belt, TRUE, width_px, height_px);
  const Point at = point_at (&ring, bearing_of (&ring, place), 0.75 * ring.radius_px);
  ep_paint_symbol (cr, EP_SYMBOL_DOT, at.x, at.y, 0.7 * ring.text_px);
  ep_paint_colour (cr, ep_theme (TRUE)->ink, 1);
  cairo_set_line_width (cr, 2.5);
  cairo_stroke (cr);
}
