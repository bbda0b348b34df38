#include "render/map-key.h"

#include "render/paint.h"

#define BLACK 0x101010
#define WHITE 0xFFFFFF
/* In sizes of the text: the room that a symbol takes, and that after its label. */
#define SYMBOL_ROOM 1.6
#define GAP 1.2

/* The signs come first. */
enum { EARLIEST = EP_N_SIGNS, UNMAPPED, DOUBTFUL, MANUAL, FILLED, PROBE, BLOCK, N_KEYS };

static const struct {
  const char *label;
  EpSymbol symbol;
  guint32 fill;
} keys[N_KEYS] = {
  [EP_SIGN_ORIGIN] = { N_ ("origin") },
  [EP_SIGN_ENTRY] = { N_ ("enters") },
  [EP_SIGN_BREAKTHROUGH] = { N_ ("breakthrough") },
  [EP_SIGN_COLLISION] = { N_ ("collision") },
  [EP_SIGN_CLOCKWISE] = { N_ ("turns clockwise") },
  [EP_SIGN_ANTICLOCKWISE] = { N_ ("turns anticlockwise") },
  [EARLIEST] = { N_ ("earliest"), EP_SYMBOL_STAR, WHITE },
  [UNMAPPED] = { N_ ("no value"), EP_SYMBOL_CROSS, WHITE },
  [DOUBTFUL] = { N_ ("doubtful"), EP_SYMBOL_TRIANGLE, 0xFFC53D },
  [MANUAL] = { N_ ("set by hand"), EP_SYMBOL_SQUARE, WHITE },
  [FILLED] = { N_ ("filled in from neighbours"), EP_SYMBOL_DOT, WHITE },
  [PROBE] = { N_ ("probe point"), EP_SYMBOL_DIAMOND, WHITE },
  [BLOCK] = { N_ ("block"), .fill = BLACK },
};

void
ep_sign_paint (cairo_t *cr, EpSignKind kind, gdouble x_px, gdouble y_px, gdouble text_px,
               gdouble inward)
{
  static const gdouble arrow[][2] = { { 0.8, 0 },      { 0, 0.55 },  { 0, 0.22 }, { -0.7, 0.22 },
                                      { -0.7, -0.22 }, { 0, -0.22 }, { 0, -0.55 } };
  const gboolean turns = kind == EP_SIGN_CLOCKWISE || kind == EP_SIGN_ANTICLOCKWISE;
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
  if (key == BLOCK)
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
  for (guint i = 0; i < n_maps; i++)
    note_symbols (maps[i], used);
  gdouble needed_px = 0;
  for (guint key = 0; key < N_KEYS; key++)
    if (used[key])
      needed_px += (SYMBOL_ROOM + GAP) * text_px
                   + ep_paint_text_width (cr, (EpTextStyle){ text_px }, _ (keys[key].label));
  text_px *= MIN (width_px / MAX (needed_px - GAP * text_px, 1), 1);
  for (guint key = 0; key < N_KEYS && text_px > 1; key++) {
    if (!used[key])
      continue;
    paint_symbol (cr, key, ink, x_px + 0.6 * text_px, y_px, text_px);
    x_px += SYMBOL_ROOM * text_px;
    ep_paint_colour (cr, ink, 1);
    x_px += GAP * text_px
            + ep_paint_text (cr, x_px, y_px, (EpTextStyle){ text_px, 0, 0.5 }, _ (keys[key].label));
  }
}
