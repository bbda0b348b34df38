/* The session: an HDF5 file that survives a crash at any moment. See docs/session-format.md.
 * Everything here waits for the disk. */
#pragma once

#include "core/recording.h"

#define EP_SESSION_VERSION 2

/* How hard its samples are packed, always without loss. */
typedef enum {
  EP_PACK_NONE,
  EP_PACK_QUICK, /* at about 1 GB/s */
  EP_PACK_TIGHT, /* a tenth smaller where that leaves much, and then at about 30 MB/s */
} EpPacking;

/* What is known of a session before its first sample. */
typedef struct {
  const EpStream *stream; /* as ep_setup_describe() gives it */
  const EpSetup *setup;
  EpPatient patient;
  const EpEdits *edits; /* may be NULL */
  gboolean sparse;      /* brief runs between gaps: small chunks keep the gaps off the disk */
  EpText id;            /* NULL for a new one */
  EpText study_id;      /* may be NULL */
  EpPacking packing;
  gboolean is_copy; /* no live sample waits for a chunk to fill, so packed ones may be longer */
} EpSessionDescription;

typedef enum {
  EP_SESSION_OVERWRITE = 1 << 0,
  EP_SESSION_WHOLE_OR_NOT = 1 << 1, /* the file gets its name when it is closed, not at once */
} EpSessionFlags;

/* One thread at a time. After any failure, only closing is of use. */
typedef struct EpSessionWriter EpSessionWriter;

EpSessionWriter *ep_session_create (const char *path, const EpSessionDescription *description,
                                    EpSessionFlags flags, GError **error);

/* @block must not start before the last one ended; one that starts later declares a gap. */
gboolean ep_session_append (EpSessionWriter *self, const EpBlock *block, GError **error);
gboolean ep_session_add_event (EpSessionWriter *self, const EpEvent *event, GError **error);
gboolean ep_session_add_beat (EpSessionWriter *self, const EpBeatTime *beat, GError **error);

/* Tells it that @n_samples wait behind those that are appended next. While packing them would
 * delay them much, chunks are stored plain. */
void ep_session_set_backlog (EpSessionWriter *self, gint64 n_samples);

/* Replaces the patient that it was created with. */
gboolean ep_session_set_patient (EpSessionWriter *self, const EpPatient *patient, GError **error);

/* The size that its file cannot pass, or G_MAXINT64. */
gint64 ep_session_size_limit (const EpSessionWriter *self);

/* Whether it could still be closed within that limit after @n_samples more. */
gboolean ep_session_has_room (const EpSessionWriter *self, guint n_samples);

/* Waits until the disk has all whole chunks, which hold a quarter of a second at most, and any
 * samples that the last commit left waiting. */
gboolean ep_session_commit (EpSessionWriter *self, GError **error);

/* The length that the disk is known to hold. */
gint64 ep_session_durable_samples (const EpSessionWriter *self);

/* The room left on its disk, or -1. */
gint64 ep_session_free_bytes (const EpSessionWriter *self);

/* What is written so far, as a recording that grows, for any thread. It outlives the writer. */
EpRecording *ep_session_review (const EpSessionWriter *self);

/* Lets its review read the samples of the last chunk too. No more may be appended. */
gboolean ep_session_flush (EpSessionWriter *self, GError **error);

/* Stores what a scan of all its samples has found, if there is room to spare. Closing comes next.
 */
gboolean ep_session_add_scan (EpSessionWriter *self, GBytes *scan, GError **error);

/* Makes it an ordinary HDF5 file, ending with a gap where @n_samples is past the last block. After
 * a failure it keeps what was written, and still succeeds if it can. */
gboolean ep_session_close (EpSessionWriter *self, gint64 n_samples, GError **error);

/* A session that was not closed is left as a crash would leave it. */
void ep_session_writer_free (EpSessionWriter *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpSessionWriter, ep_session_writer_free)

/* Opens a session, whether it is closed, interrupted, cut short or being recorded. Any thread. */
EpRecording *ep_session_open (const char *path, GError **error);

/* What ep_session_add_scan() was given; NULL unless @recording is a whole session that has that.
 * Sets *@untouched to whether the file's times show that nothing has happened to it since it was
 * closed. Any thread. */
GBytes *ep_session_read_scan (const EpRecording *recording, gboolean *untouched);
