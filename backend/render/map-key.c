#include "render/map-key.h"

#include "dsp/order.h"
#include "render/paint.h"

#define BLACK 0x101010
#define WHITE 0xFFFFFF
#define LESION 0x8E1016
#define TAG 0xFFC6FF
/* In sizes of the text: the room that a symbol takes, and that after its label. */
#define SYMBOL_ROOM 1.6
#define GAP 1.2

/* The signs come first. */
enum { EARLIEST = EP_N_SIGNS, UNMAPPED, DOUBTFUL, MANUAL, FILLED, PROBE, BLOCK, BORDER, N_KEYS };

static const struct {
  const char *label;
  EpSymbol symbol;
  guint32 fill;
} keys[N_KEYS] = {
  [EP_SIGN_ORIGIN] = { N_ ("origin") },
  [EP_SIGN_ENTRY] = { N_ ("enters") },
  [EP_SIGN_BREAKTHROUGH] = { N_ ("breakthrough") },
  [EP_SIGN_COLLISION] = { N_ ("collision") },
  [EP_SIGN_CLOCKWISE] = { N_ ("clockwise") },
  [EP_SIGN_ANTICLOCKWISE] = { N_ ("anticlockwise") },
  [EP_SIGN_ABLATION] = { N_ ("ablation") },
  [EP_SIGN_TAG] = { N_ ("tagged") },
  [EARLIEST] = { N_ ("earliest"), EP_SYMBOL_STAR, WHITE },
  [UNMAPPED] = { N_ ("no value"), EP_SYMBOL_CROSS, WHITE },
  [DOUBTFUL] = { N_ ("doubtful"), EP_SYMBOL_TRIANGLE, 0xFFC53D },
  [MANUAL] = { N_ ("set by hand"), EP_SYMBOL_SQUARE, WHITE },
  [FILLED] = { N_ ("filled in from neighbours"), EP_SYMBOL_DOT, WHITE },
  [PROBE] = { N_ ("probe point"), EP_SYMBOL_DIAMOND, WHITE },
  [BLOCK] = { N_ ("block"), .fill = BLACK },
  [BORDER] = { .fill = EP_BORDER_COLOUR },
};

void
ep_sign_paint (cairo_t *cr, EpSignKind kind, gdouble x_px, gdouble y_px, gdouble text_px,
               gdouble inward)
{
  static const gdouble arrow[][2] = { { 0.8, 0 },      { 0, 0.55 },  { 0, 0.22 }, { -0.7, 0.22 },
                                      { -0.7, -0.22 }, { 0, -0.22 }, { 0, -0.55 } };
  const gboolean turns = kind == EP_SIGN_CLOCKWISE || kind == EP_SIGN_ANTICLOCKWISE;
  if (kind == EP_SIGN_ABLATION || kind == EP_SIGN_TAG) {
    cairo_new_path (cr);
    ep_paint_symbol (cr, EP_SYMBOL_DOT, x_px, y_px, (kind == EP_SIGN_TAG ? 0.25 : 0.36) * text_px);
    ep_paint_outlined (cr, kind == EP_SIGN_TAG ? TAG : LESION, kind == EP_SIGN_TAG ? BLACK : WHITE,
                       1.2);
    return;
  }
  cairo_save (cr);
  cairo_new_path (cr);
  cairo_translate (cr, x_px, y_px);
  if (kind == EP_SIGN_ENTRY) {
    cairo_rotate (cr, inward);
    for (gsize i = 0; i < G_N_ELEMENTS (arrow); i++)
      cairo_line_to (cr, arrow[i][0] * text_px, arrow[i][1] * text_px);
    cairo_close_path (cr);
  } else if (kind == EP_SIGN_COLLISION) {
    cairo_rectangle (cr, -0.3 * text_px, -0.26 * text_px, 0.6 * text_px, 0.18 * text_px);
    cairo_rectangle (cr, -0.3 * text_px, 0.08 * text_px, 0.6 * text_px, 0.18 * text_px);
  } else {
    ep_paint_symbol (cr, kind == EP_SIGN_ORIGIN ? EP_SYMBOL_STAR : EP_SYMBOL_DOT, 0, 0,
                     (turns ? 0.7 : 0.55) * text_px);
  }
  ep_paint_outlined (cr, WHITE, BLACK, 1.3);
  if (kind == EP_SIGN_BREAKTHROUGH) {
    ep_paint_symbol (cr, EP_SYMBOL_DOT, 0, 0, 0.22 * text_px);
    cairo_fill (cr);
  }
  if (turns)
    ep_paint_text (cr, 0, 0, (EpTextStyle){ 1.1 * text_px, 0.5, 0.5, TRUE },
                   kind == EP_SIGN_CLOCKWISE ? "↻" : "↺");
  cairo_restore (cr);
}

static void
note_symbols (const EpMap *map, gboolean used[N_KEYS])
{
  for (guint i = 0; i < map->signs->len; i++)
    used[g_array_index (map->signs, EpSign, i).kind] = TRUE;
  used[EARLIEST] |= map->earliest >= 0 && !used[EP_SIGN_ORIGIN];
  used[BLOCK] |= map->blocks->len > 0;
  used[BORDER] |= map->borders->len > 0;
  for (guint i = 0; i < map->sites->len; i++) {
    const EpSite *site = &g_array_index (map->sites, EpSite, i);
    used[UNMAPPED] |= site->state == EP_SITE_UNMAPPED;
    used[DOUBTFUL] |= site->state == EP_SITE_DOUBTFUL && map->vertices->len > 0;
    used[MANUAL] |= site->state == EP_SITE_MANUAL && map->vertices->len > 0;
    used[FILLED] |= site->state == EP_SITE_FILLED;
    used[PROBE] |= site->lead < 0;
  }
}

static void
paint_symbol (cairo_t *cr, guint key, guint32 ink, gdouble x_px, gdouble y_px, gdouble text_px)
{
  if (key < EP_N_SIGNS) {
    ep_sign_paint (cr, key, x_px, y_px, 0.85 * text_px, 0);
    return;
  }
  if (key == BLOCK || key == BORDER)
    cairo_rectangle (cr, x_px - 0.6 * text_px, y_px - 0.15 * text_px, 1.2 * text_px, 0.3 * text_px);
  else
    ep_paint_symbol (cr, keys[key].symbol, x_px, y_px, text_px / (key == EARLIEST ? 2 : 3));
  ep_paint_outlined (cr, keys[key].fill, ink, 1.2);
}

void
ep_map_key_paint (cairo_t *cr, const EpMap *const *maps, guint n_maps, gboolean dark,
                  gdouble text_px, gdouble x_px, gdouble y_px, gdouble width_px)
{
  const guint32 ink = ep_theme (dark)->ink;
  gboolean used[N_KEYS] = { FALSE };
  const char *labels[N_KEYS] = { [BORDER] = "" };
  for (guint key = 0; key < BORDER; key++)
    labels[key] = _ (keys[key].label);
  for (guint i = 0; i < n_maps; i++) {
    note_symbols (maps[i], used);
    labels[BORDER] = maps[i]->borders->len > 0 ? maps[i]->border_name : labels[BORDER];
  }
  const char *zero = n_maps > 0 ? maps[0]->zero : "";
  gdouble needed_px = *zero != '\0'
                          ? GAP * text_px + ep_paint_text_width (cr, (EpTextStyle){ text_px }, zero)
                          : 0;
  for (guint key = 0; key < N_KEYS; key++)
    if (used[key])
      needed_px += (SYMBOL_ROOM + GAP) * text_px
                   + ep_paint_text_width (cr, (EpTextStyle){ text_px }, labels[key]);
  text_px *= MIN (width_px / MAX (needed_px - GAP * text_px, 1), 1);
  ep_paint_colour (cr, ink, 1);
  if (*zero != '\0' && text_px > 1)
    x_px += GAP * text_px + ep_paint_text (cr, x_px, y_px, (EpTextStyle){ text_px, 0, 0.5 }, zero);
  for (guint key = 0; key < N_KEYS && text_px > 1; key++) {
    if (!used[key])
      continue;
    paint_symbol (cr, key, ink, x_px + 0.6 * text_px, y_px, text_px);
    x_px += SYMBOL_ROOM * text_px;
    ep_paint_colour (cr, ink, 1);
    x_px += GAP * text_px
            + ep_paint_text (cr, x_px, y_px, (EpTextStyle){ text_px, 0, 0.5 }, labels[key]);
  }
}

/* The electrode that lies furthest in a direction of the view, and where. */
static const EpSite *
furthest (const EpMap *map, const EpProjection *projection, gdouble dx, gdouble dy, gdouble at[3])
{
  const EpSite *best = NULL;
  for (guint i = 0; i < map->sites->len; i++) {
    const EpSite *site = &g_array_index (map->sites, EpSite, i);
    gdouble view[3];
    ep_projection_apply (projection, site->position_mm, view);
    if (site->lead >= 0 && (best == NULL || dx * (view[0] - at[0]) + dy * (view[1] - at[1]) > 0)) {
      best = site;
      memcpy (at, view, sizeof view);
    }
  }
  return best;
}

void
ep_map_sides_paint (cairo_t *cr, const EpMap *map, const EpProjection *projection, gboolean dark)
{
  static const gdouble outward[EP_N_SIDES][2] = { { 1, 0 }, { 0, -1 }, { -1, 0 }, { 0, 1 } };
  const gdouble size_px = 0.75 * ep_projection_text_px (projection);
  gdouble edges[EP_N_SIDES][3] = { { 0 } };
  gboolean named = FALSE;
  for (guint side = 0; side < EP_N_SIDES; side++) {
    if (!map->has_sides
        || furthest (map, projection, outward[side][0], outward[side][1], edges[side]) == NULL)
      return;
    named = named || *ep_text_or_empty (map->sides[side]) != '\0';
  }
  ep_paint_colour (cr, named ? ep_theme (dark)->ink : ep_theme (dark)->faint, 1);
  for (guint corner = 0; !named && corner < 4; corner++) {
    const gdouble right = corner % 2;
    const gdouble dy = corner < 2 ? -1 : 1;
    gdouble at[3] = { 0 };
    const EpSite *site = furthest (map, projection, 2 * right - 1, dy, at);
    ep_paint_text (cr, at[0], at[1] + 0.8 * dy * size_px,
                   (EpTextStyle){ size_px, right, 0.5, FALSE, 6 * size_px }, site->name);
  }
  const gdouble middle[2] = { (edges[EP_SIDE_LEFT][0] + edges[EP_SIDE_RIGHT][0]) / 2,
                              (edges[EP_SIDE_TOP][1] + edges[EP_SIDE_BOTTOM][1]) / 2 };
  for (guint side = 0; named && side < EP_N_SIDES; side++) {
    const guint across = side % 2; /* the axis that crosses this side */
    gdouble at[2] = { middle[0], middle[1] };
    at[across] = edges[side][across] + 0.75 * size_px * outward[side][across];
    const gdouble room_px
        = 2 * fabs (edges[(side + 1) % EP_N_SIDES][1 - across] - middle[1 - across]);
    cairo_save (cr);
    cairo_translate (cr, at[0], at[1]);
    cairo_rotate (cr, outward[side][0] * G_PI / 2);
    ep_paint_text (cr, 0, 0, (EpTextStyle){ size_px, 0.5, 0.5, TRUE, MAX (room_px, 6 * size_px) },
                   map->sides[side]);
    cairo_restore (cr);
  }
}

void
ep_colour_bar_paint (cairo_t *cr, const EpMap *map, const EpMapStyle *style, gdouble text_px,
                     gdouble x_px, gdouble height_px)
{
  const guint32 ink = ep_theme (style->dark)->ink;
  const EpScale *scale = &map->scale;
  const guint n_bands = ep_scale_n_bands (scale);
  const gdouble left = x_px + 0.3 * text_px;
  const gdouble top = 2.4 * text_px;
  const gdouble band_px = (height_px - top - 1.2 * text_px) / n_bands;
  if (band_px <= 0)
    return;
  /* Time runs down the bar, and any other quantity up it. */
  const gboolean down = g_str_equal (map->unit, "ms") && map->ramp != EP_RAMP_SIGNED;
  /* Where each band is one whole number, that stands at its middle. */
  const gboolean counts = !down && scale->step == 1 && scale->low == 0.5;
  const guint every = (guint) ep_round_step (MAX (1.5 * text_px / band_px, 1));
  for (guint edge = 0; edge <= n_bands; edge++) {
    const gdouble y = top + band_px * (down ? edge : n_bands - edge);
    const gdouble value = MIN (scale->low + edge * scale->step, scale->high);
    if (edge < n_bands) {
      cairo_rectangle (cr, left, y, text_px, down ? band_px : -band_px);
      ep_paint_outlined (cr, ep_map_band_rgb (map, style->palette, edge), BLACK, 0.5);
    }
    if (counts) {
      g_autofree char *count = ep_paint_number (value + 0.5, 1);
      ep_paint_colour (cr, ink, 1);
      if (edge < n_bands && (edge + 1) % every == 0)
        ep_paint_text (cr, left + 1.35 * text_px, y - band_px / 2, (EpTextStyle){ text_px, 0, 0.5 },
                       count);
      continue;
    }
    if (llround (scale->low / scale->step + edge) % every != 0
        || (scale->cyclic && value < scale->low + (edge - 0.01) * scale->step))
      continue;
    /* The band for scar can reach below zero, where no voltage lies. */
    const gboolean is_size = g_str_equal (map->unit, "mV") && map->ramp == EP_RAMP_SPECTRUM;
    g_autofree char *label
        = ep_paint_number (is_size ? MAX (value, 0) : value, scale->step >= 5 ? 1 : scale->step);
    ep_paint_colour (cr, ink, 1);
    ep_paint_text (cr, left + 1.35 * text_px, y, (EpTextStyle){ text_px, 0, 0.5 }, label);
  }
  ep_paint_colour (cr, ink, 1);
  ep_paint_text (cr, left, 0.4 * text_px, (EpTextStyle){ text_px, 0, 0, TRUE, 5 * text_px },
                 map->unit);
}
