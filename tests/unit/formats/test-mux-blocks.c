#include "formats/mux/mux-blocks.h"
#include "support/support.h"

#define BLOCK_BYTES EP_MUX_BLOCK_BYTES (EP_MUX_BOARDS)
#define N_BLOCKS 60

/* Words 7 and 8 hold the flag in every block, behind a false counter that stands still. */
static gint32
word_of (gint64 n, guint word)
{
  return word == 7 ? 0x0a00 : word == 8 ? 0x0c0b : word == 6 ? 0 : test_ramp_count (n, word);
}

static void
check_block (const guint8 *block, gint64 sample, gint64 offset, gpointer seen)
{
  EpSample row[EP_MUX_BOARDS * EP_MUX_INPUTS];
  ep_mux_decode (block, EP_MUX_BOARDS, row);
  for (guint word = 0; word < G_N_ELEMENTS (row); word++)
    g_assert_cmpint (row[16 * (word % 20) + word / 20].count, ==, word_of (sample + 1, word));
  *(guint64 *) seen |= G_GUINT64_CONSTANT (1) << (sample + 1);
}

static void
test_faults (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (3);
  for (guint trial = 0; trial < 100; trial++) {
    g_autoptr (GByteArray) bytes = g_byte_array_new ();
    for (guint n = 0; n < N_BLOCKS; n++) {
      const guint counter = 0xffffff - 10 + n;
      guint8 block[BLOCK_BYTES]
          = { (guint8) counter, (guint8) (counter >> 8), (guint8) (counter >> 16), 10, 11, 12 };
      for (guint i = 0; i < BLOCK_BYTES - 6; i++)
        block[6 + i] = (guint8) ((guint32) word_of (n, i / 2) >> 8 * (i % 2));
      /* It starts in block 0; blocks 20 to 22 are lost, and the end of block 40. */
      const guint skipped
          = n == 0 ? (guint) g_rand_int_range (random, 1, trial < 10 ? 12 : BLOCK_BYTES) : 0;
      const guint size = n >= 20 && n <= 22 ? 0
                         : n == 40          ? (guint) g_rand_int_range (random, 6, BLOCK_BYTES - 20)
                                            : BLOCK_BYTES;
      g_byte_array_append (bytes, block + skipped, size - skipped);
    }
    guint64 seen = 0;
    g_autoptr (EpMuxParser) parser = ep_mux_parser_new (EP_MUX_BOARDS, check_block, &seen);
    for (guint at = 0, size = 0; at < bytes->len; at += size) {
      size = (guint) g_rand_int_range (random, 1, trial % 2 == 0 ? 9 : 30000);
      ep_mux_parser_push (parser, bytes->data + at, MIN (size, bytes->len - at));
    }
    ep_mux_parser_finish (parser);
    g_assert_cmphex (seen, ==, ((1ULL << N_BLOCKS) - 2) & ~(7ULL << 20) & ~(1ULL << 40));
  }
}

static void
test_polling_delay (void)
{
  g_autoptr (EpStream) stream = ep_mux_stream_new (EP_MUX_BOARDS, 1000, NULL);
  g_assert_cmpfloat_with_epsilon (stream->channels[16].delay_s, 1e-3 / 323, 1e-12);
  g_assert_cmpfloat_with_epsilon (stream->channels[1].delay_s, 23e-3 / 323, 1e-12);
  g_assert_cmpfloat_with_epsilon (stream->channels[319].delay_s, 322e-3 / 323, 1e-12);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/mux-blocks/exact-through-cuts-wraps-and-false-flags", test_faults);
  g_test_add_func ("/mux-blocks/delays-follow-the-polling-order", test_polling_delay);
  return g_test_run ();
}
