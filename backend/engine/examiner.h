/* Follows a study for pacing protocols and tachycardias, on a thread of its own. Its events are
 * worked out again on each opening, so they are never stored. */
#pragma once

#include "analysis/protocols.h"
#include "engine/scanner.h"

typedef struct EpExaminer EpExaminer;

/* @acquisition is NULL for a file. Makes @wake ready when it has found more. */
EpExaminer *ep_examiner_new (EpRecording *recording, EpAcquisition *acquisition, EpScanner *scanner,
                             const EpSetup *setup, GSource *wake);
void ep_examiner_free (EpExaminer *self);

/* It starts again where @setup changes what it listens to. */
void ep_examiner_configure (EpExaminer *self, const EpSetup *setup);

/* The sorted array of EpEvent so far, which never changes: ask again. Unreference it after use. */
GArray *ep_examiner_events (EpExaminer *self, EpProtocolSummary *summary);
