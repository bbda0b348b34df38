#include "render/survey-painter.h"

#include "dsp/order.h"
#include "render/paint.h"

#define SHOWN_MS 150.0 /* to either side of the R peak */
#define MARGIN_PX 12.0

const char *const ep_survey_view_names[]
    = { "moa", "tripolar", "bipolar", "correlation", "selectivity", "waves", "all", NULL };

/* Each axis is stretched on its own, so that the cells fill the view. */
typedef struct {
  gdouble low_mm;
  gdouble px_per_mm;
  gdouble cell_px;
} Axis;

static Axis
fit_axis (const EpSurvey *survey, gsize member, gdouble room_px)
{
  const guint n = survey->sites->len;
  g_autofree gdouble *places_mm = g_new (gdouble, n);
  for (guint i = 0; i < n; i++)
    places_mm[i] = G_STRUCT_MEMBER (gdouble, ep_survey_site (survey, i), member);
  qsort (places_mm, n, sizeof *places_mm, ep_compare_doubles);
  const gdouble span_mm = places_mm[n - 1] - places_mm[0];
  /* Scattered sites share no columns: they get cells as if they were a square grid. */
  guint n_columns = 1;
  for (guint i = 1; i < n; i++)
    n_columns += places_mm[i] - places_mm[i - 1] > span_mm / 100;
  const gdouble cell_px = room_px / MAX (MIN (n_columns, ceil (3 * sqrt (n))), 2);
  if (span_mm == 0)
    return (Axis){ places_mm[0] - 1, (room_px - cell_px) / 2, cell_px };
  return (Axis){ places_mm[0], (room_px - cell_px) / span_mm, cell_px };
}

static gdouble
axis_px (const Axis *axis, gdouble at_mm)
{
  return axis->cell_px / 2 + (at_mm - axis->low_mm) * axis->px_per_mm;
}

static void
trace_wave (cairo_t *cr, const EpSurveySite *site, guint wave, gdouble width_px,
            gdouble px_per_unit)
{
  const gint n_steps = (gint) CLAMP (3 * width_px, 60, 2 * SHOWN_MS);
  for (gint i = 0; i <= n_steps; i++) {
    const gdouble share = (gdouble) i / n_steps - 0.5;
    cairo_line_to (cr, share * width_px,
                   -px_per_unit * ep_site_value (site, wave, 2 * SHOWN_MS * share));
  }
  cairo_stroke (cr);
}

static void
paint_cell (cairo_t *cr, const EpSurveySite *site, const EpTheme *theme, gdouble width_px,
            gdouble height_px, gdouble px_per_unit)
{
  const gboolean sound = site->status == EP_SURVEY_OK;
  const EpTextStyle small = { CLAMP (width_px / 4.5, 9, 16), 0, 0, !sound, width_px };
  ep_paint_colour (cr, theme->grid, 1);
  cairo_set_line_width (cr, 1);
  ep_paint_line (cr, 0, -0.4 * height_px, 0, 0.4 * height_px);
  cairo_stroke (cr);
  ep_paint_colour (cr, sound ? theme->faint : theme->warning, 1);
  ep_paint_text (cr, -width_px / 2, -height_px / 2, small, site->name);
  if (site->waves == NULL) {
    ep_paint_symbol (cr, EP_SYMBOL_CROSS, 0, 0, 5);
    cairo_stroke (cr);
    return;
  }
  ep_paint_colour (cr, theme->faint, 1);
  trace_wave (cr, site, EP_WAVE_BIPOLAR, width_px, px_per_unit);
  ep_paint_colour (cr, sound ? theme->accent : theme->warning, 1);
  cairo_set_line_width (cr, 1.6);
  trace_wave (cr, site, EP_WAVE_TRIPOLAR, width_px, px_per_unit);
}

static void
paint_key (cairo_t *cr, const EpTheme *theme, gdouble y_px, gdouble width_px, gdouble largest,
           gdouble px_per_unit)
{
  const EpTextStyle style = { CLAMP (width_px / 42, 11, 18), 0, 0.5 };
  const gdouble bar = ep_round_step (largest / 5);
  const gdouble bar_px = bar * px_per_unit;
  g_autofree char *scale
      = g_strdup_printf (_ ("%g %s; R peak \u00b1%g ms"), bar, EP_LAPLACIAN_UNIT, SHOWN_MS);
  gdouble x_px = MARGIN_PX;
  ep_paint_colour (cr, theme->accent, 1);
  x_px += style.size_px + ep_paint_text (cr, x_px, y_px, style, _ ("tripolar"));
  ep_paint_colour (cr, theme->faint, 1);
  x_px += style.size_px + ep_paint_text (cr, x_px, y_px, style, _ ("bipolar"));
  ep_paint_colour (cr, theme->warning, 1);
  x_px += 2 * style.size_px + ep_paint_text (cr, x_px, y_px, style, _ ("flagged"));
  ep_paint_colour (cr, theme->ink, 1);
  cairo_set_line_width (cr, 2);
  ep_paint_line (cr, x_px, y_px + 10, x_px, y_px + 10 - bar_px);
  cairo_stroke (cr);
  ep_paint_text (cr, x_px + 8, y_px, style, scale);
}

void
ep_survey_paint_waves (cairo_t *cr, const EpSurvey *survey, gboolean dark, gdouble width_px,
                       gdouble height_px)
{
  const EpTheme *theme = ep_theme (dark);
  const gdouble bottom_px = height_px - 3 * MARGIN_PX;
  if (survey->sites->len == 0)
    return;
  const Axis x = fit_axis (survey, offsetof (EpSurveySite, x_mm), width_px - 2 * MARGIN_PX);
  const Axis y = fit_axis (survey, offsetof (EpSurveySite, y_mm), bottom_px - MARGIN_PX);
  const gdouble largest = ep_survey_largest (survey);
  const gdouble px_per_unit = largest > 0 ? 0.5 * y.cell_px / largest : 1;
  cairo_save (cr);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  for (guint i = 0; i < survey->sites->len; i++) {
    const EpSurveySite *site = ep_survey_site (survey, i);
    cairo_save (cr);
    cairo_translate (cr, MARGIN_PX + axis_px (&x, site->x_mm),
                     bottom_px - axis_px (&y, site->y_mm));
    paint_cell (cr, site, theme, 0.92 * x.cell_px, y.cell_px, px_per_unit);
    cairo_restore (cr);
  }
  if (largest > 0)
    paint_key (cr, theme, height_px - 1.5 * MARGIN_PX, width_px, largest, px_per_unit);
  cairo_restore (cr);
}

static void
paint_maps (cairo_t *cr, const EpSurveySheet *sheet, const guint *views, guint n_views,
            gdouble width_px, gdouble height_px)
{
  EpMap *maps[EP_N_SURVEY_MAPS];
  const char *captions[EP_N_SURVEY_MAPS];
  for (guint i = 0; i < n_views; i++) {
    maps[i] = ep_survey_map (sheet->survey, views[i], sheet->at_ms);
    captions[i] = maps[i]->title;
  }
  ep_map_sheet_paint (
      cr, width_px, height_px,
      &(EpMapSheet){ (const EpMap *const *) maps, n_views, captions, .palette = sheet->palette });
  for (guint i = 0; i < n_views; i++)
    ep_map_unref (maps[i]);
}

static void
paint_all (cairo_t *cr, const EpSurveySheet *sheet, gdouble width_px, gdouble height_px)
{
  static const guint above[] = { EP_SURVEY_MOA, EP_SURVEY_TRIPOLAR, EP_SURVEY_BIPOLAR };
  static const guint below[] = { EP_SURVEY_CORRELATION, EP_SURVEY_SELECTIVITY };
  paint_maps (cr, sheet, above, G_N_ELEMENTS (above), width_px, height_px / 2);
  cairo_save (cr);
  cairo_translate (cr, 0, height_px / 2);
  ep_survey_paint_waves (cr, sheet->survey, FALSE, width_px / 3, height_px / 2);
  cairo_translate (cr, width_px / 3, 0);
  paint_maps (cr, sheet, below, G_N_ELEMENTS (below), 2 * width_px / 3, height_px / 2);
  cairo_restore (cr);
}

void
ep_survey_sheet_paint (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer data)
{
  const EpSurveySheet *sheet = data;
  if (sheet->views[0] == EP_SURVEY_ALL)
    paint_all (cr, sheet, width_px, height_px);
  else if (sheet->views[0] == EP_SURVEY_WAVES)
    ep_survey_paint_waves (cr, sheet->survey, FALSE, width_px, height_px);
  else
    paint_maps (cr, sheet, sheet->views, sheet->n_views, width_px, height_px);
}

gboolean
ep_survey_save_picture (const char *path, const EpSurveySheet *sheet, const char *name,
                        gboolean overwrite, GError **error)
{
  const gboolean all = sheet->views[0] == EP_SURVEY_ALL;
  const gboolean wide = sheet->n_views > 1 || sheet->views[0] == EP_SURVEY_WAVES;
  const EpText summary = ep_survey_summary (sheet->survey);
  const EpPicture picture = {
    _ ("Laplacian ECG"),
    ep_text_or_empty (name)[0] != '\0' ? ep_text_printf ("%s \u00b7 %s", name, summary) : summary,
    ep_survey_is_simulated (sheet->survey),
    all    ? 1560
    : wide ? 1200
           : 720,
    all ? 1220 : 760,
    overwrite,
  };
  return ep_picture_save (path, &picture, ep_survey_sheet_paint, sheet, error);
}
