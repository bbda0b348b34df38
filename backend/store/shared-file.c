#include "store/shared-file.h"

#include "core/debug-log.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define LOCK_WAIT_US (5 * G_USEC_PER_SEC)
#define LOCK_POLL_US 2000
/* The coarsest time that a file system keeps is FAT's. */
#define TIME_STEP_S 2

struct EpSharedLock {
  EpFile *file;
};

/* The lock is a file of its own, since the shared one is replaced by each change. Its holder
 * removes it, so whoever gets it next checks that it still has its name. */
EpSharedLock *
ep_shared_lock_take (const char *path, GError **error)
{
  g_autofree char *folder = g_path_get_dirname (path);
  g_autofree char *name = g_path_get_basename (path);
  g_autofree char *lower = g_ascii_strdown (name, -1);
  g_autofree char *lock_path
      = g_strdup_printf ("%s/.epicard-lock-%08x", folder, g_str_hash (lower));
  for (const gint64 end_us = g_get_monotonic_time () + LOCK_WAIT_US;
       g_get_monotonic_time () < end_us; g_usleep (LOCK_POLL_US)) {
    const int fd = open (lock_path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (fd < 0) {
      ep_fail_errno (error, errno, path);
      return NULL;
    }
    g_autoptr (EpFile) file = ep_file_adopt (fd, lock_path);
    struct stat held;
    struct stat named;
    if (ep_file_lock (file, TRUE) && fstat (fd, &held) == 0 && stat (lock_path, &named) == 0
        && held.st_ino == named.st_ino) {
      EpSharedLock *self = g_new (EpSharedLock, 1);
      self->file = g_steal_pointer (&file);
      return self;
    }
  }
  ep_fail (error, EP_ERROR_IO, "%s: another Epicard is writing it, and does not finish", path);
  return NULL;
}

void
ep_shared_lock_release (EpSharedLock *self)
{
  unlink (self->file->path);
  ep_file_unref (self->file);
  g_free (self);
}

static char *
last_good_path (const char *path)
{
  return g_strconcat (path, ".last-good", NULL);
}

static JsonObject *
load (const EpSharedFile *self, const char *path, GError **error)
{
  g_autoptr (JsonObject) object = ep_json_file_load (path, self->format, self->version, error);
  if (object == NULL || self->take (object, self->data, error))
    return g_steal_pointer (&object);
  g_prefix_error (error, "%s: ", path);
  return NULL;
}

static gboolean
read_last_good (const EpSharedFile *self, const GError *damage, gboolean may_mend, GError **error)
{
  g_autofree char *copy_path = last_good_path (self->path);
  g_autoptr (JsonObject) object = load (self, copy_path, NULL);
  gboolean mended = may_mend && ep_shared_file_set_aside (self->path, "damaged", NULL);
  if (mended && object != NULL) {
    g_autofree char *text = ep_json_print (object, TRUE);
    ep_output_save (self->path, text, TRUE, NULL);
  }
  ep_debug (EP_DEBUG_FILES, "a damaged %s; last good copy: %d, set aside: %d", self->format,
            object != NULL, mended);
  if (self->warnings != NULL)
    g_ptr_array_add (self->warnings,
                     g_strdup_printf ("%s; %s; %s", ep_text (damage->message),
                                      mended ? _ ("the damaged file is set aside")
                                             : _ ("the damaged file is ignored"),
                                      object != NULL ? _ ("its last good copy is used")
                                                     : _ ("there is no good copy of it")));
  return object != NULL || ep_fail (error, EP_ERROR_NOT_FOUND, "%s", damage->message);
}

gboolean
ep_shared_file_read (const EpSharedFile *self, const EpSharedLock *lock, GError **error)
{
  if (!g_file_test (self->path, G_FILE_TEST_EXISTS))
    return ep_fail (error, EP_ERROR_NOT_FOUND, "%s: no such file", self->path);
  g_autoptr (GError) cause = NULL;
  g_autoptr (JsonObject) object = load (self, self->path, &cause);
  if (object != NULL)
    return TRUE;
  if (cause->code != EP_ERROR_DAMAGED)
    return ep_fail (error, (EpErrorCode) cause->code, "%s", cause->message);
  /* Another may be mending it, so it is read again under the lock. */
  g_autoptr (EpSharedLock) own = lock == NULL ? ep_shared_lock_take (self->path, NULL) : NULL;
  return own != NULL ? ep_shared_file_read (self, own, error)
                     : read_last_good (self, cause, lock != NULL, error);
}

gboolean
ep_shared_file_write (const EpSharedFile *self, JsonObject *object, GError **error)
{
  g_autofree char *copy_path = last_good_path (self->path);
  if (!ep_json_file_save (object, self->path, self->format, self->version, error))
    return FALSE;
  /* Where there is no room for the copy, an older one is better than none. */
  ep_json_file_save (object, copy_path, self->format, self->version, NULL);
  return TRUE;
}

gboolean
ep_shared_file_set_aside (const char *path, const char *word, GError **error)
{
  for (guint n = 1; g_file_test (path, G_FILE_TEST_EXISTS); n++) {
    g_autofree char *aside = g_strdup_printf ("%s.%s-%u", path, word, n);
    if (!g_file_test (aside, G_FILE_TEST_EXISTS) && rename (path, aside) != 0)
      return ep_fail_errno (error, errno, path);
  }
  return TRUE;
}

gboolean
ep_shared_file_has_changed (const char *path, guint64 *stamp)
{
  struct stat status;
  if (stat (path, &status) != 0)
    return FALSE;
  const guint64 old = *stamp;
  const guint64 now = (guint64) status.st_mtim.tv_sec * 1000000007
                      + (guint64) status.st_mtim.tv_nsec + status.st_ino * 31
                      + (guint64) status.st_size * 8191;
  /* A file that has just been written could be written again and look the same. */
  *stamp = llabs (g_get_real_time () / G_USEC_PER_SEC - status.st_mtim.tv_sec) <= TIME_STEP_S ? 0
                                                                                              : now;
  return now != old;
}
