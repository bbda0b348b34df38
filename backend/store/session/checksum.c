#include "store/session/checksum.h"

#define MODULUS 65535
#define LANES 32
/* After so many rounds a lane's second sum still fits 32 bits. */
#define MOST_ROUNDS 256

typedef guint16 Word __attribute__ ((may_alias));

/* HDF5 sums big-endian words, and swapping the bytes of the sums comes to the same. Its zero is
 * 0xffff unless every word is zero. */
static guint32
finish (guint64 sum, gboolean any)
{
  const guint16 folded = (guint16) (sum % MODULUS);
  return folded == 0 && any ? MODULUS : GUINT16_SWAP_LE_BE (folded);
}

EP_VECTORISED static void
sum_lanes (const Word *words, gsize n_rounds, guint32 *restrict first, guint32 *restrict second)
{
  for (gsize round = 0; round < n_rounds; round++, words += LANES)
    for (gsize lane = 0; lane < LANES; lane++) {
      first[lane] += words[lane];
      second[lane] += first[lane];
    }
}

guint32
ep_fletcher32 (gconstpointer data, gsize size)
{
  const Word *words = data;
  gsize n_left = size / 2;
  guint64 first = 0;
  guint64 second = 0;
  while (n_left >= LANES) {
    const gsize n_rounds = MIN (n_left / LANES, MOST_ROUNDS);
    guint32 firsts[LANES] = { 0 };
    guint32 seconds[LANES] = { 0 };
    sum_lanes (words, n_rounds, firsts, seconds);
    second = second % MODULUS + first % MODULUS * n_rounds * LANES;
    for (guint64 lane = 0; lane < LANES; lane++) {
      first += firsts[lane];
      second += LANES * (guint64) seconds[lane] - lane * firsts[lane];
    }
    words += n_rounds * LANES;
    n_left -= n_rounds * LANES;
  }
  for (gsize i = 0; i < n_left; i++) {
    first += words[i];
    second += first % MODULUS;
  }
  if (size % 2 != 0) {
    first += ((const guint8 *) data)[size - 1];
    second += first % MODULUS;
  }
  return finish (second, first != 0) << 16 | finish (first, first != 0);
}
