/* A session that is open for reading. */
#pragma once

#include "store/session/hdf.h"

typedef enum {
  EP_READ_BY_INDEX,   /* it is sealed */
  EP_READ_BY_JOURNAL, /* it is being recorded, was interrupted, or has a damaged end or index */
  EP_READ_BY_LIBRARY, /* another program has changed or repacked it */
} EpReadPath;

typedef struct {
  EpRecording parent;
  EpJournal *journal;
  EpReadPath read_path;
  gboolean header_changed; /* it no longer matches its checksum */
  gboolean patient_is_sound;
  gboolean was_sealed;
  gint64 stated_samples;
  gint64 root_offset;
  hid_t signals;
  gint64 chunk_rows;
  EpRecordHead *chunk; /* the last one read, */
  gint64 chunk_offset; /* and where it lies, or -1 */
} EpSession;

/* Opens the session in @file. */
EpSession *ep_session_read (EpFile *file, GError **error);

/* Goes over from reading by the index to reading by the journal. */
gboolean ep_session_replay (EpSession *self, GError **error);

/* A recording that follows @journal as it grows. */
EpRecording *ep_session_follow (EpJournal *journal, const EpSessionDescription *description);
