#include "support.h"

#include <ftw.h>
#include <stdio.h>

char *
test_data_path (const char *name)
{
  const char *folder = g_getenv ("EPICARD_DATA");
  if (folder == NULL || !g_file_test (folder, G_FILE_TEST_IS_DIR)) {
    g_test_skip ("the public recordings are absent: set EPICARD_DATA");
    return NULL;
  }
  return g_build_filename (folder, name, NULL);
}

TestFolder *
test_folder_new (void)
{
  TestFolder *folder = g_dir_make_tmp ("epicard-test-XXXXXX", NULL);
  g_assert_nonnull (folder);
  return folder;
}

static int
remove_entry (const char *path, const struct stat *status, int type, struct FTW *walk)
{
  return remove (path);
}

void
test_folder_free (TestFolder *folder)
{
  nftw (folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
  g_free (folder);
}

EpRecording *
test_recording_new (guint n_channels, gdouble rate_hz, gdouble length_s,
                    gdouble (*value) (guint channel, gdouble time_s, gpointer data), gpointer data)
{
  g_autoptr (EpStream) stream = ep_stream_new (n_channels, rate_hz, NULL);
  stream->sample_type = EP_SAMPLE_FLOATS;
  const gsize n_samples = (gsize) llround (length_s * rate_hz);
  EpSample *rows = g_new (EpSample, n_samples * n_channels);
  for (gsize n = 0; n < n_samples; n++)
    for (guint c = 0; c < n_channels; c++)
      rows[n * n_channels + c].value = (gfloat) value (c, (gdouble) n / rate_hz, data);
  return ep_recording_new_from_rows (stream, rows, (gint64) n_samples);
}
