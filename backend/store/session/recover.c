#include "store/session/recover.h"

#include "store/session/seal.h"
#include "store/session/session-private.h"

#include <fcntl.h>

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

/* Reads it again under the lock, so that nothing can have been added since. */
static EpRecording *
seal (const char *path, GError **error)
{
  g_autoptr (EpFile) file = ep_file_open (path, O_RDWR, error);
  if (file == NULL || !(ep_file_lock (file, TRUE) || fail_busy (path, error)))
    return NULL;
  g_autoptr (EpRecording) recording = ep_session_open (path, error);
  if (recording == NULL || recording->complete)
    return g_steal_pointer (&recording);
  EpJournal *journal = ((EpSession *) recording)->journal;
  ep_file_unref (journal->file);
  journal->file = ep_file_ref (file);
  return ep_journal_seal (journal, recording->n_samples, error) ? g_steal_pointer (&recording)
                                                                : NULL;
}

gboolean
ep_session_recover (const char *path, EpRecovery *result, GError **error)
{
  /* A finished recording is never opened for writing. */
  const gboolean interrupted = ep_session_is_interrupted (path);
  g_autoptr (EpRecording) found = interrupted ? NULL : ep_session_open (path, error);
  if (!interrupted && found == NULL)
    return FALSE;
  g_autoptr (EpRecording) recording
      = found != NULL && found->complete ? ep_recording_ref (found) : seal (path, error);
  if (recording != NULL && result != NULL)
    *result
        = (EpRecovery){ !recording->complete, recording->n_samples, recording->stream->rate_hz };
  return recording != NULL;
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
  return g_steal_pointer (&damaged);
}
