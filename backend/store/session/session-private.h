/* A session that is open for reading. */
#pragma once

#include "store/session/hdf.h"
#include "store/session/packing.h"

typedef enum {
  EP_READ_BY_INDEX,   /* it is sealed */
  EP_READ_BY_JOURNAL, /* it is being recorded, was interrupted, or has a damaged end or index */
  EP_READ_BY_LIBRARY, /* another program has changed or repacked it */
} EpReadPath;

typedef struct {
  EpRecording parent;
  EpJournal *journal;
  _Atomic EpReadPath read_path; /* it changes under the recording's mutex */
  gboolean header_changed;      /* it no longer matches its checksum */
  gboolean patient_is_sound;
  gboolean was_sealed;
  gint64 stated_samples;
  gint64 root_offset;
  hid_t signals;
  gint64 chunk_rows;
  /* Each read borrows an unpacker, so that threads do not wait for each other. */
  GMutex idle_mutex;
  GArray *idle; /* those that no read has now, the oldest first */
} EpSession;

/* Opens the session in @file. */
EpSession *ep_session_read (EpFile *file, GError **error);

/* @recording, if it is a session that ep_session_read() gave; otherwise NULL. */
const EpSession *ep_session_of (const EpRecording *recording);

/* Goes over from reading by the index to reading by the journal. Any thread. */
gboolean ep_session_replay (EpSession *self, GError **error);

/* A recording that follows @journal as it grows. */
EpRecording *ep_session_follow (EpJournal *journal, const EpSessionDescription *description);

/* Gives @file times by which ep_session_read_scan() can tell that nothing has written to it since.
 */
void ep_session_mark_closed (const EpFile *file);
