#include "store/file.h"

#include "core/debug-log.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <unistd.h>

#define MAX_DOCUMENT_BYTES (256 << 20)
/* A lock covers one byte that no file reaches: a mandatory lock on its data would stop readers. */
#define LOCKED_BYTE (G_GINT64_CONSTANT (1) << 62)
#define FAT_LIMIT_BYTES G_GINT64_CONSTANT (0xffffffff)
/* A smaller limit on the size of files would cut a recording into countless pieces. */
#define LEAST_LIMIT_BYTES (16 << 20)

EpFile *
ep_file_adopt (int fd, const char *path)
{
  EpFile *file = g_atomic_rc_box_new0 (EpFile);
  file->fd = fd;
  file->path = g_strdup (path);
  return file;
}

static GPrivate openings;

void
ep_file_note_openings (GChecksum *sum)
{
  g_private_set (&openings, sum);
}

static void
note_opening (const struct stat *status)
{
  const gint64 facts[] = { (gint64) status->st_dev, (gint64) status->st_ino, status->st_size,
                           status->st_mtim.tv_sec,  status->st_mtim.tv_nsec, status->st_ctim.tv_sec,
                           status->st_ctim.tv_nsec };
  if (g_private_get (&openings) != NULL)
    g_checksum_update (g_private_get (&openings), (const guchar *) facts, sizeof facts);
}

EpFile *
ep_file_open (const char *path, int flags, GError **error)
{
  /* Without O_NONBLOCK, opening a pipe would wait for ever. */
  const int fd = open (path, flags | O_CLOEXEC | O_NONBLOCK);
  if (fd < 0) {
    ep_fail_errno (error, errno, path);
    return NULL;
  }
  g_autoptr (EpFile) file = ep_file_adopt (fd, path);
  struct stat status;
  if (fstat (fd, &status) != 0)
    ep_fail_errno (error, errno, path);
  else if (S_ISDIR (status.st_mode))
    ep_fail (error, EP_ERROR_FOREIGN, "%s: is a folder; choose a file in it", path);
  else if (!S_ISREG (status.st_mode))
    ep_fail (error, EP_ERROR_FOREIGN, "%s: is a pipe or a device; save it as a file first", path);
  else {
    file->size = status.st_size;
    note_opening (&status);
    return g_steal_pointer (&file);
  }
  return NULL;
}

EpFile *
ep_file_ref (EpFile *file)
{
  return g_atomic_rc_box_acquire (file);
}

static void
clear_file (gpointer data)
{
  EpFile *file = data;
  close (file->fd);
  g_free (file->path);
}

void
ep_file_unref (EpFile *file)
{
  g_atomic_rc_box_release_full (file, clear_file);
}

gboolean
ep_file_read (const EpFile *file, gint64 offset, gpointer data, gsize size, GError **error)
{
  for (gsize done = 0; done < size;) {
    const gssize got = pread (file->fd, (char *) data + done, size - done, offset + (gint64) done);
    if (got < 0 && errno != EINTR)
      return ep_fail_errno (error, errno, file->path);
    if (got == 0)
      return ep_fail (error, EP_ERROR_DAMAGED,
                      "%s: the file is cut short before byte %lld; copy it again", file->path,
                      (long long) offset + (long long) size);
    done += (gsize) MAX (got, 0);
  }
  return TRUE;
}

gboolean
ep_file_write (const EpFile *file, gint64 offset, gconstpointer data, gsize size, GError **error)
{
  for (gsize done = 0; done < size;) {
    const gssize put
        = pwrite (file->fd, (const char *) data + done, size - done, offset + (gint64) done);
    if (put == 0 || (put < 0 && errno != EINTR))
      return ep_fail_errno (error, put == 0 ? ENOSPC : errno, file->path);
    done += (gsize) MAX (put, 0);
  }
  return TRUE;
}

gboolean
ep_file_sync (const EpFile *file, GError **error)
{
  return fdatasync (file->fd) == 0 || ep_fail_errno (error, errno, file->path);
}

gboolean
ep_file_lock (const EpFile *file, gboolean locked)
{
  struct flock lock = { .l_type = locked ? F_WRLCK : F_UNLCK, .l_start = LOCKED_BYTE, .l_len = 1 };
  /* A file system without locks must not stop a recording. */
  return fcntl (file->fd, F_OFD_SETLK, &lock) == 0 || (errno != EAGAIN && errno != EACCES);
}

gboolean
ep_file_is_locked (const EpFile *file)
{
  struct flock lock = { .l_type = F_RDLCK };
  return fcntl (file->fd, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

gint64
ep_file_size_limit (const EpFile *file)
{
  struct statfs disk;
  struct rlimit allowed;
  const gint64 limit = fstatfs (file->fd, &disk) == 0 && disk.f_type == MSDOS_SUPER_MAGIC
                           ? FAT_LIMIT_BYTES
                           : G_MAXINT64;
  if (getrlimit (RLIMIT_FSIZE, &allowed) == 0 && allowed.rlim_cur >= LEAST_LIMIT_BYTES
      && allowed.rlim_cur < (rlim_t) limit)
    return (gint64) allowed.rlim_cur;
  return limit;
}

GStrv
ep_folder_list (const char *folder, const char *extension, GError **error)
{
  struct dirent **entries = NULL;
  const int n_entries = scandir (folder, &entries, NULL, versionsort);
  if (n_entries < 0) {
    ep_fail_errno (error, errno, folder);
    return NULL;
  }
  g_autoptr (GStrvBuilder) paths = g_strv_builder_new ();
  for (int i = 0; i < n_entries; i++) {
    const char *name = entries[i]->d_name;
    g_autofree char *path = g_build_filename (folder, name, NULL);
    if (!g_str_equal (name, ".") && !g_str_equal (name, "..")
        && ep_path_has_extension (name, extension))
      g_strv_builder_add (paths, path);
    free (entries[i]);
  }
  free (entries);
  return g_strv_builder_end (paths);
}

void
ep_path_sync_folder (const char *path)
{
  g_autofree char *folder = g_path_get_dirname (path);
  const int fd = open (folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (fd >= 0) {
    fsync (fd);
    close (fd);
  }
}

char *
ep_path_with_extension (const char *path, const char *extension)
{
  const char *dot = strrchr (path, '.');
  g_autofree char *stem = dot != NULL && strchr (dot, '/') == NULL
                              ? g_strndup (path, (gsize) (dot - path))
                              : g_strdup (path);
  g_autofree char *capitals = g_ascii_strup (extension, -1);
  g_autofree char *lower = g_strconcat (stem, extension, NULL);
  g_autofree char *upper = g_strconcat (stem, capitals, NULL);
  const gboolean only_upper
      = !g_file_test (lower, G_FILE_TEST_EXISTS) && g_file_test (upper, G_FILE_TEST_EXISTS);
  return g_strdup (only_upper ? upper : lower);
}

gboolean
ep_path_has_extension (const char *path, const char *extension)
{
  const gsize length = strlen (path);
  return length >= strlen (extension)
         && g_ascii_strcasecmp (path + length - strlen (extension), extension) == 0;
}

static gboolean
fail_exists (const char *path, GError **error)
{
  return ep_fail (error, EP_ERROR_EXISTS,
                  "%s: exists; choose another name, or give --force to replace it", path);
}

static char *
hidden_name (const char *path)
{
  g_autofree char *folder = g_path_get_dirname (path);
  return g_strdup_printf ("%s/.epicard-%08x%08x", folder, g_random_int (), g_random_int ());
}

EpOutput *
ep_output_new (const char *path, gboolean overwrite, GError **error)
{
  struct stat status;
  if (stat (path, &status) == 0 && !S_ISREG (status.st_mode)) {
    ep_fail (error, EP_ERROR_IO, "%s: is a folder or a device; give the name of a file", path);
    return NULL;
  }
  if (!overwrite && lstat (path, &status) == 0) {
    fail_exists (path, error);
    return NULL;
  }

  g_autoptr (EpFile) old = overwrite ? ep_file_open (path, O_RDONLY, NULL) : NULL;
  if (old != NULL && ep_file_is_locked (old)) {
    ep_fail (error, EP_ERROR_EXISTS, "%s: it is being recorded now; choose another name", path);
    return NULL;
  }

  /* A file with no name leaves nothing behind when the program is killed. */
  g_autofree char *folder = g_path_get_dirname (path);
  int fd = g_file_test ("/proc/self/fd", G_FILE_TEST_IS_DIR)
               ? open (folder, O_TMPFILE | O_RDWR | O_CLOEXEC, S_IRUSR | S_IWUSR)
               : -1;
  const gboolean nameless = fd >= 0;
  g_autofree char *scratch
      = nameless ? g_strdup_printf ("/proc/self/fd/%d", fd) : hidden_name (path);
  if (!nameless)
    fd = open (scratch, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (fd < 0) {
    ep_fail_errno (error, errno, path);
    return NULL;
  }
  EpOutput *self = g_new (EpOutput, 1);
  *self
      = (EpOutput){ ep_file_adopt (fd, path), g_steal_pointer (&scratch), nameless, overwrite, 0 };
  return self;
}

gboolean
ep_output_append (EpOutput *self, gconstpointer data, gsize size, GError **error)
{
  self->size += (gint64) size;
  return ep_file_write (self->file, self->size - (gint64) size, data, size, error);
}

/* Returns 0, or -1 with errno set. */
static int
give_name (EpOutput *self)
{
  const char *path = self->file->path;
  if (self->nameless) {
    if (linkat (AT_FDCWD, self->scratch_path, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0)
      return 0;
    if (errno != EEXIST || !self->overwrite)
      return -1;
    g_autofree char *hidden = hidden_name (path);
    if (linkat (AT_FDCWD, self->scratch_path, AT_FDCWD, hidden, AT_SYMLINK_FOLLOW) != 0)
      return -1;
    g_free (self->scratch_path);
    self->scratch_path = g_steal_pointer (&hidden);
    self->nameless = FALSE;
  }
  if (renameat2 (AT_FDCWD, self->scratch_path, AT_FDCWD, path,
                 self->overwrite ? 0 : RENAME_NOREPLACE)
      == 0)
    return 0;
  /* Network file systems lack RENAME_NOREPLACE. */
  if (errno != EINVAL && errno != ENOSYS)
    return -1;
  if (!self->overwrite && access (path, F_OK) == 0) {
    errno = EEXIST;
    return -1;
  }
  return rename (self->scratch_path, path);
}

gboolean
ep_output_publish (EpOutput *self, GError **error)
{
  const char *path = self->file->path;
  if (!ep_file_sync (self->file, error))
    return FALSE;
  if (give_name (self) != 0)
    return errno == EEXIST ? fail_exists (path, error) : ep_fail_errno (error, errno, path);
  ep_debug (EP_DEBUG_FILES, "a new file is on the disk");
  g_clear_pointer (&self->scratch_path, g_free);
  ep_path_sync_folder (path);
  return TRUE;
}

void
ep_output_free (EpOutput *self)
{
  if (self->scratch_path != NULL && !self->nameless)
    unlink (self->scratch_path);
  g_free (self->scratch_path);
  ep_file_unref (self->file);
  g_free (self);
}

gboolean
ep_output_save (const char *path, const char *text, gboolean overwrite, GError **error)
{
  g_autoptr (EpOutput) output = ep_output_new (path, overwrite, error);
  return output != NULL && ep_output_append (output, text, strlen (text), error)
         && ep_output_publish (output, error);
}

JsonObject *
ep_json_file_load (const char *path, const char *format, gint version, GError **error)
{
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, error);
  if (file == NULL)
    return NULL;
  if (file->size > MAX_DOCUMENT_BYTES) {
    ep_fail (error, EP_ERROR_LIMIT, "%s: larger than the limit of 256 MiB", path);
    return NULL;
  }
  g_autofree char *text = g_malloc0 ((gsize) file->size + 1);
  if (!ep_file_read (file, 0, text, (gsize) file->size, error))
    return NULL;
  g_autoptr (JsonObject) object = ep_json_parse (text, error);
  if (object == NULL) {
    g_prefix_error (error, "%s: ", path);
    return NULL;
  }
  JsonNode *name = json_object_get_member (object, "format");
  const gdouble stated = ep_json_number (json_object_get_member (object, "version"));
  if (name == NULL || !JSON_NODE_HOLDS_VALUE (name)
      || g_strcmp0 (json_node_get_string (name), format) != 0 || !(stated >= 1))
    ep_fail (error, EP_ERROR_DAMAGED, "%s: not a file of the format \"%s\"", path, format);
  else if (stated > version)
    ep_fail (error, EP_ERROR_UNSUPPORTED, "%s: format version %g needs a newer Epicard", path,
             stated);
  else
    return g_steal_pointer (&object);
  return NULL;
}

gboolean
ep_json_file_save (JsonObject *object, const char *path, const char *format, gint version,
                   GError **error)
{
  json_object_set_string_member (object, "format", format);
  json_object_set_int_member (object, "version", version);
  g_autofree char *text = ep_json_print (object, TRUE);
  return ep_output_save (path, text, TRUE, error);
}
