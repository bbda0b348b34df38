#include "render/paint.h"
#include "ui/survey/views.h"

#define NIPPLE_MM 100.0
#define COLLAR_MM 140.0 /* the notch between the collarbones, above the nipple line */
#define MARGIN_PX 26.0
#define KEY_PX 26.0
#define FAILED 0xFF5449

typedef struct {
  gdouble scale;
  gdouble x0_px; /* of the midline */
  gdouble y0_px; /* of the nipple line */
  guint n_sensors;
  guint n_positions; /* 0 for a survey that has no plan */
} Chest;

static void
widen (gdouble low_mm[2], gdouble high_mm[2], const EpSurveySite *site)
{
  const gdouble at_mm[] = { site->x_mm, site->y_mm };
  for (guint axis = 0; axis < 2; axis++) {
    low_mm[axis] = MIN (low_mm[axis], at_mm[axis]);
    high_mm[axis] = MAX (high_mm[axis], at_mm[axis]);
  }
}

static Chest
fit (const EpSurveyRun *run, gdouble width_px, gdouble height_px)
{
  const gboolean planned = run->visited == NULL || run->of_study;
  Chest self = { .n_sensors = run->sensors->len,
                 .n_positions = planned ? (guint) run->plan.n_positions : 0 };
  gdouble low_mm[] = { -NIPPLE_MM, -60 };
  gdouble high_mm[] = { NIPPLE_MM, COLLAR_MM };
  for (guint i = 0; i < run->survey->sites->len; i++)
    widen (low_mm, high_mm, ep_survey_site (run->survey, i));
  for (guint i = 0; i < self.n_positions * self.n_sensors; i++) {
    const EpSurveySite site
        = ep_survey_plan_site (&run->plan, i / self.n_sensors + 1, i % self.n_sensors);
    widen (low_mm, high_mm, &site);
  }
  const gdouble room_px = height_px - KEY_PX - MARGIN_PX / 2;
  self.scale = MAX (MIN ((width_px - 2 * MARGIN_PX) / (high_mm[0] - low_mm[0]),
                         (room_px - 2 * MARGIN_PX) / (high_mm[1] - low_mm[1])),
                    1e-6);
  self.x0_px = (width_px - self.scale * (low_mm[0] + high_mm[0])) / 2;
  self.y0_px = (room_px + self.scale * (low_mm[1] + high_mm[1])) / 2;
  return self;
}

static void
paint_landmarks (cairo_t *cr, const Chest *self, gdouble width_px, gdouble height_px)
{
  const EpTheme *theme = ep_theme (TRUE);
  cairo_save (cr);
  cairo_translate (cr, self->x0_px, self->y0_px);
  cairo_scale (cr, self->scale, -self->scale);
  for (gint side = -1; side <= 1; side += 2) {
    cairo_move_to (cr, side * 10, COLLAR_MM - 8);
    cairo_curve_to (cr, side * 50, COLLAR_MM - 10, side * 70, COLLAR_MM + 2, side * 125, COLLAR_MM);
    cairo_move_to (cr, side * 4, -45);
    cairo_curve_to (cr, side * 30, -60, side * 50, -105, side * 125, -125);
    cairo_new_sub_path (cr);
    cairo_arc (cr, side * NIPPLE_MM, 0, 7, 0, 2 * G_PI);
  }
  cairo_restore (cr);
  ep_paint_colour (cr, theme->grid, 1);
  cairo_set_line_width (cr, 4);
  cairo_stroke (cr);
  ep_paint_colour (cr, theme->faint, 0.7);
  cairo_set_line_width (cr, 1);
  cairo_set_dash (cr, (gdouble[]){ 5 }, 1, 0);
  ep_paint_line (cr, self->x0_px, 0, self->x0_px, height_px);
  ep_paint_line (cr, 0, self->y0_px, width_px, self->y0_px);
  cairo_stroke (cr);
  cairo_set_dash (cr, NULL, 0, 0);
  ep_paint_colour (cr, theme->faint, 1);
  ep_paint_text (cr, 8, 4, (EpTextStyle){ 14, 0, 0 }, _ ("Patient's right"));
  ep_paint_text (cr, width_px - 8, 4, (EpTextStyle){ 14, 1, 0 }, _ ("Patient's left"));
}

static void
paint_dot (cairo_t *cr, EpSurveyStatus status, gdouble x_px, gdouble y_px, gdouble radius_px)
{
  const EpTheme *theme = ep_theme (TRUE);
  const gboolean failed = status >= EP_SURVEY_BAD;
  ep_paint_symbol (cr,
                   status == EP_SURVEY_OK ? EP_SYMBOL_DOT
                   : failed               ? EP_SYMBOL_SQUARE
                                          : EP_SYMBOL_TRIANGLE,
                   x_px, y_px, radius_px);
  ep_paint_outlined (cr,
                     status == EP_SURVEY_OK ? theme->probe
                     : failed               ? FAILED
                                            : theme->warning,
                     theme->ground, 1);
}

static void
paint_plan (cairo_t *cr, const Chest *self, const EpSurveyRun *run, gdouble radius_px)
{
  const EpTheme *theme = ep_theme (TRUE);
  const gdouble step_px = self->scale * run->plan.across_mm;
  const gdouble down_px = self->scale * run->plan.down_mm;
  for (guint position = 1; self->n_sensors > 0 && position <= self->n_positions; position++) {
    const EpSurveySite top = ep_survey_plan_site (&run->plan, position, 0);
    const gdouble x_px = self->x0_px + self->scale * top.x_mm;
    const gdouble top_px = self->y0_px - self->scale * top.y_mm;
    const gdouble bottom_px = top_px + (self->n_sensors - 1) * down_px;
    const gboolean next = position == run->position && run->visited == NULL;
    if (next) {
      cairo_rectangle (cr, x_px - radius_px - 3, top_px - 14, 2 * radius_px + 6,
                       bottom_px - top_px + 28);
      ep_paint_outlined (cr, run->phase == EP_SURVEY_RUN_RECORDING ? 0xA51D2D : 0x1C5FB0,
                         theme->ink, 1.5);
    }
    ep_paint_colour (cr, next ? theme->ink : theme->faint, 1);
    cairo_set_line_width (cr, 1.2);
    for (guint sensor = 0; sensor < self->n_sensors; sensor++) {
      ep_paint_symbol (cr, EP_SYMBOL_DOT, x_px, top_px + sensor * down_px, 0.6 * radius_px);
      cairo_stroke (cr);
      if (position == 1 && sensor < 26)
        ep_paint_text (cr, x_px - radius_px - 8, top_px + sensor * down_px,
                       (EpTextStyle){ 14, 1, 0.5 }, (char[]){ (char) ('A' + sensor), '\0' });
    }
    /* Where there is no room for every number, every few are given, counted from the strap's. */
    if (((gint) position - (gint) run->position) % (gint) ceil (22 / step_px) == 0)
      ep_paint_text (cr, x_px, bottom_px + 16, (EpTextStyle){ 15, 0.5, 0, next },
                     ep_text_printf ("%u", position));
  }
}

static void
paint_key (cairo_t *cr, gdouble width_px, gdouble y_px)
{
  static const struct {
    EpSurveyStatus status;
    const char *label;
  } keys[] = { { EP_SURVEY_OK, N_ ("good") },
               { EP_SURVEY_LOW, N_ ("no timing") },
               { EP_SURVEY_BAD, N_ ("failed") } };
  cairo_rectangle (cr, 0, y_px - KEY_PX / 2, width_px, KEY_PX);
  ep_paint_colour (cr, ep_theme (TRUE)->ground, 1);
  cairo_fill (cr);
  gdouble x_px = 16;
  for (gsize i = 0; i < G_N_ELEMENTS (keys); i++) {
    paint_dot (cr, keys[i].status, x_px, y_px, 6);
    ep_paint_colour (cr, ep_theme (TRUE)->faint, 1);
    x_px
        += 40 + ep_paint_text (cr, x_px + 12, y_px, (EpTextStyle){ 14, 0, 0.5 }, _ (keys[i].label));
  }
}

void
ep_chest_paint (gpointer survey_run, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  const EpSurveyRun *run = survey_run;
  const Chest self = fit (run, width_px, height_px);
  const gdouble radius_px = CLAMP (0.4 * self.scale * run->plan.across_mm, 3, 11);
  paint_landmarks (cr, &self, width_px, height_px);
  paint_plan (cr, &self, run, radius_px);
  for (guint i = 0; i < run->survey->sites->len; i++) {
    const EpSurveySite *site = ep_survey_site (run->survey, i);
    paint_dot (cr, site->status, self.x0_px + self.scale * site->x_mm,
               self.y0_px - self.scale * site->y_mm, radius_px);
  }
  paint_key (cr, width_px, height_px - KEY_PX / 2);
}

guint
ep_chest_position_at (const EpSurveyRun *run, gdouble width_px, gdouble height_px, gdouble x_px)
{
  const Chest self = fit (run, width_px, height_px);
  const gdouble position
      = 1 + round (((x_px - self.x0_px) / self.scale - run->plan.first_x_mm) / run->plan.across_mm);
  return position >= 1 && position <= self.n_positions ? (guint) position : 0;
}
