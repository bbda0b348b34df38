/* Epicard's own sessions, as a row of the tables of formats. */
#include "store/session.h"
#include "formats/reader.h"

static gboolean
recognise (const EpProbe *probe)
{
  return memcmp (probe->head, "\x89HDF", 4) == 0;
}

static EpRecording *
open_session (const EpProbe *probe, const EpOpenOptions *options, GError **error)
{
  return ep_session_open (probe->file->path, error);
}

const EpReader ep_session_reader = { recognise, open_session };
