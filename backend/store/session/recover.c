#include "store/session/recover.h"

#include "store/session/seal.h"
#include "store/session/session-private.h"

#include <fcntl.h>
#include <sys/stat.h>

gboolean
ep_session_is_interrupted (const char *path)
{
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, NULL);
  gint64 end = 0;
  return file != NULL && ep_file_read (file, EP_END_OFFSET, &end, sizeof end, NULL)
         && end == EP_UNSEALED && !ep_file_is_locked (file);
}

static gboolean
fail_busy (const char *path, GError **error)
{
  return ep_fail (error, EP_ERROR_IO, "%s: it is still being written; stop the recording first",
                  path);
}

/* Sets *@sound to whether @session is an ordinary HDF5 file with a whole index. */
static gboolean
check_index (EpSession *session, gboolean *sound, GError **error)
{
  *sound = session->parent.complete;
  if (!*sound || session->read_path == EP_READ_BY_LIBRARY)
    return TRUE;
  if (!ep_session_replay (session, error))
    return FALSE;
  *sound = session->journal->n_samples <= session->parent.n_samples
           && ep_seal_index_is_sound (session->journal, session->root_offset);
  return TRUE;
}

/* Whether @opened_again is the file that @session was read from, as it was then. */
static gboolean
is_unchanged (const EpSession *session, const EpFile *opened_again)
{
  struct stat then;
  struct stat now;
  gint64 end = 0;
  return fstat (session->journal->file->fd, &then) == 0 && fstat (opened_again->fd, &now) == 0
         && then.st_ino == now.st_ino && now.st_size == session->journal->file->size
         && ep_file_read (opened_again, EP_END_OFFSET, &end, sizeof end, NULL)
         && (end != EP_UNSEALED) == session->was_sealed;
}

/* The session is read before the lock is taken. Where locks are mandatory, as on SMB shares, only
 * the descriptor that holds one may be used from then on. */
static gboolean
seal (EpSession *session, GError **error)
{
  EpJournal *journal = session->journal;
  g_autoptr (EpFile) file = ep_file_open (journal->file->path, O_RDWR, error);
  if (file == NULL)
    return FALSE;
  if (!ep_file_lock (file, TRUE) || !is_unchanged (session, file))
    return fail_busy (file->path, error);
  ep_file_unref (journal->file);
  journal->file = ep_file_ref (file);
  const EpGapRow tail = { journal->n_samples, session->parent.n_samples - journal->n_samples };
  g_array_append_val (journal->rows[EP_TABLE_GAPS], tail);
  session->parent.n_samples = MAX (session->parent.n_samples, journal->n_samples);
  return ep_journal_seal (journal, session->parent.n_samples, error);
}

gboolean
ep_session_recover (const char *path, EpRecovery *result, GError **error)
{
  g_autoptr (EpRecording) recording = ep_session_open (path, error);
  gboolean sound = FALSE;
  /* A sound recording is never opened for writing. */
  if (recording == NULL || !check_index ((EpSession *) recording, &sound, error)
      || (!sound && !seal ((EpSession *) recording, error)))
    return FALSE;
  if (result != NULL)
    *result = (EpRecovery){ !sound, recording->n_samples, recording->stream->rate_hz };
  return TRUE;
}

static gboolean
check_samples (EpSession *session, GArray *damaged, const EpProgress *progress, GError **error)
{
  EpRecording *recording = &session->parent;
  const gint64 most = session->chunk_rows;
  g_autofree EpSample *rows = g_new (EpSample, (gsize) most * recording->stream->n_channels);
  for (EpSpan run = { 0, 0 };;) {
    run = ep_recording_next_run (recording, (EpSpan){ run.end, recording->n_samples });
    if (ep_span_length (run) == 0)
      return TRUE;
    run.end = MIN (run.end, (run.start / most + 1) * most);
    if (!ep_recording_read_channels (recording, run, (guint[]){ 0 }, 1, rows, NULL))
      ep_spans_append (damaged, run);
    if (!ep_progress_step (progress, (gdouble) run.end / (gdouble) recording->n_samples, error))
      return FALSE;
  }
}

GArray *
ep_session_verify (const char *path, const EpProgress *progress, GError **error)
{
  g_autoptr (EpRecording) recording = ep_session_open (path, error);
  EpSession *session = (EpSession *) recording;
  g_autoptr (GArray) damaged = g_array_new (FALSE, FALSE, sizeof (EpSpan));
  if (recording == NULL || !check_samples (session, damaged, progress, error))
    return NULL;
  if (session->was_sealed)
    ep_spans_append (damaged, (EpSpan){ recording->n_samples, session->stated_samples });
  if (damaged->len == 0
      && (session->header_changed || (session->was_sealed && !recording->complete))) {
    ep_fail (error, EP_ERROR_DAMAGED, "%s",
             (const char *) recording->warnings->pdata[recording->warnings->len - 1]);
    return NULL;
  }
  gboolean sound = TRUE;
  if (damaged->len == 0 && recording->complete && !check_index (session, &sound, error))
    return NULL;
  if (!sound) {
    ep_fail (
        error, EP_ERROR_DAMAGED,
        "%s: its samples are whole, but its index is damaged; `epicard recover` builds it again",
        path);
    return NULL;
  }
  return g_steal_pointer (&damaged);
}
