#include "core/cell.h"

static void
test_numbers_are_written_as_printf_does (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  for (guint trial = 0; trial < 100000; trial++) {
    const gint decimals = g_rand_int_range (random, 0, 10);
    /* Every other one lies halfway between two roundings. */
    const gdouble value
        = trial % 2 == 0
              ? g_rand_double_range (random, -1, 1) * pow (10, g_rand_int_range (random, -9, 15))
              : (g_rand_int_range (random, -9999, 9999) + 0.5) / pow (10, decimals);
    g_autofree char *expected = g_strdup_printf ("%.*f", decimals, value);
    const gboolean minus_zero = expected[0] == '-' && g_ascii_strtod (expected, NULL) == 0;
    char digits[EP_CELL_NUMBER_BYTES];
    ep_cell_format_number (value, decimals, digits);
    g_assert_cmpstr (digits, ==, expected + minus_zero);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/numbers/as-printf", test_numbers_are_written_as_printf_does);
  return g_test_run ();
}
