#include "render/timing-painter.h"

#include "render/chart.h"

static const EpBeltSite *
site_of (const EpBelt *belt, guint index)
{
  return &g_array_index (belt->sites, EpBeltSite, index);
}

static EpAxes
fit (const EpBelt *belt, const EpTimingStyle *style, gdouble width_px, gdouble height_px)
{
  gdouble low_ms = style->bars ? 0 : HUGE_VAL;
  gdouble high_ms = style->bars ? 0 : -HUGE_VAL;
  gdouble last = 0;
  for (guint i = 0; i < belt->sites->len; i++) {
    low_ms = fmin (low_ms, site_of (belt, i)->lat_ms - 2);
    high_ms = fmax (high_ms, site_of (belt, i)->lat_ms + 2);
    last = MAX (last, site_of (belt, i)->place);
  }
  EpAxes axes = ep_axes_fit (width_px, height_px, style->answer ? 3.2 : 0, 1.5, low_ms, high_ms);
  axes.x_low = -0.5;
  axes.x_high = belt->ring ? belt->n_electrodes - 0.5 : last + 0.5;
  return axes;
}

gdouble
ep_timing_place_at (const EpBelt *belt, const EpTimingStyle *style, gdouble width_px,
                    gdouble height_px, gdouble x_px)
{
  const EpAxes axes = fit (belt, style, width_px, height_px);
  const gdouble share = (x_px - axes.left_px) / (axes.right_px - axes.left_px);
  return share > 0 && share < 1 ? axes.x_low + share * (axes.x_high - axes.x_low) : (gdouble) NAN;
}

gint
ep_timing_lead_at (const EpBelt *belt, const EpTimingStyle *style, gdouble width_px,
                   gdouble height_px, gdouble x_px)
{
  const gdouble place = ep_timing_place_at (belt, style, width_px, height_px, x_px) + 0.5;
  return place < belt->n_electrodes ? site_of (belt, (guint) place)->lead : -1;
}

/* What lies just before a belt's first electrode is drawn there. */
static gdouble
place_px (const EpAxes *axes, gdouble place)
{
  return ep_axes_x_px (axes, place > axes->x_high ? place - axes->x_high - 0.5 : place);
}

static void
paint_names (cairo_t *cr, const EpBelt *belt, const EpAxes *axes, gdouble pitch_px)
{
  const EpTextStyle style = { axes->text_px, 0.5, 0, FALSE, 7 * axes->text_px };
  if (belt->n_electrodes == 0)
    return;
  const gdouble widest_px
      = ep_paint_text_width (cr, style, ep_belt_short_name (belt, belt->n_electrodes - 1));
  const guint every
      = (guint) ceil ((widest_px + (belt->ring ? 0.35 : 1) * axes->text_px) / pitch_px);
  for (guint i = 0; i < belt->n_electrodes; i += every) {
    const char *name = ep_belt_short_name (belt, i);
    ep_paint_text (cr, ep_axes_x_px (axes, i), axes->bottom_px + 0.4 * axes->text_px, style, name);
  }
}

static void
paint_times (cairo_t *cr, const EpBelt *belt, const EpAxes *axes, gboolean bars, gdouble pitch_px)
{
  const gdouble zero_px = ep_axes_y_px (axes, 0);
  for (guint i = 0; i < belt->n_electrodes; i++) {
    const gdouble x = ep_axes_x_px (axes, i);
    const gdouble y = ep_axes_y_px (axes, site_of (belt, i)->lat_ms);
    if (isfinite (y) && bars)
      cairo_rectangle (cr, x - 0.36 * pitch_px, zero_px, 0.72 * pitch_px, y - zero_px);
    else if (isfinite (y))
      cairo_line_to (cr, x, y);
  }
  cairo_set_line_width (cr, CLAMP (pitch_px / 6, 1, axes->text_px / 6));
  (bars ? cairo_fill : cairo_stroke) (cr);
}

static void
paint_site (cairo_t *cr, const EpBeltSite *site, const EpAxes *axes, const EpTimingStyle *style,
            gdouble pitch_px)
{
  const EpTheme *theme = ep_theme (style->dark);
  const gdouble x = place_px (axes, site->place);
  const gdouble radius_px = CLAMP (pitch_px / 3, 2, axes->text_px / 3.2);
  if (isnan (site->lat_ms)) {
    const gboolean excluded = site->status == EP_STATUS_EXCLUDED;
    ep_paint_symbol (cr, excluded ? EP_SYMBOL_CROSS : EP_SYMBOL_DOT, x,
                     axes->bottom_px - 1.5 * radius_px, radius_px);
    ep_paint_colour (cr, excluded ? theme->ink : theme->faint, 1);
    cairo_set_line_width (cr, radius_px / 2.5);
    cairo_stroke (cr);
    return;
  }
  const gdouble y = ep_axes_y_px (axes, site->lat_ms);
  if (site->lead < 0) {
    ep_paint_symbol (cr, EP_SYMBOL_DIAMOND, x, y, axes->text_px / 2.8);
    ep_paint_outlined (cr, theme->probe, theme->ground, 1);
  } else if (site->doubtful || site->status == EP_STATUS_MANUAL) {
    ep_paint_symbol (cr, site->doubtful ? EP_SYMBOL_TRIANGLE : EP_SYMBOL_SQUARE, x, y,
                     1.2 * radius_px);
    ep_paint_outlined (cr, site->doubtful ? theme->warning : theme->ink, theme->ground, 1);
  } else if (!style->bars && pitch_px > 6) {
    ep_paint_symbol (cr, EP_SYMBOL_DOT, x, y, radius_px);
    ep_paint_outlined (cr, theme->accent, theme->ground, 1);
  }
}

static void
paint_crux (cairo_t *cr, const EpBelt *belt, const EpAxes *axes, const EpTheme *theme)
{
  const gdouble x = ep_axes_x_px (axes, belt->crux_place);
  ep_paint_colour (cr, theme->ink, 1);
  cairo_set_dash (cr, (gdouble[]){ 6, 4 }, 2, 0);
  cairo_set_line_width (cr, 1.5);
  ep_paint_line (cr, x, axes->top_px - 0.5 * axes->text_px, x, axes->bottom_px);
  cairo_stroke (cr);
  cairo_set_dash (cr, NULL, 0, 0);
  ep_paint_text (cr, MIN (x, axes->right_px - 0.5 * axes->text_px),
                 axes->top_px - 0.6 * axes->text_px, (EpTextStyle){ axes->text_px, 0.5, 1 },
                 _ ("crux"));
}

static void
paint_star (cairo_t *cr, const EpAxes *axes, const EpTheme *theme, gdouble place, gdouble lat_ms)
{
  ep_paint_symbol (cr, EP_SYMBOL_STAR, place_px (axes, place), ep_axes_y_px (axes, lat_ms),
                   0.6 * axes->text_px);
  ep_paint_outlined (cr, theme->warning, theme->ground, 1);
}

void
ep_timing_paint (cairo_t *cr, const EpBelt *belt, const EpTimingStyle *style, gdouble width_px,
                 gdouble height_px)
{
  const EpTheme *theme = ep_theme (style->dark);
  const EpAxes axes = fit (belt, style, width_px, height_px);
  const gdouble pitch_px = ep_axes_x_px (&axes, 1) - ep_axes_x_px (&axes, 0);
  cairo_save (cr);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  ep_axes_paint (cr, &axes, theme, "ms");
  ep_paint_colour (cr, theme->ink, 1);
  paint_names (cr, belt, &axes, pitch_px);
  if (style->answer)
    ep_paint_text (cr, 0.6 * axes.text_px, 0.3 * axes.text_px,
                   (EpTextStyle){ axes.text_px, 0, 0, TRUE, width_px - 1.2 * axes.text_px, 2 },
                   belt->answer);
  for (guint i = 0; i < belt->n_electrodes; i++)
    if (site_of (belt, i)->lead == style->selected_lead)
      cairo_rectangle (cr, ep_axes_x_px (&axes, i) - MAX (pitch_px, 4) / 2, axes.top_px,
                       MAX (pitch_px, 4), axes.bottom_px - axes.top_px);
  ep_paint_colour (cr, theme->ink, 0.16);
  cairo_fill (cr);
  if (!isnan (belt->crux_place))
    paint_crux (cr, belt, &axes, theme);
  ep_paint_colour (cr, theme->accent, 1);
  paint_times (cr, belt, &axes, style->bars, pitch_px);
  for (guint i = 0; i < belt->sites->len; i++)
    paint_site (cr, site_of (belt, i), &axes, style, pitch_px);
  for (guint i = 0; i < belt->pathways->len; i++)
    paint_star (cr, &axes, theme, g_array_index (belt->pathways, EpPathway, i).place,
                g_array_index (belt->pathways, EpPathway, i).lat_ms);
  if (belt->pathways->len == 0 && belt->earliest >= 0 && !belt->endless)
    paint_star (cr, &axes, theme, site_of (belt, (guint) belt->earliest)->place,
                site_of (belt, (guint) belt->earliest)->lat_ms);
  cairo_restore (cr);
}
