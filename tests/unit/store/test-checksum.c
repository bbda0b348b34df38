#include "store/session/checksum.h"

/* The definition, word by word. */
static guint32
plain_fletcher (const guint8 *bytes, gsize size)
{
  guint32 first = 0;
  guint32 second = 0;
  for (gsize i = 0; i < size; i += 2) {
    first += (guint32) (bytes[i] << 8 | (i + 1 < size ? bytes[i + 1] : 0));
    first = (first & 0xffff) + (first >> 16);
    second += first;
    second = (second & 0xffff) + (second >> 16);
  }
  return second << 16 | first;
}

static void
test_matches_definition (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  for (guint trial = 0; trial < 300; trial++) {
    const gsize size = (gsize) g_rand_int_range (random, 1, trial < 150 ? 200 : 80000);
    g_autofree guint8 *bytes = g_malloc (size);
    for (gsize i = 0; i < size; i++)
      bytes[i] = trial % 5 == 0 ? 0 : trial % 5 == 1 ? 0xff : (guint8) g_rand_int (random);
    g_assert_cmphex (ep_fletcher32 (bytes, size), ==, plain_fletcher (bytes, size));
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/checksum/matches-the-definition", test_matches_definition);
  return g_test_run ();
}
