/* Finds the beats of a file or of a live source, on a thread of its own. All of it may be called
 * from any thread, and only the last unreference waits. */
#pragma once

#include "engine/acquisition.h"

typedef struct EpBeatWorker EpBeatWorker;

/* With an @acquisition it follows that, and @recording is its live recording. Makes @wake ready
 * when the beats change. Reference-counted. */
EpBeatWorker *ep_beat_worker_new (EpRecording *recording, EpAcquisition *acquisition,
                                  const EpSetup *setup, const EpEdits *edits, GSource *wake);
EpBeatWorker *ep_beat_worker_ref (EpBeatWorker *self);
void ep_beat_worker_unref (EpBeatWorker *self);

void ep_beat_worker_configure (EpBeatWorker *self, const EpSetup *setup, const EpEdits *edits);

/* Where the operator is looking: in a long file, the beats there are found first. In a live
 * source, those there that the present detector has not seen are found again. */
void ep_beat_worker_focus (EpBeatWorker *self, gdouble sample);

/* The sorted array of EpBeatTime so far, with the reference marks placed by hand. It never changes:
 * ask again. Unreference it after use. */
GArray *ep_beat_worker_beats (EpBeatWorker *self);

/* How much of a file it has searched, from 0 to 1. */
gdouble ep_beat_worker_progress (EpBeatWorker *self);

/* How far its beats reach, as found with @setup; 0 until it has taken that up. */
gint64 ep_beat_worker_searched (EpBeatWorker *self, const EpSetup *setup);
