/* Holds the edits of one patient's study, and keeps them in step with every place where they are
 * kept, on a thread of its own. It sends each place only what has changed in that place's share,
 * and takes in what others have changed there. Any thread; only those wait that say so. */
#pragma once

#include "engine/edits-place.h"

typedef struct EpEditsWorker EpEditsWorker;

/* Starts with @edits, on the clock of @recording. A study is made in @studies_folder, unless that
 * is NULL, when one is first needed. Makes @wake, which may be NULL, ready when the edits or their
 * state change. */
EpEditsWorker *ep_edits_worker_new (EpRecording *recording, const EpEdits *edits,
                                    const char *studies_folder, GSource *wake);

/* Waits until all that is pending has been tried. */
void ep_edits_worker_free (EpEditsWorker *self);

/* Takes @place. @saved is the version of the edits that it counts as holding. */
void ep_edits_worker_add_place (EpEditsWorker *self, EpEditsPlace *place, const EpEdits *saved);

/* The same for the study that the edits belong to. */
void ep_edits_worker_add_study (EpEditsWorker *self, const EpStudy *study, const EpEdits *saved);

/* A reference to the edits as they are now. */
EpEdits *ep_edits_worker_edits (EpEditsWorker *self);

/* Applies a change, and saves it. What fails is tried again every few seconds. */
void ep_edits_worker_change (EpEditsWorker *self, const EpEdits *before, const EpEdits *after);

typedef struct {
  gboolean saved;    /* every change so far is in all its places */
  EpText problem;    /* why not, or NULL while they are on their way */
  EpText study;      /* its folder; NULL while there is none */
  gboolean recorded; /* this worker has been asked for a session in it */
} EpSaveState;

EpSaveState ep_edits_worker_state (EpEditsWorker *self);

/* Has the study made, if there is none: something is to be kept in it. */
void ep_edits_worker_need_study (EpEditsWorker *self);

/* The study goes on in a new folder within @studies_folder, with its patient and its whole log. */
void ep_edits_worker_move_study (EpEditsWorker *self, const char *studies_folder);

/* For the recorder. */

/* The path for the study's next session. Waits while the study is made. */
char *ep_edits_worker_next_session (EpEditsWorker *self, GError **error);

/* "" while there is no study. */
EpText ep_edits_worker_study_id (EpEditsWorker *self);

/* From now on @session, which starts at @first_sample, gets the edits that lie in it. */
void ep_edits_worker_begin_session (EpEditsWorker *self, EpRecording *session, gint64 first_sample);

/* It ends at @end_sample, and keeps the settings that are in force now. */
void ep_edits_worker_end_session (EpEditsWorker *self, gint64 end_sample);
