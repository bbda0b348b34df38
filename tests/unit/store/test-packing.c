#include "ramp.h"
#include "store/session/quick-deflate.h"
#include "store/session/session-private.h"

#include <zlib.h>

/* Noise, few values, values of steeply falling odds (whose codes would be too long), one value, and
 * repeats of a row or a plane before. */
static guint8
next_byte (GRand *random, guint kind, const guint8 *bytes, gsize at, gsize distance)
{
  const guint32 noise = g_rand_int (random);
  if (kind >= 4)
    return at >= distance && noise % 40 != 0 ? bytes[at - distance] : (guint8) (noise >> 8);
  return (guint8) (kind == 0   ? noise
                   : kind == 1 ? noise % 3
                   : kind == 2 ? g_bit_storage (noise)
                               : 0);
}

static void
test_zlib_reads_it (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (3);
  for (guint trial = 0; trial < 400; trial++) {
    const gsize row = trial % 50 == 0 ? EP_MAX_CHANNELS
                                      : (gsize) g_rand_int_range (random, 1, trial % 2 ? 6 : 90);
    const gsize plane = row * (trial % 50 == 0 ? 1 + trial / 25 + (trial == 50) : 1 + trial % 97);
    g_autofree guint8 *bytes = g_malloc0 (4 * plane + EP_DEFLATE_SLACK_BYTES);
    for (gsize at = 0, kind = 0; at < 4 * plane; at++) {
      kind = at % plane == 0 ? g_rand_int (random) % 6 : kind;
      bytes[at] = next_byte (random, (guint) kind, bytes, at, kind == 4 ? row : plane);
    }
    g_autofree guint8 *packed = g_malloc (ep_quick_deflate_bound (4 * plane));
    g_autofree guint8 *back = g_malloc (4 * plane);
    const gsize size = ep_quick_deflate (bytes, 4, plane, row, packed);
    uLongf n_back = 4 * plane;
    uLong n_used = size;
    g_assert_cmpint (uncompress2 (back, &n_back, packed, &n_used), ==, Z_OK);
    g_assert_cmpuint (n_used, ==, size);
    g_assert_cmpmem (back, n_back, bytes, 4 * plane);
  }
}

static void
test_backlog (void)
{
  enum { WIDTH = 64, CHUNK_ROWS = 250 };
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "s.h5", NULL);
  g_autoptr (EpStream) stream = ep_stream_new (WIDTH, 4 * CHUNK_ROWS, NULL);
  g_autoptr (EpSetup) setup = ep_setup_new (stream);
  g_autoptr (EpSessionWriter) writer = ep_session_create (
      path, &(EpSessionDescription){ stream, setup, .packing = EP_PACK_QUICK }, 0, NULL);
  const gint64 backlogs[] = { 0, G_MAXINT32, 0 };
  gint64 end = 0;
  for (gsize i = 0; i < G_N_ELEMENTS (backlogs); i++, end += CHUNK_ROWS) {
    g_autofree EpSample *rows = ramp_rows (end, CHUNK_ROWS, WIDTH);
    ep_session_set_backlog (writer, backlogs[i]);
    g_assert_true (ep_session_append (writer, &(EpBlock){ end, CHUNK_ROWS, rows }, NULL));
  }
  g_assert_true (ep_session_close (writer, end, NULL));
  g_autoptr (EpRecording) review = ep_session_review (writer);
  for (gsize i = 0; i < G_N_ELEMENTS (backlogs); i++)
    g_assert_cmpint (
        ep_journal_find_chunk (((EpSession *) review)->journal, (gint64) i * CHUNK_ROWS).filters,
        ==, backlogs[i] > 0 ? 0 : EP_FILTERS_PACKED);
  g_autoptr (EpRecording) recording = ep_session_open (path, NULL);
  assert_ramp (recording, (EpSpan){ 0, end }, 0);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/packing/zlib-reads-what-the-quick-encoder-writes", test_zlib_reads_it);
  g_test_add_func ("/packing/a-writer-that-is-behind-stores-plain", test_backlog);
  return g_test_run ();
}
