/* Live Laplacian leads of plain electrodes, against fields whose Laplacian is known. */
#include "dsp/signals.h"
#include "geometry/builtin-layouts.h"
#include "laplacian/leads.h"
#include "support/support.h"

typedef struct {
  const EpLayout *layout;
  gdouble (*potential_mv) (EpVector at_cm);
  gdouble (*laplacian) (EpVector at_cm); /* minus the surface Laplacian; NaN where not judged */
} Field;

static EpVector
place_cm (const Field *field, guint node)
{
  return ep_vector_times (0.1, ep_vector_of_node (ep_layout_node (field->layout, node)));
}

/* Every electrode also sees the same large reference. */
static gdouble
sense (guint channel, gdouble time_s, gpointer data)
{
  const Field *field = data;
  return 3 + field->potential_mv (place_cm (field, channel));
}

/* The RMS error of the leads over the RMS of the truth; @excluded is a channel, or -1. */
static gdouble
relative_error (const Field *field, EpArrayEstimator estimator, gint excluded, guint *n_leads)
{
  const guint n = field->layout->nodes->len;
  g_autoptr (EpRecording) recording = test_recording_new (n, 1000, 0.002, sense, (gpointer) field);
  g_autoptr (EpSetup) setup = ep_setup_new (recording->stream);
  if (excluded >= 0)
    ep_setup_lead (setup, (guint) excluded)->use = EP_USE_EXCLUDED;
  g_assert_true (ep_setup_add_array (setup, "Chest", field->layout, NULL));
  g_assert_true (ep_setup_add_laplacian (setup, recording->stream, 0, estimator, "L", NULL));
  for (guint i = 0; i < setup->terms->len; i++)
    g_assert_cmpint (g_array_index (setup->terms, EpTerm, i).channel, !=, excluded);
  g_autoptr (EpSignals) signals = ep_signals_read (
      recording, setup, &(EpLeadChoice){ .unfiltered = TRUE }, (EpSpan){ 0, 2 }, 0, NULL);
  gdouble errors = 0;
  gdouble truths = 0;
  *n_leads = setup->leads->len - n;
  for (guint node = 0; node < n; node++) {
    const gint lead = g_array_index (ep_setup_array (setup, 1)->leads, gint, node);
    const gdouble truth = field->laplacian (place_cm (field, node));
    if (lead < 0 || isnan (truth))
      continue;
    g_assert_cmpstr (ep_setup_lead (setup, (guint) lead)->unit, ==, "mV/cm²");
    errors += pow ((gdouble) ep_signals_lead (signals, (guint) lead)[1] - truth, 2);
    truths += truth * truth;
  }
  return sqrt (errors / truths);
}

static void
add_node (EpLayout *layout, EpVector at_mm)
{
  ep_layout_add (layout, ep_text_printf ("%u", layout->nodes->len + 1), at_mm.x, at_mm.y, at_mm.z);
}

static gdouble
quadratic (EpVector at)
{
  return 0.3 * at.x * at.x - 0.1 * at.y * at.y + 0.2 * at.x * at.y + at.x - 2 * at.y;
}

static gdouble
of_quadratic (EpVector at)
{
  return -0.4;
}

static void
test_a_quadratic_is_exact_on_any_flat_array (void)
{
  for (guint32 seed = 0; seed < 12; seed++) {
    g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
    g_autoptr (EpLayout) layout = ep_layout_new ("flat", EP_SHAPE_FLAT);
    const gdouble turn = g_rand_double (rand);
    const gdouble jitter_mm = seed % 2 == 0 ? 0 : 3;
    for (guint i = 0; i < 42; i++) {
      const guint row = i / 7;
      const gdouble u = 10 * (i % 7) + jitter_mm * g_rand_double (rand);
      const gdouble v = 14 * row + jitter_mm * g_rand_double (rand);
      add_node (layout,
                (EpVector){ u * cos (turn) - v * sin (turn), u * sin (turn) + v * cos (turn) });
    }
    const Field field = { layout, quadratic, of_quadratic };
    const gint excluded = seed % 3 == 0 ? 17 : -1;
    guint n_leads = 0;
    g_assert_cmpfloat (relative_error (&field, EP_ARRAY_SPLINE, excluded, &n_leads), <, 1e-3);
    g_assert_cmpuint (n_leads, ==, excluded < 0 ? 42 : 41);
    g_assert_cmpfloat (relative_error (&field, EP_ARRAY_FIVE_POINT, excluded, &n_leads), <, 1e-3);
    g_assert_cmpuint (n_leads, >=, 19);
  }
}

static void
test_five_points_have_their_textbook_weights (void)
{
  g_autoptr (EpLayout) layout = ep_layout_grid (9, 3, 20);
  g_autoptr (EpStream) stream = ep_stream_new (9, 1000, NULL);
  g_autoptr (EpSetup) setup = ep_setup_new (stream);
  const gdouble weights[] = { 0, -0.25, 0, -0.25, 1, -0.25, 0, -0.25, 0 };
  g_assert_true (ep_setup_add_array (setup, "Chest", layout, NULL));
  g_assert_true (ep_setup_add_laplacian (setup, stream, 0, EP_ARRAY_FIVE_POINT, "L", NULL));
  g_assert_cmpint (ep_setup_find (setup, "L5"), ==, 9);
  g_assert_cmpuint (setup->terms->len, ==, 5);
  for (guint i = 0; i < 5; i++) {
    const EpTerm *term = &g_array_index (setup->terms, EpTerm, i);
    g_assert_cmpfloat_with_epsilon (term->weight, weights[term->channel], 1e-12);
  }
}

/* A spherical harmonic of degree 3, on a sphere of 10 cm. */
static gdouble
harmonic (EpVector at)
{
  return at.x * at.y * at.z / 100;
}

static gdouble
of_harmonic (EpVector at)
{
  return 3 * 4 * harmonic (at) / 100;
}

static void
test_a_closed_surface_gives_its_eigenvalue (void)
{
  g_autoptr (EpLayout) layout = ep_layout_new ("sphere", EP_SHAPE_SURFACE);
  for (guint i = 0; i < 300; i++) {
    const gdouble z = (i + 0.5) / 150 - 1;
    const gdouble angle = i * G_PI * (3 - sqrt (5));
    add_node (layout, (EpVector){ 100 * sqrt (1 - z * z) * cos (angle),
                                  100 * sqrt (1 - z * z) * sin (angle), 100 * z });
  }
  const Field field = { layout, harmonic, of_harmonic };
  for (EpArrayEstimator estimator = 0; estimator <= EP_ARRAY_SPLINE; estimator++) {
    guint n_leads = 0;
    const gdouble error = relative_error (&field, estimator, -1, &n_leads);
    g_test_message ("error %.4f", error);
    g_assert_cmpfloat (error, <, 0.05);
    g_assert_cmpuint (n_leads, ==, 300);
  }
}

/* A Gaussian of 5 cm, on the front of a cylinder of 15 cm. */
static gdouble
unrolled_square (EpVector at)
{
  return (pow (15 * atan2 (at.x, at.y), 2) + at.z * at.z) / 25;
}

static gdouble
hill (EpVector at)
{
  return exp (-unrolled_square (at) / 2);
}

/* On the rim, a spline has nothing beyond to tell its curvature by. */
static gdouble
of_hill (EpVector at)
{
  if (fabs (at.z) > 15 || fabs (atan2 (at.x, at.y)) > 1)
    return NAN;
  return (2 - unrolled_square (at)) / 25 * hill (at);
}

static void
test_a_chest_gives_the_laplacian_of_its_unrolled_skin (void)
{
  g_autoptr (EpLayout) layout = ep_layout_new ("chest", EP_SHAPE_SURFACE);
  for (gint i = 0; i < 17 * 17; i++) {
    const gint row = i / 17;
    const gdouble angle = (i % 17 - 8) * 20 / 150.0;
    add_node (layout, (EpVector){ 150 * sin (angle), 150 * cos (angle), (row - 8) * 20 });
  }
  const Field field = { layout, hill, of_hill };
  for (EpArrayEstimator estimator = 0; estimator <= EP_ARRAY_SPLINE; estimator++) {
    guint n_leads = 0;
    const gdouble error = relative_error (&field, estimator, -1, &n_leads);
    g_test_message ("error %.4f", error);
    g_assert_cmpfloat (error, <, 0.05);
    g_assert_cmpuint (n_leads, ==, estimator == EP_ARRAY_SPLINE ? 17 * 17 : 15 * 15);
  }
}

static void
test_an_array_without_a_surface_is_refused (void)
{
  g_autoptr (EpStream) stream = ep_stream_new (8, 1000, NULL);
  for (guint i = 0; i < 4; i++) {
    g_autoptr (EpLayout) layout = ep_layout_grid (8, i < 2 ? 8 : 4, 10);
    g_autoptr (EpSetup) setup = ep_setup_new (stream);
    g_autoptr (GError) error = NULL;
    g_assert_true (ep_setup_add_array (setup, "Strip", layout, NULL));
    g_assert_false (ep_setup_add_laplacian (setup, stream, 0, i % 2, "L", &error));
    g_assert_error (error, EP_ERROR, EP_ERROR_MISMATCH);
    g_assert_true (setup->leads->len == 8 && setup->arrays->len == 1);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/laplacian/a-quadratic-is-exact-on-any-flat-array",
                   test_a_quadratic_is_exact_on_any_flat_array);
  g_test_add_func ("/laplacian/five-points-have-their-textbook-weights",
                   test_five_points_have_their_textbook_weights);
  g_test_add_func ("/laplacian/a-closed-surface-gives-its-eigenvalue",
                   test_a_closed_surface_gives_its_eigenvalue);
  g_test_add_func ("/laplacian/a-chest-gives-the-laplacian-of-its-unrolled-skin",
                   test_a_chest_gives_the_laplacian_of_its_unrolled_skin);
  g_test_add_func ("/laplacian/an-array-without-a-surface-is-refused",
                   test_an_array_without_a_surface_is_refused);
  return g_test_run ();
}
