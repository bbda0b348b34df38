/* Epicard's own sessions, as a row of the tables of formats. */
#include "store/session/session.h"
#include "formats/common/reader.h"
#include "formats/common/writer.h"

static gboolean
recognise (const EpFileHead *head)
{
  return memcmp (head->bytes, "\x89HDF", 4) == 0;
}

static EpRecording *
open_session (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  return ep_session_open (head->file->path, error);
}

const EpReader ep_session_reader = { recognise, open_session };

static gboolean
append_block (const EpBlock *block, gpointer writer, GError **error)
{
  return ep_session_append (writer, block, error);
}

gboolean
ep_write_session (const EpExportJob *job, GError **error)
{
  EpRecording *recording = job->recording;
  const EpSessionDescription description
      = { recording->stream,
          recording->setup,
          recording->patient,
          recording->edits,
          .id = recording->id,
          .study_id = recording->study_id,
          .packing = job->request->compress ? EP_PACK_TIGHT : EP_PACK_NONE,
          .is_copy = TRUE };
  const EpSessionFlags flags
      = EP_SESSION_WHOLE_OR_NOT | (job->request->overwrite ? EP_SESSION_OVERWRITE : 0);
  g_autoptr (EpSessionWriter) writer = ep_session_create (job->path, &description, flags, error);
  gboolean sound = writer != NULL;
  for (guint i = 0; sound && i < recording->events->len; i++)
    sound = ep_session_add_event (writer, &g_array_index (recording->events, EpEvent, i), error);
  for (guint i = 0; sound && i < recording->beats->len; i++)
    sound = ep_session_add_beat (writer, &g_array_index (recording->beats, EpBeatTime, i), error);
  return sound
         && ep_recording_scan (recording, ep_recording_extent (recording), append_block, writer,
                               job->request->progress, error)
         && ep_session_close (writer, recording->n_samples, error);
}
