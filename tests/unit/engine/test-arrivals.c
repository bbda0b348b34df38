#include "engine/check/arrivals.h"

/* Blocks of 100 samples from a clock that is 1 % fast. Every other one is up to 20 ms late. */
static void
test_true_rate_and_latency (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  EpArrival arrivals[600];
  for (gint64 i = 0; i < (gint64) G_N_ELEMENTS (arrivals); i++) {
    const gdouble late_s = i % 2 == 0 ? 0 : g_rand_double_range (random, 0, 0.02);
    arrivals[i]
        = (EpArrival){ 7 + (gdouble) (i + 1) * 100 / 2020 + late_s, { 100 * i, 100 * i + 100 } };
  }
  const EpTiming timing = ep_arrivals_measure (arrivals, G_N_ELEMENTS (arrivals), 2000);
  g_assert_cmpfloat_with_epsilon (timing.rate_hz, 2020, 0.01);
  g_assert_cmpfloat_with_epsilon (timing.median_latency_ms, 99 / 2.02, 0.2);
  g_assert_cmpfloat_with_epsilon (timing.worst_latency_ms, 99 / 2.02 + 20, 0.5);
  g_assert_true (isnan (ep_arrivals_measure (arrivals, 5, 2000).rate_hz));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/arrivals/late-blocks-do-not-bend-the-rate", test_true_rate_and_latency);
  return g_test_run ();
}
