/* A JSON file that several windows and processes change. Each change is made under a lock, and a
 * copy of the last good content stands in when the file is found damaged. */
#pragma once

#include "store/file.h"

typedef struct {
  const char *path;
  const char *format;
  gint version;
  /* Takes in the content, or fails; with EP_ERROR_DAMAGED where the last good copy should be tried.
   */
  gboolean (*take) (JsonObject *object, gpointer data, GError **error);
  gpointer data;
  GPtrArray *warnings; /* gets a char * where it was damaged; may be NULL */
} EpSharedFile;

/* Held from before a change is read until it is written. */
typedef struct EpSharedLock EpSharedLock;

/* Waits a few seconds at most. */
EpSharedLock *ep_shared_lock_take (const char *path, GError **error);
void ep_shared_lock_release (EpSharedLock *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpSharedLock, ep_shared_lock_release)

/* Fails with EP_ERROR_NOT_FOUND where there is nothing to read. A damaged file is set aside, if its
 * folder can be written, and the last good copy takes its place. @lock is NULL unless it is held.
 */
gboolean ep_shared_file_read (const EpSharedFile *self, const EpSharedLock *lock, GError **error);
gboolean ep_shared_file_write (const EpSharedFile *self, JsonObject *object, GError **error);

/* Renames @path, if it exists, to PATH.@word-N. */
gboolean ep_shared_file_set_aside (const char *path, const char *word, GError **error);

/* Whether @path may have changed since *@stamp, which starts at 0 and is brought up to date. */
gboolean ep_shared_file_has_changed (const char *path, guint64 *stamp);
