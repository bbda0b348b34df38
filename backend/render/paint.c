#include "render/paint.h"

#include <pango/pangocairo.h>

const EpTheme *
ep_theme (gboolean dark)
{
  static const EpTheme paper
      = { 0xFFFFFF, 0x15181D, 0x555C66, 0xD5D9DF, 0x1763B8, 0xD1341C, 0x0B8457 };
  static const EpTheme screen
      = { 0x101318, 0xF2F4F7, 0xAAB2BF, 0x333A45, 0x5CB8FF, 0xFFC53D, 0x5BE3A7 };
  return dark ? &screen : &paper;
}

void
ep_paint_colour (cairo_t *cr, guint32 colour, gdouble opacity)
{
  cairo_set_source_rgba (cr, (colour >> 16 & 0xFF) / 255.0, (colour >> 8 & 0xFF) / 255.0,
                         (colour & 0xFF) / 255.0, opacity);
}

static PangoLayout *
lay_out (cairo_t *cr, EpTextStyle style, const char *text, PangoRectangle *box)
{
  PangoLayout *layout = pango_cairo_create_layout (cr);
  PangoFontDescription *font
      = pango_font_description_from_string (style.bold ? "Sans Bold" : "Sans");
  pango_font_description_set_absolute_size (font, style.size_px * PANGO_SCALE);
  pango_layout_set_font_description (layout, font);
  pango_font_description_free (font);
  pango_layout_set_text (layout, ep_text_or_empty (text), -1);
  if (style.width_px > 0) {
    pango_layout_set_width (layout, (int) (style.width_px * PANGO_SCALE));
    pango_layout_set_height (layout, -(int) MAX (style.n_lines, 1));
    pango_layout_set_ellipsize (layout, PANGO_ELLIPSIZE_END);
    pango_layout_set_alignment (layout,
                                style.align_x == 0.5 ? PANGO_ALIGN_CENTER : PANGO_ALIGN_LEFT);
  }
  pango_layout_get_pixel_extents (layout, NULL, box);
  return layout;
}

gdouble
ep_paint_text (cairo_t *cr, gdouble x_px, gdouble y_px, EpTextStyle style, const char *text)
{
  PangoRectangle box;
  PangoLayout *layout = lay_out (cr, style, text, &box);
  cairo_move_to (cr, x_px - box.x - style.align_x * box.width, y_px - style.align_y * box.height);
  pango_cairo_show_layout (cr, layout);
  cairo_new_path (cr);
  g_object_unref (layout);
  return box.width;
}

gdouble
ep_paint_text_width (cairo_t *cr, EpTextStyle style, const char *text)
{
  PangoRectangle box;
  g_object_unref (lay_out (cr, style, text, &box));
  return box.width;
}

char *
ep_paint_number (gdouble value, gdouble step)
{
  gint decimals = 0;
  for (; decimals < 6 && fabs (step - round (step)) > 1e-3 * step; decimals++)
    step *= 10;
  return g_strdup_printf ("%s%.*f", value < -0.5 * pow (10, -decimals) ? "−" : "", decimals,
                          fabs (value));
}

void
ep_paint_line (cairo_t *cr, gdouble from_x, gdouble from_y, gdouble to_x, gdouble to_y)
{
  cairo_move_to (cr, from_x, from_y);
  cairo_line_to (cr, to_x, to_y);
}

void
ep_paint_symbol (cairo_t *cr, EpSymbol symbol, gdouble x_px, gdouble y_px, gdouble radius_px)
{
  static const guint corners[] = {
    [EP_SYMBOL_SQUARE] = 4, [EP_SYMBOL_DIAMOND] = 4, [EP_SYMBOL_TRIANGLE] = 3, [EP_SYMBOL_STAR] = 10
  };
  cairo_new_sub_path (cr);
  if (symbol == EP_SYMBOL_CROSS) {
    ep_paint_line (cr, x_px - radius_px, y_px - radius_px, x_px + radius_px, y_px + radius_px);
    ep_paint_line (cr, x_px - radius_px, y_px + radius_px, x_px + radius_px, y_px - radius_px);
    return;
  }
  if (symbol == EP_SYMBOL_DOT)
    cairo_arc (cr, x_px, y_px, radius_px, 0, 2 * G_PI);
  for (guint k = 0; k < corners[symbol]; k++) {
    const gdouble angle = 2 * G_PI * (k + (symbol == EP_SYMBOL_SQUARE ? 0.5 : 0)) / corners[symbol];
    const gdouble reach_px = radius_px * (symbol == EP_SYMBOL_STAR && k % 2 == 1 ? 0.55 : 1.25);
    cairo_line_to (cr, x_px + reach_px * sin (angle), y_px - reach_px * cos (angle));
  }
  cairo_close_path (cr);
}

void
ep_paint_outlined (cairo_t *cr, guint32 fill, guint32 outline, gdouble line_px)
{
  ep_paint_colour (cr, fill, 1);
  cairo_fill_preserve (cr);
  ep_paint_colour (cr, outline, 1);
  cairo_set_line_width (cr, line_px);
  cairo_stroke (cr);
}

cairo_status_t
ep_paint_collect (void *bytes, const unsigned char *data, unsigned int length)
{
  g_byte_array_append (bytes, data, length);
  return CAIRO_STATUS_SUCCESS;
}

#ifdef __SANITIZE_ADDRESS__
/* Fontconfig holds its configuration by offsets, which the leak checker cannot follow. */
const char *__lsan_default_suppressions (void);

const char *
__lsan_default_suppressions (void)
{
  return "leak:libfontconfig\n";
}
#endif
