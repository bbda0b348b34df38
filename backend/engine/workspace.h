/* What the operator has open: a file or a running source, with its beats, log, edits and sessions.
 * One thread uses it. Only opening and freeing wait for a device or a disk. */
#pragma once

#include "engine/beat-worker.h"
#include "engine/edits-worker.h"
#include "engine/protocol-worker.h"
#include "engine/recorder.h"
#include "formats/formats.h"

typedef struct {
  const char *path;   /* a file, or else */
  const char *source; /* a source specification */
  EpOpenOptions options;
  const char *profile; /* each may be NULL */
  const char *layout;
  const char *kind; /* of every electrogram */
  const char *species;
  gdouble history_s;
  gsize budget_bytes;
} EpOpenRequest;

/* A session that was recorded from the running source. */
typedef struct {
  EpText path;
  EpSpan span;    /* on the source's clock; it ends at G_MAXINT64 until it is closed */
  EpSetup *setup; /* the one in force when it was closed */
} EpRecordedSession;

/* Its members are for reading. */
typedef struct {
  EpRecording *recording;
  EpAcquisition *acquisition; /* NULL for a file */
  EpBeatWorker *beat_worker;
  EpProtocolWorker *protocol_worker;
  EpEditsWorker *edits_worker;
  EpEdits *edits;
  EpSetup *setup; /* that of the edits, or else the recording's */
  GArray *beats;  /* EpBeatTime */
  GArray *events; /* EpEvent: the recording's or the source's, the protocol worker's and the
                     operator's */
  EpProtocolSummary protocols;

  GArray *sessions;     /* EpRecordedSession */
  EpRecorder *recorder; /* of the last recording, until its file is closed */
  gint64 record_start;  /* its first sample; with `beats_per_file` it makes several sessions */
  EpNearfieldPlan nearfield;
  gboolean stopping;
  GError *record_error; /* why the last recording ended early, or NULL */

  EpSetup *own_setup;
  GPtrArray *undo;
  GPtrArray *redo;
  GArray *source_events;
  GArray *found_events;
  guint log_cursor;
  gboolean edited;
  gboolean reviewable;
  gdouble stored_beat_sample;
} EpWorkspace;

/* Makes @wake ready when ep_workspace_poll() has something new. Any thread. */
EpWorkspace *ep_workspace_open (const EpOpenRequest *request, GSource *wake, GError **error);

/* Closes the session, saves the edits and stops the source. Any thread. */
void ep_workspace_free (EpWorkspace *self);

typedef enum {
  EP_WORKSPACE_BEATS = 1 << 0,
  EP_WORKSPACE_EVENTS = 1 << 1,
  EP_WORKSPACE_RECORDER = 1 << 2, /* a session has closed */
} EpWorkspaceChanges;

/* Takes in what the other threads have found. While a source runs, call it several times a second.
 */
EpWorkspaceChanges ep_workspace_poll (EpWorkspace *self);

/* Puts a reference to @edits in force, and saves them. With @amend they join the last step of undo.
 */
void ep_workspace_edit (EpWorkspace *self, const EpEdits *edits, gboolean amend);

/* The same for a set-up. @what, unless NULL, is logged while a source runs. */
void ep_workspace_set_setup (EpWorkspace *self, const EpSetup *setup, const char *what);

/* Each returns whether there was a step to take. Neither changes the patient. */
gboolean ep_workspace_undo (EpWorkspace *self);
gboolean ep_workspace_redo (EpWorkspace *self);

const EpPatient *ep_workspace_patient (const EpWorkspace *self);
void ep_workspace_set_patient (EpWorkspace *self, const EpPatient *patient);

void ep_workspace_log (EpWorkspace *self, gdouble sample, const char *kind, const char *text);

gboolean ep_workspace_is_running (const EpWorkspace *self);

/* Where a session would start that is asked for now: as far back as the history reaches, or where
 * a failed one ended. */
gint64 ep_workspace_record_start (const EpWorkspace *self);

/* Applies from the next recording on. */
void ep_workspace_set_nearfield (EpWorkspace *self, const EpNearfieldPlan *plan);

/* Starts a session in @path. There must be no recorder. */
void ep_workspace_record (EpWorkspace *self, const char *path, gint64 first_sample);
void ep_workspace_stop_recording (EpWorkspace *self);

/* The newest session that holds @sample, or NULL. */
const EpRecordedSession *ep_workspace_session_at (const EpWorkspace *self, gdouble sample);
