/* What a server runs: one source, which can be stopped and started, and its recordings.
 * One thread uses it. */
#pragma once

#include "engine/recorder/recorder.h"

/* Its strings outlive the station. All but `source` may be NULL. */
typedef struct {
  const char *source;
  const char *profile;
  const char *layout;
  const char *output;         /* the first session; later ones are numbered after it */
  gboolean overwrite;         /* the first, and no other */
  const char *studies_folder; /* without an output: sessions go to a new study in it */
  gboolean record;            /* from the first sample */
  gdouble history_s;
} EpStationPlan;

/* Its members are for reading. */
typedef struct {
  EpStationPlan plan;
  EpAcquisition *acquisition; /* a stopped one stays readable */
  EpSetup *setup;
  char *run; /* new with each start */
  gboolean stopped;
  GArray *log; /* EpEvent, in order of arrival */
  EpRecorder *recorder;
  char *path;           /* of the last session */
  GError *record_error; /* why that ended early, or NULL */

  char *study;
  guint log_cursor;
} EpStation;

EpStation *ep_station_new (const EpStationPlan *plan, GError **error);

/* Waits until the session is closed, and fails if it ended early. */
gboolean ep_station_finish (EpStation *self, GError **error);
void ep_station_free (EpStation *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpStation, ep_station_free)

/* Takes in the log, and the end of a recording. Call it several times a second. */
void ep_station_poll (EpStation *self);

/* Starting waits for the device. Stopping is refused during a recording. */
gboolean ep_station_start (EpStation *self, GError **error);
gboolean ep_station_stop (EpStation *self, GError **error);
gboolean ep_station_record (EpStation *self, GError **error);
gboolean ep_station_end_recording (EpStation *self, GError **error);

/* Whether the source has come to its own end, as a replayed file does. */
gboolean ep_station_has_ended (const EpStation *self);

/* What the operator must know now; may be "". */
char *ep_station_warning (const EpStation *self);
