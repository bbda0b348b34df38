#include "store/cache.h"

#include "dsp/order.h"
#include "store/file.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <sys/stat.h>

#define DEFAULT_LIMIT_MB 256
/* A file counts as at least this, which bounds their number too. */
#define LEAST_FILE_BYTES 32768
#define NAME_LENGTH 64

typedef struct {
  gdouble used_s;
  gint64 bytes;
  const char *path;
} Item;

char *
ep_cache_folder (void)
{
  return g_build_filename (g_get_user_cache_dir (), "epicard", "scans", NULL);
}

gint64
ep_cache_limit_bytes (void)
{
  const char *text = g_getenv ("EPICARD_CACHE_MB");
  gint64 megabytes = DEFAULT_LIMIT_MB;
  if (text != NULL)
    g_ascii_string_to_signed (text, 10, 0, G_MAXINT32, &megabytes, NULL);
  return megabytes * 1000000;
}

static char *
path_of (const char *key)
{
  g_autofree char *folder = ep_cache_folder ();
  g_autofree char *name = g_compute_checksum_for_string (G_CHECKSUM_SHA256, key, -1);
  return g_build_filename (folder, name, NULL);
}

GBytes *
ep_cache_get (const char *key)
{
  g_autofree char *path = path_of (key);
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, NULL);
  if (file == NULL || file->size == 0 || file->size > ep_cache_limit_bytes ())
    return NULL;
  g_autofree char *content = g_try_malloc ((gsize) file->size);
  if (content == NULL || !ep_file_read (file, 0, content, (gsize) file->size, NULL))
    return NULL;
  futimens (file->fd, NULL);
  return g_bytes_new_take (g_steal_pointer (&content), (gsize) file->size);
}

void
ep_cache_put (const char *key, GBytes *content)
{
  const gint64 size = (gint64) g_bytes_get_size (content);
  const gint64 room = ep_cache_limit_bytes () - MAX (size, LEAST_FILE_BYTES);
  g_autofree char *folder = ep_cache_folder ();
  g_autofree char *path = path_of (key);
  if (room < 0 || g_mkdir_with_parents (folder, 0700) != 0 || ep_cache_trim (room) > room)
    return;
  g_file_set_contents_full (path, g_bytes_get_data (content, NULL), size,
                            G_FILE_SET_CONTENTS_CONSISTENT, 0600, NULL);
}

/* A file that was left half written has more after its name. */
static gboolean
is_own (const char *path)
{
  return strspn (strrchr (path, '/') + 1, "0123456789abcdef") == NAME_LENGTH;
}

gint64
ep_cache_trim (gint64 most_bytes)
{
  g_autofree char *folder = ep_cache_folder ();
  g_autoptr (GPtrArray) paths = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GDir) listing = g_dir_open (folder, 0, NULL);
  g_autoptr (GArray) items = g_array_new (FALSE, FALSE, sizeof (Item));
  gint64 total = 0;
  for (const char *name; listing != NULL && (name = g_dir_read_name (listing)) != NULL;) {
    char *path = g_build_filename (folder, name, NULL);
    g_ptr_array_add (paths, path);
    GStatBuf status;
    if (!is_own (path) || g_lstat (path, &status) != 0 || !S_ISREG (status.st_mode))
      continue;
    const Item item = { (gdouble) status.st_mtim.tv_sec + (gdouble) status.st_mtim.tv_nsec / 1e9,
                        MAX (status.st_size, LEAST_FILE_BYTES), path };
    g_array_append_val (items, item);
    total += item.bytes;
  }
  g_array_sort (items, ep_compare_doubles);
  for (guint i = 0; i < items->len && total > most_bytes; i++)
    if (g_unlink (g_array_index (items, Item, i).path) == 0)
      total -= g_array_index (items, Item, i).bytes;
  return total;
}
