#include "render/chart.h"
#include "render/ring-painter.h"
#include "render/timing-painter.h"
#include "support/simulated.h"

#define WIDTH 560
#define HEIGHT 320

static cairo_t *
new_canvas (void)
{
  cairo_surface_t *surface = cairo_image_surface_create (CAIRO_FORMAT_RGB24, WIDTH, HEIGHT);
  cairo_t *cr = cairo_create (surface);
  cairo_surface_destroy (surface);
  return cr;
}

static guint32
pixel_at (cairo_t *cr, gint x, gint y)
{
  cairo_surface_flush (cairo_get_target (cr));
  return ((const guint32 *) cairo_image_surface_get_data (cairo_get_target (cr)))[y * WIDTH + x]
         & 0xFFFFFF;
}

/* The middle of the pixels of @colour. */
static void
find_colour (cairo_t *cr, guint32 colour, gdouble *x_px, gdouble *y_px)
{
  gdouble sums[3] = { 0 };
  for (gint y = 0; y < HEIGHT; y++)
    for (gint x = 0; x < WIDTH; x++)
      if (pixel_at (cr, x, y) == colour) {
        sums[0] += x + 0.5;
        sums[1] += y + 0.5;
        sums[2]++;
      }
  g_assert_cmpfloat (sums[2], >, 0);
  *x_px = sums[0] / sums[2];
  *y_px = sums[1] / sums[2];
  cairo_destroy (cr);
}

static void
test_the_colour_under_a_point_is_that_of_its_value (void)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start ("plaque,rhythm=vt", 1.5));
  g_autoptr (EpMap) map = simulated_map (run, 1, NULL, EP_MAP_ACTIVATION);
  const EpProjection projection = ep_map_project (map, &(EpCamera){ 0 }, WIDTH, HEIGHT);
  cairo_t *cr = new_canvas ();
  ep_map_paint_surface (cr, map, &projection, &(EpMapStyle){ EP_PALETTE_SAFE, TRUE, -1 });
  guint n_inside = 0;
  guint n_right = 0;
  for (gint y = 0; y < HEIGHT; y += 11)
    for (gint x = 0; x < WIDTH; x += 11) {
      const gdouble value = ep_map_value_at (map, &projection, x + 0.5, y + 0.5, NULL);
      if (isnan (value))
        continue;
      const guint32 expected
          = ep_map_band_rgb (map, EP_PALETTE_SAFE, ep_scale_band (&map->scale, value));
      n_inside++;
      n_right
          += abs ((gint) (expected >> 8 & 0xFF) - (gint) (pixel_at (cr, x, y) >> 8 & 0xFF)) <= 2;
    }
  cairo_destroy (cr);
  /* The rest lie on contours. */
  g_assert_cmpuint (n_inside, >, 500);
  g_assert_cmpuint (100 * n_right, >, 85 * n_inside);
}

static void
test_the_star_is_where_the_pointer_finds_the_pathway (void)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start ("wpw,pathway=240", 1));
  run->setup->rules.crux = ep_setup_find (run->setup, "E5");
  run->setup->rules.belt_direction = EP_BELT_RIGHT_FIRST;
  g_autoptr (EpBeat) beat = simulated_mark (run, 0, NULL, EP_MARK_ACTIVATION);
  g_autoptr (EpBelt) belt = ep_belt_new (run->setup, 0, beat, NULL);
  const gint lead = ep_setup_find (run->setup, "E17");
  gdouble x, y;
  for (gint bars = 0; bars < 2; bars++) {
    const EpTimingStyle style = { TRUE, bars, lead, TRUE };
    cairo_t *cr = new_canvas ();
    ep_timing_paint (cr, belt, &style, WIDTH, HEIGHT);
    find_colour (cr, ep_theme (TRUE)->warning, &x, &y);
    g_assert_cmpint (ep_timing_lead_at (belt, &style, WIDTH, HEIGHT, x), ==, lead);
  }
  cairo_t *cr = new_canvas ();
  ep_ring_paint (cr, belt, &(EpMapStyle){ EP_PALETTE_SAFE, TRUE, -1 }, TRUE, WIDTH, HEIGHT);
  find_colour (cr, 0xFFFFFF, &x, &y);
  g_assert_cmpint (ep_ring_lead_at (belt, TRUE, WIDTH, HEIGHT, x, y), ==, lead);
}

static void
test_a_chart_finds_the_point_that_it_drew (void)
{
  const EpChartPoint points[] = { { 1, NAN }, { 7, 300 }, { 9, NAN } };
  const EpChart chart = { "<x>", "ms", &(EpChartSeries){ NULL, points, 3, TRUE, TRUE }, 1, TRUE };
  cairo_t *cr = new_canvas ();
  gdouble x, y;
  ep_chart_paint (cr, &(EpChart){ 0 }, 1, 1);
  ep_chart_paint (cr, &chart, WIDTH, HEIGHT);
  find_colour (cr, ep_theme (TRUE)->accent, &x, &y);
  g_assert_cmpint (ep_chart_point_at (&chart, WIDTH, HEIGHT, x), ==, 1);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/painters/the-colour-under-a-point-is-that-of-its-value",
                   test_the_colour_under_a_point_is_that_of_its_value);
  g_test_add_func ("/painters/the-star-is-where-the-pointer-finds-the-pathway",
                   test_the_star_is_where_the_pointer_finds_the_pathway);
  g_test_add_func ("/painters/a-chart-finds-the-point-that-it-drew",
                   test_a_chart_finds_the_point_that_it_drew);
  return g_test_run ();
}
