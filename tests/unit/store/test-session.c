#include "ramp.h"
#include "store/session/recover.h"
#include "store/session/session.h"

#define WIDTH 3

static EpSessionWriter *
create (const char *path, EpPacking packing)
{
  g_autoptr (EpStream) stream = ep_stream_new (WIDTH, 100, NULL);
  g_autoptr (EpSetup) setup = ep_setup_new (stream);
  const EpSessionDescription description
      = { stream, setup, { .name = "Doe, Jane" }, .packing = packing };
  EpSessionWriter *writer = ep_session_create (path, &description, EP_SESSION_OVERWRITE, NULL);
  g_assert_nonnull (writer);
  return writer;
}

static void
append (EpSessionWriter *writer, gint64 start, guint n_samples)
{
  g_autofree EpSample *rows = ramp_rows (start, n_samples, WIDTH);
  g_assert_true (ep_session_append (writer, &(EpBlock){ start, n_samples, rows }, NULL));
}

/* The second commit takes the rows that the first left waiting. */
static void
commit_all (EpSessionWriter *writer)
{
  for (guint i = 0; i < 2; i++)
    g_assert_true (ep_session_commit (writer, NULL));
}

static void
assert_holds (const char *path, gboolean complete, gint64 n_samples, const GArray *gaps)
{
  g_autoptr (EpRecording) recording = ep_session_open (path, NULL);
  g_assert_cmpint (recording->complete, ==, complete);
  g_assert_cmpint (recording->n_samples, ==, n_samples);
  g_assert_cmpstr (recording->patient.name, ==, "Doe, Jane");
  g_assert_cmpmem (recording->gaps->data, recording->gaps->len * sizeof (EpSpan), gaps->data,
                   gaps->len * sizeof (EpSpan));
  assert_ramp (recording, (EpSpan){ 0, n_samples }, 0);
}

static void
test_any_blocks_and_gaps (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "s.h5", NULL);
  g_autoptr (GRand) random = g_rand_new_with_seed (2);
  for (guint trial = 0; trial < 16; trial++) {
    g_autoptr (EpSessionWriter) writer = create (path, (EpPacking) (trial % 3));
    g_autoptr (GArray) gaps = g_array_new (FALSE, FALSE, sizeof (EpSpan));
    gint64 next = 0;
    for (guint block = 0; block < 1 + 12 * trial; block++) {
      const gint64 start
          = next + (g_rand_int_range (random, 0, 3) == 0 ? g_rand_int_range (random, 1, 70) : 0);
      ep_spans_append (gaps, (EpSpan){ next, start });
      next = start + g_rand_int_range (random, 1, 60);
      append (writer, start, (guint) (next - start));
      if (g_rand_int_range (random, 0, 20) == 0)
        commit_all (writer);
    }
    commit_all (writer);
    g_assert_cmpint (ep_session_durable_samples (writer), ==, next);
    assert_holds (path, FALSE, next, gaps);
    g_assert_false (ep_session_is_interrupted (path) || ep_session_recover (path, NULL, NULL));
    g_assert_true (trial % 2 == 0 || ep_session_close (writer, next, NULL));
    g_clear_pointer (&writer, ep_session_writer_free);
    g_assert_cmpint (ep_session_is_interrupted (path), ==, trial % 2 == 0);
    g_assert_true (ep_session_recover (path, NULL, NULL));
    assert_holds (path, TRUE, next, gaps);
  }
}

static void
test_indices_past_32_bits (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "s.h5", NULL);
  g_autoptr (EpSessionWriter) writer = create (path, EP_PACK_TIGHT);
  const gint64 edges[] = { G_GINT64_CONSTANT (1) << 31, G_GINT64_CONSTANT (1) << 32 };
  for (gsize i = 0; i < G_N_ELEMENTS (edges); i++)
    append (writer, edges[i] - 100, 200);
  g_assert_true (ep_session_close (writer, edges[1] + 150, NULL));
  g_autoptr (EpRecording) recording = ep_session_open (path, NULL);
  g_autoptr (GArray) damaged = ep_session_verify (path, NULL, NULL);
  g_assert_cmpint (recording->n_samples, ==, edges[1] + 150);
  g_assert_cmpint (g_array_index (recording->gaps, EpSpan, 1).start, ==, edges[0] + 100);
  g_assert_cmpint (g_array_index (recording->gaps, EpSpan, 2).start, ==, edges[1] + 100);
  g_assert_cmpuint (damaged->len, ==, 0);
  for (gsize i = 0; i < G_N_ELEMENTS (edges); i++)
    assert_ramp (recording, (EpSpan){ edges[i] - 150, edges[i] + 150 }, 0);
}

static void
test_long_note (gconstpointer packing)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "s.h5", NULL);
  g_autoptr (EpSessionWriter) writer = create (path, *(const EpPacking *) packing);
  g_autoptr (GString) text = g_string_new (NULL);
  while (text->len < 1000)
    g_string_append (text, "\u5fc3\u00e9 ");
  append (writer, 0, 50);
  g_assert_true (ep_session_add_event (writer, &(EpEvent){ 7, EP_EVENT_NOTE, text->str }, NULL));
  g_assert_true (ep_session_add_beat (writer, &(EpBeatTime){ .sample = 20.5 }, NULL)
                 && ep_session_close (writer, 50, NULL));
  g_autoptr (EpRecording) recording = ep_session_open (path, NULL);
  g_assert_cmpuint (recording->events->len, ==, 1);
  g_assert_cmpstr (g_array_index (recording->events, EpEvent, 0).text, ==, text->str);
  g_assert_cmpfloat (g_array_index (recording->beats, EpBeatTime, 0).sample, ==, 20.5);
}

/* A power failure leaves a file short, or with zeros where its end should be. */
static void
test_lost_ends (gconstpointer packing)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "s.h5", NULL);
  g_autoptr (EpSessionWriter) writer = create (path, *(const EpPacking *) packing);
  append (writer, 0, 500);
  g_assert_true (ep_session_close (writer, 500, NULL));
  g_autofree char *whole = NULL;
  gsize size = 0;
  g_assert_true (g_file_get_contents (path, &whole, &size, NULL));
  gint64 kept = 0;
  for (gsize cut = 1, trial = 0; cut < size - 2600; cut += 97, trial++) {
    g_autofree char *bytes = memcpy (g_malloc0 (size), whole, cut);
    g_autoptr (GError) error = NULL;
    g_assert_true (g_file_set_contents_full (path, bytes,
                                             (gssize) (trial % 2 == 0 || kept == 0 ? cut : size),
                                             G_FILE_SET_CONTENTS_CONSISTENT, 0600, NULL));
    g_autoptr (EpRecording) recording = ep_session_open (path, &error);
    g_assert_true (recording != NULL || (kept == 0 && strstr (error->message, path) != NULL));
    if (recording == NULL)
      continue;
    g_assert_cmpint (recording->n_samples, >=, kept);
    g_assert_cmpuint (recording->gaps->len, ==, 0);
    kept = recording->n_samples;
    g_assert_true (ep_session_recover (path, NULL, NULL));
    g_autoptr (EpRecording) recovered = ep_session_open (path, NULL);
    g_assert_true (recovered->complete && recovered->n_samples == kept);
    assert_ramp (recovered, (EpSpan){ 0, kept }, 0);
  }
  g_assert_cmpint (kept, >=, 475);
}

static gpointer
read_anywhere (gpointer recording)
{
  static gint n_seeds;
  g_autoptr (GRand) random = g_rand_new_with_seed ((guint32) g_atomic_int_add (&n_seeds, 1));
  for (guint i = 0; i < 300; i++) {
    const gint64 start = g_rand_int_range (random, 0, 400);
    assert_ramp (recording, (EpSpan){ start, start + g_rand_int_range (random, 1, 100) }, 0);
  }
  return NULL;
}

static void
test_threads (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "s.h5", NULL);
  g_autoptr (EpSessionWriter) writer = create (path, EP_PACK_TIGHT);
  append (writer, 0, 500);
  g_assert_true (ep_session_close (writer, 500, NULL));
  g_autoptr (EpRecording) recording = ep_session_open (path, NULL);
  GThread *threads[12];
  for (gsize i = 0; i < G_N_ELEMENTS (threads); i++)
    threads[i] = g_thread_new ("reader", read_anywhere, recording);
  for (gsize i = 0; i < G_N_ELEMENTS (threads); i++)
    g_thread_join (threads[i]);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/session/any-blocks-and-gaps-come-back", test_any_blocks_and_gaps);
  g_test_add_func ("/session/indices-cross-2^31-and-2^32", test_indices_past_32_bits);
  static const EpPacking plain = EP_PACK_NONE;
  static const EpPacking packed = EP_PACK_TIGHT;
  g_test_add_data_func ("/session/plain/long-notes-and-beats-come-back", &plain, test_long_note);
  g_test_add_data_func ("/session/packed/long-notes-and-beats-come-back", &packed, test_long_note);
  g_test_add_data_func ("/session/plain/a-lost-end-keeps-what-is-whole", &plain, test_lost_ends);
  g_test_add_data_func ("/session/packed/a-lost-end-keeps-what-is-whole", &packed, test_lost_ends);
  g_test_add_func ("/session/threads-read-at-once", test_threads);
  return g_test_run ();
}
