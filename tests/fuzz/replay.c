/* In place of libFuzzer: gives a target each file of a corpus, whole and in seeded variations. */
#include "fuzz.h"
#include "store/file.h"

#define N_VARIATIONS 60

int
main (int argc, char **argv)
{
  g_auto (GStrv) paths = ep_folder_list (argv[argc - 1], "", NULL);
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_assert_true (paths != NULL && paths[0] != NULL);
  for (gsize i = 0; paths[i] != NULL; i++)
    for (guint trial = 0; trial < N_VARIATIONS; trial++) {
      g_autofree char *bytes = NULL;
      gsize size = 0;
      g_assert_true (g_file_get_contents (paths[i], &bytes, &size, NULL) && size > 0);
      const gsize place = g_rand_int (random) % size;
      if (trial % 3 == 1)
        size = place;
      else if (trial > 0)
        bytes[place] = (char) g_rand_int (random);
      LLVMFuzzerTestOneInput ((const uint8_t *) bytes, size);
    }
  return 0;
}
