/* Follows a study for pacing protocols, on a thread of its own. Its events are
 * worked out again on each opening, so they are never stored. */
#pragma once

#include "engine/beat-worker.h"
#include "ep-study/protocols.h"

typedef struct EpProtocolWorker EpProtocolWorker;

/* @acquisition is NULL for a file. Makes @wake ready when it has found more. */
EpProtocolWorker *ep_protocol_worker_new (EpRecording *recording, EpAcquisition *acquisition,
                                          EpBeatWorker *beat_worker, const EpSetup *setup,
                                          GSource *wake);
void ep_protocol_worker_free (EpProtocolWorker *self);

/* It starts again where @setup changes what it listens to. */
void ep_protocol_worker_configure (EpProtocolWorker *self, const EpSetup *setup);

/* The sorted array of EpEvent so far, which never changes: ask again. Unreference it after use. */
GArray *ep_protocol_worker_events (EpProtocolWorker *self, EpProtocolSummary *summary);
/* The same for its EpNamedStimulus. */
GArray *ep_protocol_worker_stimuli (EpProtocolWorker *self);
