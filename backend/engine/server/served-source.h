/* What a server runs: one source, which can be stopped and started, and its recordings.
 * One thread uses it. */
#pragma once

#include "engine/server/served-study.h"

/* Its strings outlive the served source. All but `source` may be NULL. */
typedef struct {
  const char *source;
  const char *profile;
  const char *layout;
  const char *output;         /* the first session; later ones are numbered after it */
  gboolean overwrite;         /* the first, and no other */
  const char *studies_folder; /* without an output: sessions go to a new study in it */
  gboolean record;            /* from the first sample */
  gdouble history_s;
} EpServePlan;

/* Its members are for reading. */
typedef struct {
  EpServePlan plan;
  EpAcquisition *acquisition; /* a stopped one stays readable */
  EpSetup *setup;
  char *run;        /* new with each start */
  gint64 run_start; /* where that starts on the clock of the study */
  EpServedStudy *study;
  gboolean stopped;
  GArray *log; /* EpEvent, in order of arrival */
  EpRecorder *recorder;
  char *path;           /* of the last session */
  GError *record_error; /* why that ended early, or NULL */

  guint log_cursor;
} EpServedSource;

EpServedSource *ep_served_source_new (const EpServePlan *plan, GError **error);

/* Waits until the session is closed, and fails if it ended early. */
gboolean ep_served_source_finish (EpServedSource *self, GError **error);
void ep_served_source_free (EpServedSource *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpServedSource, ep_served_source_free)

/* Takes in the log, and the end of a recording. Call it several times a second. */
void ep_served_source_poll (EpServedSource *self);

/* Starting waits for the device. Stopping is refused during a recording. */
gboolean ep_served_source_start (EpServedSource *self, GError **error);
gboolean ep_served_source_stop (EpServedSource *self, GError **error);
gboolean ep_served_source_record (EpServedSource *self, GError **error);
gboolean ep_served_source_end_recording (EpServedSource *self, GError **error);

/* Ends any recording, and starts the front end afresh with a new study, so that nothing of the last
 * patient's is left. It is refused while edits are not saved. */
gboolean ep_served_source_next_patient (EpServedSource *self, const EpPatient *patient,
                                        GError **error);

/* Applies a change to the study's edits, and adds its new entries to the log that clients poll. */
void ep_served_source_edit (EpServedSource *self, const EpEdits *before, const EpEdits *after);

/* Whether the source has come to its own end, as a replayed file does. */
gboolean ep_served_source_has_ended (const EpServedSource *self);

/* What the operator must know now; may be "". */
char *ep_served_source_warning (const EpServedSource *self);
