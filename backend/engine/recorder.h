/* The recorder thread: from the ring to a session on disk, with its beats and its scan. Unless it
 * says so, no function here waits for the disk, and each may be called from any thread. */
#pragma once

#include "engine/acquisition.h"
#include "engine/edits-worker.h"
#include "nearfield/nearfield.h"

typedef struct EpRecorder EpRecorder;

typedef struct {
  const char *path; /* NULL for the next session of the study of `edits_worker` */
  gboolean overwrite;
  const EpSetup *setup; /* stored, and folded into the channels by ep_setup_describe() */
  /* Gives each session its study, its patient and its entries. May be NULL; it must outlive the
   * recorder. Its clock is `edits_shift` samples ahead of the acquisition's. */
  EpEditsWorker *edits_worker;
  gint64 edits_shift;
  gboolean without_edits; /* its sessions get no edits file, so that it can run beside another
                             recorder */
  gint64 first_sample;    /* the sample of the acquisition that becomes the session's 0 */
  gint64 n_samples;       /* it ends by itself after these; 0 for never */
  EpNearfieldPlan nearfield;
  gboolean plain; /* never pack; otherwise it packs whenever it has the time */
} EpRecorderPlan;

typedef struct {
  gboolean ended;          /* the file is closed: stopped, done or failed */
  gint64 durable_samples;  /* the length on the disk, over all its files */
  gint64 lost_samples;     /* in its gaps, but for those that the trigger leaves */
  gdouble disk_left_s;     /* NaN until it is known */
  gint64 file_limit_bytes; /* where the drive limits the size of a file; otherwise 0 */
} EpRecorderState;

/* One file of a recording. There are several with `beats_per_file`, or on a drive that limits their
 * size; each starts where the one before it ends. */
typedef struct {
  EpText path;
  gint64 first_sample; /* on the acquisition's clock */
  /* The session so far, on its own clock, as a recording that grows; reading it may wait for the
   * disk. It outlives the recorder. NULL after so many files that no more may stay open. */
  EpRecording *review;
} EpRecorderPart;

/* Starts the thread, which creates the file, and copies the samples and the acquisition's log from
 * the first sample on. It ends with the source at the latest. */
EpRecorder *ep_recorder_start (EpAcquisition *acquisition, const EpRecorderPlan *plan);

/* Asks it to end with the samples that have arrived by now. */
void ep_recorder_stop (EpRecorder *self);

EpRecorderState ep_recorder_state (EpRecorder *self);

/* The warning for a `file_limit_bytes`. */
EpText ep_describe_file_limit (gint64 limit_bytes);

/* Why it failed; NULL while it runs and after a clean end. */
const GError *ep_recorder_error (EpRecorder *self);

/* Hands over, with its review, the oldest file that has been created and not yet handed over. */
gboolean ep_recorder_take_part (EpRecorder *self, EpRecorderPart *part);

/* Stops it, and waits until the file is closed. */
void ep_recorder_free (EpRecorder *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpRecorder, ep_recorder_free)
