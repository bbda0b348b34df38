/* What the operator has open: a file or a running source, with its beats, log, edits and sessions.
 * It is one patient's: the next patient gets a new one, so nothing can be carried over.
 * One thread uses it. Only opening and freeing wait for a device or a disk. */
#pragma once

#include "engine/beat-worker.h"
#include "engine/edits-worker.h"
#include "engine/protocol-worker.h"
#include "engine/recorder.h"
#include "engine/rhythm-worker.h"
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
  /* For a source; each may be NULL. */
  const char *studies_folder; /* where its study is made, once there is something to keep */
  const char *study;          /* or the folder of an earlier study that it joins */
  EpPatient patient;          /* of a new study */
} EpOpenRequest;

/* A session that was recorded from the running source. */
typedef struct {
  EpText path; /* "" until its file is made */
  EpSpan span; /* on the source's clock; it ends at G_MAXINT64 until it is closed */
} EpRecordedSession;

/* Its members are for reading. */
typedef struct {
  EpRecording *recording;
  EpAcquisition *acquisition; /* NULL for a file */
  EpBeatWorker *beat_worker;
  EpProtocolWorker *protocol_worker;
  EpRhythmWorker *rhythm_worker;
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

  GArray *undo; /* changes */
  GArray *redo;
  GArray *source_events;
  GArray *found_events;
  GArray *episodes; /* EpEpisode */
  guint log_cursor;
  gboolean joined_study;
  gboolean reviews_server;
  gboolean reviewable;
} EpWorkspace;

/* Makes @wake ready when ep_workspace_poll() has something new. Any thread. */
EpWorkspace *ep_workspace_open (const EpOpenRequest *request, GSource *wake, GError **error);

/* Closes the session, saves the edits and stops the source. Any thread. */
void ep_workspace_free (EpWorkspace *self);

typedef enum {
  EP_WORKSPACE_BEATS = 1 << 0,
  EP_WORKSPACE_EVENTS = 1 << 1,
  EP_WORKSPACE_RECORDER = 1 << 2, /* a session has closed */
  EP_WORKSPACE_EDITS = 1 << 3,    /* another window has changed them */
  EP_WORKSPACE_SETUP = 1 << 4,
} EpWorkspaceChanges;

/* Takes in what the other threads have found. While a source runs, call it several times a second.
 */
EpWorkspaceChanges ep_workspace_poll (EpWorkspace *self);

/* Puts a reference to @edits in force, and saves them. With @amend they join the last step of undo.
 */
void ep_workspace_edit (EpWorkspace *self, const EpEdits *edits, gboolean amend);

/* The same for a set-up. @what, unless NULL, is logged while a source runs. */
void ep_workspace_set_setup (EpWorkspace *self, const EpSetup *setup, const char *what);

/* Each returns whether there was a step to take. They take back only this workspace's own changes,
 * and never the patient. */
gboolean ep_workspace_undo (EpWorkspace *self);
gboolean ep_workspace_redo (EpWorkspace *self);

const EpPatient *ep_workspace_patient (const EpWorkspace *self);

/* Whether @patient could be someone else, while there is something that is this patient's. The
 * operator must then say whether it is a correction. */
gboolean ep_workspace_is_renamed_by (const EpWorkspace *self, const EpPatient *patient);

/* Fills in or corrects this patient's details. What they replace is logged. */
void ep_workspace_correct_patient (EpWorkspace *self, const EpPatient *patient);

/* The present moment, which is past the last sample for a file or a source that sends none. */
gdouble ep_workspace_now (const EpWorkspace *self);

/* A person's entry is an edit, and goes into the study's log. */
void ep_workspace_log (EpWorkspace *self, gdouble sample, const char *kind, const char *text);

gboolean ep_workspace_is_running (const EpWorkspace *self);

/* Where a session would start that is asked for now: as far back as the history reaches, or where
 * a failed one ended. */
gint64 ep_workspace_record_start (const EpWorkspace *self);

/* Applies from the next recording on. */
void ep_workspace_set_nearfield (EpWorkspace *self, const EpNearfieldPlan *plan);

/* Starts a session in @path, or in the study where that is NULL. There must be no recorder. */
void ep_workspace_record (EpWorkspace *self, const char *path, gint64 first_sample);
void ep_workspace_stop_recording (EpWorkspace *self);

/* The newest session that holds @sample, or NULL. */
const EpRecordedSession *ep_workspace_session_at (const EpWorkspace *self, gdouble sample);
