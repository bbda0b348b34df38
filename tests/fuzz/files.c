#include "fuzz.h"
#include "support/support.h"

#include <stdio.h>
#include <stdlib.h>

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
    remove (path);
    if (i == 0 || length > 0)
      g_file_set_contents_full (path, (const char *) data, (gssize) length,
                                G_FILE_SET_CONTENTS_NONE, 0600, NULL);
    data += taken;
    size -= taken;
  }
  return ep_text_printf ("%s/%s", folder, list[0]);
}

/* GLib drops its first table of interned strings on purpose once there are 2048, and LeakSanitizer
 * would take that for a leak of the reader's. So the targets intern into a table that is kept. */
const gchar *
ep_intern (const gchar *string)
{
  static GMutex mutex;
  static GStringChunk *strings;
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&mutex);
  if (strings == NULL)
    strings = g_string_chunk_new (4096);
  return string != NULL ? g_string_chunk_insert_const (strings, string) : NULL;
}
