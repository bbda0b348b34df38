#include "ep-study/curves.h"

#define N_DRIVES 3
#define N_COUPLINGS 20

static void
test_each_curve_holds_its_latest_answers_in_order (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (7);
  gdouble latest[2][N_DRIVES][N_COUPLINGS] = { { { 0 } } };
  EpCurves curves = { 0 };
  g_assert_null (ep_curves_nearest (&curves, 0));
  for (guint sample = 1; sample <= 300; sample++) {
    const gboolean ventricular = g_rand_boolean (random);
    const gint drive = g_rand_int_range (random, 0, N_DRIVES);
    const gint coupling = g_rand_int_range (random, 0, N_COUPLINGS);
    latest[ventricular][drive][coupling] = sample;
    ep_curves_add (&curves, ventricular, drive, &(EpCurvePoint){ sample, coupling });
    const EpCurve *curve = ep_curves_nearest (&curves, sample + 100.0);
    g_assert_true (curve->ventricular == ventricular && curve->drive_ms == drive);
    guint place = 0;
    for (guint i = N_COUPLINGS; i-- > 0;)
      if (latest[ventricular][drive][i] > 0)
        g_assert_cmpfloat (curve->points[place++].sample, ==, latest[ventricular][drive][i]);
    g_assert_cmpuint (curve->n_points, ==, place);
  }
  g_assert_cmpint (curves.n, ==, 2L * N_DRIVES);
}

static void
test_stray_trains_do_not_push_a_scan_out (void)
{
  EpCurves curves = { 0 };
  for (guint i = 0; i < 2 * EP_MAX_CURVE_POINTS; i++)
    ep_curves_add (&curves, FALSE, 600, &(EpCurvePoint){ i, 500 - i });
  for (guint i = 0; i < 2 * EP_MAX_CURVES; i++)
    ep_curves_add (&curves, FALSE, 300 + i, &(EpCurvePoint){ 1000 + i, 250 });
  g_assert_cmpuint (curves.n, ==, EP_MAX_CURVES);
  g_assert_cmpuint (ep_curves_nearest (&curves, 0)->n_points, ==, EP_MAX_CURVE_POINTS);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/curves/each-holds-its-latest-answers-in-order",
                   test_each_curve_holds_its_latest_answers_in_order);
  g_test_add_func ("/curves/stray-trains-do-not-push-a-scan-out",
                   test_stray_trains_do_not_push_a_scan_out);
  return g_test_run ();
}
