/* Verified copies of a study. A back-up lists its files in SHA256SUMS, as sha256sum does. */
#include "store/file.h"
#include "store/studies/studies.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>

#define SUMS_NAME "SHA256SUMS"
#define SUM_DIGITS 64
#define PIECE_BYTES (1 << 20)

typedef struct {
  const char *from;
  char *to;
  GPtrArray *names; /* of the files, relative to `from` */
  GString *sums;
  gdouble total_bytes;
  gdouble done_bytes;
  const EpProgress *progress;
} Copy;

static gboolean
list_files (Copy *copy, const char *below, GError **error)
{
  g_autofree char *folder = g_build_filename (copy->from, below, NULL);
  g_auto (GStrv) paths = ep_folder_list (folder, "", error);
  for (gsize i = 0; paths != NULL && paths[i] != NULL; i++) {
    g_autofree char *base = g_path_get_basename (paths[i]);
    g_autofree char *name = g_build_filename (below, base, NULL);
    struct stat status;
    if (g_str_equal (name, SUMS_NAME) || g_str_has_prefix (base, ".epicard-"))
      continue;
    if (stat (paths[i], &status) != 0)
      return ep_fail_errno (error, errno, paths[i]);
    if (strchr (name, '\n') != NULL
        || (S_ISDIR (status.st_mode) && g_file_test (paths[i], G_FILE_TEST_IS_SYMLINK)))
      return ep_fail (error, EP_ERROR_UNSUPPORTED,
                      "%s: a link to a folder, or a name of two lines, cannot be copied; move it "
                      "out of the study",
                      paths[i]);
    if (S_ISDIR (status.st_mode) && !list_files (copy, name, error))
      return FALSE;
    if (S_ISREG (status.st_mode)) {
      copy->total_bytes += 2 * (gdouble) status.st_size;
      g_ptr_array_add (copy->names, g_steal_pointer (&name));
    }
  }
  return paths != NULL;
}

/* Returns the checksum of @path, and appends its bytes to @output unless that is NULL. */
static char *
read_through (Copy *copy, const char *path, EpOutput *output, GError **error)
{
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, error);
  if (file == NULL)
    return NULL;
  if (ep_file_is_locked (file)) {
    ep_fail (error, EP_ERROR_IO, "%s: it is still being recorded; stop the recording first", path);
    return NULL;
  }
  /* Otherwise the check would read the cache, not the drive. */
  posix_fadvise (file->fd, 0, 0, POSIX_FADV_DONTNEED);
  g_autoptr (GChecksum) sum = g_checksum_new (G_CHECKSUM_SHA256);
  g_autofree guint8 *piece = g_malloc (PIECE_BYTES);
  for (gint64 offset = 0; offset < file->size; offset += PIECE_BYTES) {
    const gsize size = (gsize) MIN (file->size - offset, PIECE_BYTES);
    copy->done_bytes += (gdouble) size;
    if (!ep_file_read (file, offset, piece, size, error)
        || (output != NULL && !ep_output_append (output, piece, size, error))
        || !ep_progress_step (copy->progress, MIN (copy->done_bytes / copy->total_bytes, 1), error))
      return NULL;
    g_checksum_update (sum, piece, (gssize) size);
  }
  return g_strdup (g_checksum_get_string (sum));
}

static gboolean
copy_file (Copy *copy, const char *name, GError **error)
{
  g_autofree char *from = g_build_filename (copy->from, name, NULL);
  g_autofree char *to = g_build_filename (copy->to, name, NULL);
  g_autofree char *folder = g_path_get_dirname (to);
  if (g_mkdir_with_parents (folder, S_IRWXU) != 0)
    return ep_fail_errno (error, errno, folder);
  g_autoptr (EpOutput) output = ep_output_new (to, FALSE, error);
  g_autofree char *written = output != NULL ? read_through (copy, from, output, error) : NULL;
  g_autofree char *read = written != NULL && ep_output_publish (output, error)
                              ? read_through (copy, to, NULL, error)
                              : NULL;
  if (read == NULL)
    return FALSE;
  g_string_append_printf (copy->sums, "%s  %s\n", written, name);
  return g_str_equal (read, written)
         || ep_fail (error, EP_ERROR_IO,
                     "%s: the copy differs from the original; try another drive", from);
}

/* Every file that @expected lists must have been copied with that checksum. */
static gboolean
compare_sums (const Copy *copy, const char *expected, GError **error)
{
  g_auto (GStrv) lines = g_strsplit (expected, "\n", -1);
  g_auto (GStrv) found = g_strsplit (copy->sums->str, "\n", -1);
  for (gsize i = 0; lines[i] != NULL; i++)
    if (!g_strv_contains ((const char *const *) found, lines[i]))
      return ep_fail (error, EP_ERROR_DAMAGED,
                      "%s: \"%s\" is missing, or has changed since the back-up was made",
                      copy->from,
                      strlen (lines[i]) > SUM_DIGITS + 2 ? lines[i] + SUM_DIGITS + 2 : SUMS_NAME);
  return TRUE;
}

static int
remove_entry (const char *path, const struct stat *status, int type, struct FTW *walk)
{
  return remove (path);
}

static gboolean
fill (Copy *copy, const char *expected, GError **error)
{
  for (guint i = 0; i < copy->names->len; i++)
    if (!copy_file (copy, copy->names->pdata[i], error))
      return FALSE;
  g_autofree char *path = g_build_filename (copy->to, SUMS_NAME, NULL);
  return expected != NULL ? compare_sums (copy, expected, error)
                          : ep_output_save (path, copy->sums->str, FALSE, error);
}

/* @expected is the text of a back-up's checksums, or NULL to make a back-up. */
static char *
copy_study (const char *from, const char *parent, const char *expected, const EpProgress *progress,
            GError **error)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GString) sums = g_string_new (NULL);
  g_autofree char *scratch = g_build_filename (parent, ".epicard-XXXXXX", NULL);
  g_autofree char *whole = g_canonicalize_filename (from, NULL);
  g_autofree char *name = g_path_get_basename (whole);
  Copy copy = { from, scratch, names, sums, .progress = progress };
  if (!list_files (&copy, "", error))
    return NULL;
  if (g_mkdir_with_parents (parent, S_IRWXU) != 0 || g_mkdtemp_full (scratch, S_IRWXU) == NULL) {
    ep_fail_errno (error, errno, parent);
    return NULL;
  }
  const gboolean filled = fill (&copy, expected, error);
  g_autofree char *path = ep_study_unused_path (parent, name);
  if (!filled || (rename (scratch, path) != 0 && !ep_fail_errno (error, errno, path))) {
    nftw (scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    return NULL;
  }
  ep_path_sync_folder (path);
  return g_steal_pointer (&path);
}

char *
ep_study_back_up (const char *folder, const char *destination, const EpProgress *progress,
                  GError **error)
{
  return copy_study (folder, destination, NULL, progress, error);
}

char *
ep_study_restore (const char *backup_folder, const char *studies_folder, const EpProgress *progress,
                  GError **error)
{
  g_autofree char *path = g_build_filename (backup_folder, SUMS_NAME, NULL);
  g_autofree char *expected = NULL;
  if (!g_file_get_contents (path, &expected, NULL, NULL) || expected[0] == '\0') {
    ep_fail (error, EP_ERROR_FOREIGN,
             "%s: not the back-up of a study; choose a folder that holds %s", backup_folder,
             SUMS_NAME);
    return NULL;
  }
  return copy_study (backup_folder, studies_folder, expected, progress, error);
}
