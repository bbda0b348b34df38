#include "report/pages.h"

#include <pango/pangocairo.h>

#define HEADER_PT 22.0
#define HEADING_PT 32.0
#define LINE_PT 12.5
#define PIXEL_PT 0.58
#define MOST_CELLS 10

static void
turn (EpPages *self)
{
  /* Cairo 1.16 leaks a recording without bounds once it has been painted into a PDF. */
  const cairo_rectangle_t paper = { -EP_MARGIN_PT, -EP_MARGIN_PT, self->width_pt + 2 * EP_MARGIN_PT,
                                    self->height_pt + 2 * EP_MARGIN_PT };
  cairo_surface_t *surface = cairo_recording_surface_create (CAIRO_CONTENT_COLOR_ALPHA, &paper);
  cairo_font_options_t *options = cairo_font_options_create ();
  g_ptr_array_add (self->surfaces, surface);
  g_clear_pointer (&self->cr, cairo_destroy);
  self->cr = cairo_create (surface);
  cairo_font_options_set_hint_metrics (options, CAIRO_HINT_METRICS_OFF);
  cairo_font_options_set_hint_style (options, CAIRO_HINT_STYLE_NONE);
  cairo_set_font_options (self->cr, options);
  cairo_font_options_destroy (options);
  self->y_pt = HEADER_PT;
}

void
ep_pages_init (EpPages *self, EpPaper paper)
{
  *self = (EpPages){ .surfaces
                     = g_ptr_array_new_with_free_func ((GDestroyNotify) cairo_surface_destroy) };
  ep_paper_size (paper, &self->width_pt, &self->height_pt);
  self->width_pt -= 2 * EP_MARGIN_PT;
  self->height_pt -= 2 * EP_MARGIN_PT + LINE_PT;
  turn (self);
}

void
ep_pages_clear (EpPages *self)
{
  g_clear_pointer (&self->cr, cairo_destroy);
  g_clear_pointer (&self->surfaces, g_ptr_array_unref);
  g_clear_pointer (&self->heading, g_free);
}

gdouble
ep_pages_need (EpPages *self, gdouble height_pt)
{
  g_autofree char *heading = g_steal_pointer (&self->heading);
  if (self->y_pt > HEADER_PT + HEADING_PT
      && self->y_pt + height_pt + (heading != NULL ? HEADING_PT + LINE_PT : 0) > self->height_pt)
    turn (self);
  if (heading != NULL) {
    self->y_pt += HEADING_PT;
    ep_paint_colour (self->cr, ep_theme (FALSE)->accent, 1);
    ep_paint_text (self->cr, 0, self->y_pt - 4, (EpTextStyle){ 13, 0, 1, TRUE, self->width_pt },
                   heading);
  }
  return self->y_pt;
}

gdouble
ep_pages_take (EpPages *self, gdouble height_pt)
{
  const gdouble y_pt = ep_pages_need (self, height_pt);
  self->y_pt += height_pt;
  return y_pt;
}

void
ep_pages_heading (EpPages *self, const char *text)
{
  g_free (self->heading);
  self->heading = g_strdup (text);
}

static PangoLayout *
lay_out_cell (const EpPages *self, const EpTableCell *cell)
{
  PangoLayout *layout = pango_cairo_create_layout (self->cr);
  PangoFontDescription *font
      = pango_font_description_from_string (cell->bold ? "Sans Bold" : "Sans");
  pango_context_set_round_glyph_positions (pango_layout_get_context (layout), FALSE);
  pango_font_description_set_absolute_size (font, EP_TEXT_PT * PANGO_SCALE);
  pango_layout_set_font_description (layout, font);
  pango_font_description_free (font);
  pango_layout_set_width (layout, (int) ((cell->share * self->width_pt - 4) * PANGO_SCALE));
  pango_layout_set_wrap (layout, PANGO_WRAP_WORD_CHAR);
  pango_layout_set_text (layout, ep_text_or_empty (cell->text), -1);
  return layout;
}

void
ep_pages_row (EpPages *self, const EpTableCell *cells, guint n_cells, gboolean ruled)
{
  const EpTheme *theme = ep_theme (FALSE);
  PangoLayout *layouts[MOST_CELLS];
  GSList *lines[MOST_CELLS];
  guint n_lines = 1;
  n_cells = MIN (n_cells, MOST_CELLS);
  for (guint i = 0; i < n_cells; i++) {
    layouts[i] = lay_out_cell (self, &cells[i]);
    lines[i] = pango_layout_get_lines_readonly (layouts[i]);
    n_lines = MAX (n_lines, g_slist_length (lines[i]));
  }
  ep_pages_need (self, MIN (n_lines, 3) * LINE_PT + 3);
  for (guint line = 0; line < n_lines; line++) {
    const gdouble y_pt = ep_pages_take (self, LINE_PT);
    gdouble x_pt = 0;
    for (guint i = 0; i < n_cells; x_pt += cells[i++].share * self->width_pt) {
      if (lines[i] == NULL)
        continue;
      ep_paint_colour (self->cr,
                       cells[i].warning ? theme->warning
                       : cells[i].faint ? theme->faint
                                        : theme->ink,
                       1);
      cairo_move_to (self->cr, x_pt, y_pt + 0.85 * LINE_PT);
      pango_cairo_show_layout_line (self->cr, lines[i]->data);
      lines[i] = lines[i]->next;
    }
  }
  cairo_new_path (self->cr);
  self->y_pt += 3;
  if (ruled) {
    ep_paint_colour (self->cr, theme->grid, 1);
    cairo_set_line_width (self->cr, 0.5);
    ep_paint_line (self->cr, 0, self->y_pt - 0.5, self->width_pt, self->y_pt - 0.5);
    cairo_stroke (self->cr);
  }
  for (guint i = 0; i < n_cells; i++)
    g_object_unref (layouts[i]);
}

void
ep_pages_paragraph (EpPages *self, const char *text, gboolean faint)
{
  ep_pages_row (self, &(EpTableCell){ text, 1, .faint = faint }, 1, FALSE);
}

void
ep_pages_figure (EpPages *self, gdouble y_pt, gdouble height_pt, gdouble left_share, gdouble share,
                 EpPaintFunc paint, gconstpointer data)
{
  cairo_save (self->cr);
  cairo_translate (self->cr, left_share * self->width_pt, y_pt);
  cairo_rectangle (self->cr, 0, 0, share * self->width_pt, height_pt);
  cairo_clip (self->cr);
  cairo_scale (self->cr, PIXEL_PT, PIXEL_PT);
  paint (self->cr, share * self->width_pt / PIXEL_PT, height_pt / PIXEL_PT, data);
  cairo_restore (self->cr);
}

void
ep_pages_captioned (EpPages *self, const char *caption, gdouble height_pt, EpPaintFunc paint,
                    gconstpointer data)
{
  ep_pages_need (self, height_pt + 3 * LINE_PT);
  self->y_pt += 4;
  ep_pages_row (self, &(EpTableCell){ caption, 1, TRUE }, 1, FALSE);
  ep_pages_figure (self, ep_pages_take (self, height_pt), height_pt, 0, 1, paint, data);
}
