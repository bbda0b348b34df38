/* The front ends' parsers, on the published test vectors and on streams cut at random. */
#include "sources/devices/biosemi-frames.h"
#include "sources/devices/dataq-scans.h"
#include "sources/devices/rhx-blocks.h"

#define N_FRAMES 200

typedef struct {
  gint64 next;
  guint n_taken;
} Tally;

static gsize
random_piece (gsize left)
{
  const gsize piece = (gsize) g_random_int_range (1, g_random_boolean () ? 9 : 3000);
  return MIN (piece, left);
}

static void
check_frame (const guint8 *frame, gint mode, gint64 n_lost, gpointer data)
{
  Tally *tally = data;
  EpSample row[300];
  ep_biosemi_decode (frame, mode, row);
  tally->next = tally->n_taken++ > 0 ? tally->next + n_lost : row[2].count;
  g_assert_cmpint (row[0].count, ==, 32000);
  g_assert_cmpint (row[1].count, ==, -1);
  g_assert_cmpint (row[2].count, ==, tally->next++);
}

static void
biosemi_keeps_count_over_a_packet_lost_anywhere (void)
{
  g_random_set_seed (1);
  static const struct {
    guint8 status;
    guint n_words;
  } modes[] = { { 0x88, 282 }, { 0xA0, 314 }, { 0x8C, 90 }, { 0x08, 258 }, { 0x02, 130 } };
  for (guint trial = 0; trial < 100; trial++) {
    const guint frame_bytes = 4 * modes[trial % 5].n_words;
    g_autoptr (GByteArray) stream = g_byte_array_new ();
    for (guint n = 0; n < N_FRAMES; n++) {
      const guint8 frame[EP_BIOSEMI_MAX_FRAME_BYTES]
          = { 0, 0xFF, 0xFF, 0xFF, 0,    0, 0,         modes[trial % 5].status, 0, 0, 0x7D,
              0, 0,    0xFF, 0xFF, 0xFF, 0, (guint8) n };
      g_byte_array_append (stream, frame, frame_bytes);
    }
    g_byte_array_remove_range (stream, 4 * (guint) g_random_int_range (3000, 9000), 512);
    Tally tally = { 0 };
    EpBiosemiParser parser = { check_frame, &tally };
    for (gsize at = 4 * (gsize) g_random_int_range (0, 90), size = 0; at < stream->len;
         at += size) {
      size = random_piece (stream->len - at);
      ep_biosemi_push (&parser, stream->data + at, size);
    }
    ep_biosemi_finish (&parser);
    g_assert_cmpint (tally.next, ==, N_FRAMES);
    g_assert_cmpuint (tally.n_taken, >=, N_FRAMES - 5);
  }
}

static void
keep_scan (const gint16 *words, gpointer data)
{
  g_array_append_vals (data, words, 3);
}

static void
dataq_tells_its_stop_message_from_samples (void)
{
  static const char stream[] = "\x00\x40\x00\x80\x00\x05stop 01\r\0\0\1\0stop 01\r\0";
  static const gint16 expected[] = { 16384, -32768, 0x0500, 0x7473, 0x706F, 0x3020, 0x0D31, 0, 1 };
  for (gsize cut = 0; cut < sizeof stream; cut++) {
    g_autoptr (GArray) words = g_array_new (FALSE, FALSE, sizeof (gint16));
    EpDataqParser parser = { 3, keep_scan, words };
    ep_dataq_push (&parser, (const guint8 *) stream, cut);
    ep_dataq_push (&parser, (const guint8 *) stream + cut, sizeof stream - cut);
    g_assert_true (parser.stopped);
    g_assert_cmpmem (words->data, words->len * sizeof (gint16), expected, sizeof expected);
  }
  for (guint dec = 1; dec <= 20; dec++) {
    const EpDataqDivider divider = ep_dataq_divider (60e6, 20000.0 / dec, 8);
    g_assert_cmpuint (divider.srate, ==, 3000);
    g_assert_cmpuint (divider.dec, ==, dec);
  }
}

static void
check_words (const guint8 *words, gint64 n_lost, gpointer data)
{
  Tally *tally = data;
  tally->next += n_lost;
  tally->n_taken++;
  g_assert_cmpint (words[0] | words[1] << 8, ==, tally->next++);
}

static void
rhx_passes_a_gap_and_a_wrap_but_no_block_of_another_width (void)
{
  g_random_set_seed (1);
  for (guint trial = 0; trial < 50; trial++) {
    const guint gap_at = (guint) g_random_int_range (1, 384);
    g_autoptr (GByteArray) stream = g_byte_array_new ();
    for (guint n = 0; n < 6 * 128; n++) {
      const guint32 sample = n + (n >= gap_at ? 77 : 0);
      const guint32 frame[]
          = { GUINT32_TO_LE (G_MAXINT32 - 200 + sample), GUINT32_TO_LE (sample), 0 };
      g_byte_array_append (stream, (const guint8 *) "\x08\x7A\xF0\x2E", n % 128 == 0 ? 4 : 0);
      g_byte_array_append (stream, (const guint8 *) frame, n < 384 ? 8 : 6 + 4 * (trial % 2));
    }
    Tally tally = { 0 };
    g_autoptr (EpRhxParser) parser = ep_rhx_parser_new (2, check_words, &tally);
    gboolean fits = TRUE;
    for (gsize at = 0, size = 0; at < stream->len; at += size) {
      size = random_piece (stream->len - at);
      fits = ep_rhx_parser_push (parser, stream->data + at, size);
    }
    g_assert_false (fits);
    g_assert_cmpuint (tally.n_taken, ==, 384);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/biosemi/keeps-count", biosemi_keeps_count_over_a_packet_lost_anywhere);
  g_test_add_func ("/dataq/stop-message", dataq_tells_its_stop_message_from_samples);
  g_test_add_func ("/rhx/gap-wrap-width",
                   rhx_passes_a_gap_and_a_wrap_but_no_block_of_another_width);
  return g_test_run ();
}
