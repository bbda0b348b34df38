#include "render/match-painter.h"

#include "dsp/order.h"
#include "render/paint.h"

#define GOOD_SCORE 0.9

typedef struct {
  gdouble x_px, y_px, width_px, height_px;
} Box;

static void
paint_wave (cairo_t *cr, const gfloat *values_mv, guint n, Box box, EpRange range)
{
  const gdouble span_mv = MAX (range.high - range.low, 0.2F);
  const gdouble middle_mv = (range.high + range.low) / 2;
  for (guint i = 0; i < n; i++)
    cairo_line_to (cr, box.x_px + box.width_px * i / (n - 1),
                   box.y_px
                       + box.height_px * (0.5 - ((gdouble) values_mv[i] - middle_mv) / span_mv));
  cairo_stroke (cr);
}

static gdouble
paint_score (cairo_t *cr, const EpTheme *theme, gdouble score, gdouble x_px, gdouble y_px,
             EpTextStyle style, const char *unit)
{
  g_autofree char *number = isnan (score) ? g_strdup ("–") : ep_paint_number (100 * score, 1);
  g_autofree char *text = g_strconcat (number, unit, NULL);
  ep_paint_colour (cr, score >= GOOD_SCORE ? theme->probe : theme->warning, 1);
  return ep_paint_text (cr, x_px, y_px, style, text);
}

static void
paint_lead (cairo_t *cr, const EpPaceMatch *match, guint lead, const EpTheme *theme, Box box,
            gdouble text_px)
{
  const guint n = match->n_samples;
  const gfloat *kept = match->template_mv + (gsize) lead * n;
  const gfloat *beat = match->beat_mv + (gsize) lead * n;
  const EpRange ranges[2] = { ep_range (kept, n), ep_range (beat, n) };
  const EpRange range
      = { MIN (ranges[0].low, ranges[1].low), MAX (ranges[0].high, ranges[1].high) };
  const gdouble taken_px = paint_score (cr, theme, match->scores[lead], box.x_px + box.width_px,
                                        box.y_px, (EpTextStyle){ text_px, 1, 0, TRUE }, "");
  ep_paint_colour (cr, theme->ink, 1);
  ep_paint_text (cr, box.x_px, box.y_px,
                 (EpTextStyle){ text_px, 0, 0, FALSE, MAX (box.width_px - taken_px, 1) },
                 match->names[lead]);
  box.y_px += 1.35 * text_px;
  box.height_px -= 1.35 * text_px;
  ep_paint_colour (cr, theme->faint, 0.7);
  cairo_set_line_width (cr, text_px / 4);
  paint_wave (cr, kept, n, box, range);
  ep_paint_colour (cr, theme->accent, 1);
  cairo_set_line_width (cr, text_px / 9);
  paint_wave (cr, beat, n, box, range);
}

void
ep_match_paint (cairo_t *cr, const EpPaceMatch *match, gboolean dark, gdouble width_px,
                gdouble height_px)
{
  const EpTheme *theme = ep_theme (dark);
  const gdouble text_px = CLAMP (MIN (width_px / 40, height_px / 13), 8, 24);
  const gdouble side_px = 7.5 * text_px;
  const guint n_rows = match->n_leads > 6 ? (height_px > 0.7 * width_px ? 3 : 2) : 1;
  const guint n_columns = (match->n_leads + n_rows - 1) / n_rows;
  const gdouble cell_px = (width_px - side_px) / MAX (n_columns, 1);
  const gdouble row_px = height_px / n_rows;
  cairo_save (cr);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  paint_score (cr, theme, match->mean_score, side_px / 2, height_px / 2,
               (EpTextStyle){ 2 * text_px, 0.5, 1, TRUE }, "%");
  ep_paint_colour (cr, theme->faint, 1);
  ep_paint_text (cr, side_px / 2, height_px / 2 + 0.5 * text_px,
                 (EpTextStyle){ text_px, 0.5, 0, TRUE, side_px }, _ ("template"));
  ep_paint_colour (cr, theme->accent, 1);
  ep_paint_text (cr, side_px / 2, height_px / 2 + 1.9 * text_px,
                 (EpTextStyle){ text_px, 0.5, 0, TRUE, side_px }, _ ("this beat"));
  for (guint lead = 0; lead < match->n_leads; lead++) {
    const guint row = lead / n_columns;
    const Box box = { side_px + cell_px * (lead % n_columns), row_px * row + text_px / 4,
                      cell_px - 0.8 * text_px, row_px - 0.8 * text_px };
    paint_lead (cr, match, lead, theme, box, text_px);
  }
  cairo_restore (cr);
}
