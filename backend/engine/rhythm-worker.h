/* Runs the rhythm monitor over a file or a live source, on a thread of its own. Any thread may ask.
 */
#pragma once

#include "engine/acquisition.h"
#include "rhythm/episodes.h"

typedef struct EpRhythmWorker EpRhythmWorker;

/* @acquisition is NULL for a file. Makes @wake ready when it has more. */
EpRhythmWorker *ep_rhythm_worker_new (EpRecording *recording, EpAcquisition *acquisition,
                                      const EpSetup *setup, GSource *wake);
void ep_rhythm_worker_free (EpRhythmWorker *self);

/* It starts again where @setup changes what it listens to; a live source's past stays as it was. */
void ep_rhythm_worker_configure (EpRhythmWorker *self, const EpSetup *setup);

/* What the monitor said at @sample, or for infinity what it says now. Where it has not come that
 * far it knows nothing yet; in a long file it then goes there first. */
EpRhythm ep_rhythm_worker_at (EpRhythmWorker *self, gdouble sample);

/* The array of EpEpisode so far, which never changes: ask again. Unreference it after use. */
GArray *ep_rhythm_worker_episodes (EpRhythmWorker *self);
