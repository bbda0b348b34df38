#include "support/simulated.h"

static void
test_samples_follow_the_seed_and_not_the_blocks (gconstpointer name)
{
  g_autoptr (Simulated) first
      = simulated_start (ep_text_printf ("%s,block=1", (const char *) name), 0.6);
  g_autoptr (Simulated) second
      = simulated_start (ep_text_printf ("%s,block=333", (const char *) name), 0.6);
  g_autoptr (Simulated) other
      = simulated_start (ep_text_printf ("%s,seed=2", (const char *) name), 0.6);
  const gsize size = first->rows->len * g_array_get_element_size (first->rows);
  g_assert_true (first->source->stream->simulated);
  g_assert_cmpmem (first->rows->data, size, second->rows->data, size);
  g_assert_cmpint (memcmp (first->rows->data, other->rows->data, size), !=, 0);
}

/* The grid's wave spreads from electrode (4, 4) at 0.9 m/s along x and 0.6 m/s along y. */
static void
test_the_grid_conducts_at_its_stated_speeds (void)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start ("grid,channels=256", 0.5));
  g_autoptr (EpBeat) beat = simulated_mark (run, 0, NULL, EP_MARK_ACTIVATION);
  g_assert_cmpint (beat->earliest, ==, 4 * 16 + 4);
  g_assert_cmpfloat_with_epsilon (beat->marks[4 * 16 + 12].speed_m_s, 0.9, 0.03);
  g_assert_cmpfloat_with_epsilon (beat->marks[12 * 16 + 4].speed_m_s, 0.6, 0.03);
}

int
main (int argc, char **argv)
{
  static const char *const names[] = { "plaque", "wpw", "torso", "rings", "nearfield", "grid" };
  g_test_init (&argc, &argv, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (names); i++)
    g_test_add_data_func (
        ep_text_printf ("/sim/samples-follow-the-seed-and-not-the-blocks/%s", names[i]), names[i],
        test_samples_follow_the_seed_and_not_the_blocks);
  g_test_add_func ("/sim/the-grid-conducts-at-its-stated-speeds",
                   test_the_grid_conducts_at_its_stated_speeds);
  return g_test_run ();
}
