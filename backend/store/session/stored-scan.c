/* A stored scan holds only while the samples are sound, and checking those means reading them all.
 * So a session is closed with a time of modification whose last digits follow from the rest of it.
 * Writing to the file or copying it spoils that, and setting the time back leaves a later time of
 * change. */
#include "store/session/session-private.h"

#include <sys/stat.h>
#include <zlib.h>

#define MARK_NS 1000000
/* The time of change comes from a clock that may tick every 10 ms. */
#define SAME_MOMENT_NS 15000000

/* @time with its mark. */
static struct timespec
marked (struct timespec time, gint64 size)
{
  const gint64 facts[] = { time.tv_sec, time.tv_nsec / MARK_NS, size };
  time.tv_nsec
      = facts[1] * MARK_NS + (gint64) (crc32 (0, (const Bytef *) facts, sizeof facts) % MARK_NS);
  return time;
}

void
ep_session_mark_closed (const EpFile *file)
{
  struct stat status;
  if (futimens (file->fd, NULL) == 0 && fstat (file->fd, &status) == 0)
    futimens (file->fd,
              (struct timespec[]){ status.st_atim, marked (status.st_mtim, status.st_size) });
}

static gboolean
is_untouched (const EpFile *file)
{
  struct stat status;
  if (fstat (file->fd, &status) != 0)
    return FALSE;
  const gdouble later_ns = 1e9 * difftime (status.st_ctim.tv_sec, status.st_mtim.tv_sec)
                           + (gdouble) (status.st_ctim.tv_nsec - status.st_mtim.tv_nsec);
  return marked (status.st_mtim, status.st_size).tv_nsec == status.st_mtim.tv_nsec
         && fabs (later_ns) < SAME_MOMENT_NS;
}

GBytes *
ep_session_read_scan (const EpRecording *recording, gboolean *untouched)
{
  const EpSession *self = ep_session_of (recording);
  if (self == NULL || !recording->complete || self->read_path == EP_READ_BY_LIBRARY)
    return NULL;
  const EpFile *file = self->journal->file;
  gint64 offset = 0;
  *untouched = is_untouched (file);
  return ep_file_read (file, file->size - (gint64) sizeof offset, &offset, sizeof offset, NULL)
             ? ep_journal_get_scan (self->journal, offset)
             : NULL;
}
