#include "formats/formats.h"
#include "fuzz.h"
#include "support/support.h"

#include <stdio.h>
#include <stdlib.h>

#define N_ROWS 150
#define MARK "--8<--\n"

static TestFolder *folder;

static void
remove_folder (void)
{
  test_folder_free (folder);
}

const char *
fuzz_write_files (const char *names, const uint8_t *data, size_t size)
{
  if (folder == NULL) {
    folder = test_folder_new ();
    atexit (remove_folder);
  }
  g_auto (GStrv) list = g_strsplit (names, "|", -1);
  for (gsize i = 0; list[i] != NULL; i++) {
    g_autofree char *path = g_build_filename (folder, list[i], NULL);
    const uint8_t *mark = list[i + 1] != NULL ? memmem (data, size, MARK, strlen (MARK)) : NULL;
    const gsize length = mark != NULL ? (gsize) (mark - data) : size;
    const gsize taken = length + (mark != NULL ? strlen (MARK) : 0);
    g_autofree char *parent = g_path_get_dirname (path);
    g_mkdir_with_parents (parent, 0700);
    remove (path);
    if (i == 0 || length > 0)
      g_file_set_contents_full (path, (const char *) data, (gssize) length,
                                G_FILE_SET_CONTENTS_NONE, 0600, NULL);
    data += taken;
    size -= taken;
  }
  return ep_text_printf ("%s/%s", folder, list[0]);
}

void
fuzz_read_recording (const char *path)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (EpRecording) recording
      = ep_formats_open (path, &(EpOpenOptions){ .rate_hz = 1000 }, &error);
  g_assert_true ((recording == NULL) == (error != NULL));
  if (recording == NULL)
    return;
  g_autofree EpSample *rows = g_new (EpSample, (gsize) N_ROWS * recording->stream->n_channels);
  ep_recording_read (recording, (EpSpan){ 0, N_ROWS }, rows, NULL);
  ep_recording_read (recording, (EpSpan){ recording->n_samples - N_ROWS, recording->n_samples },
                     rows, NULL);
}
