/* Finds the beats of a file or of a live source, on a thread of its own. All of it may be called
 * from any thread, and only the last unreference waits. */
#pragma once

#include "engine/acquisition.h"

typedef struct EpScanner EpScanner;

/* With an @acquisition it follows that, and @recording is its live recording. Makes @wake ready
 * when the beats change. Reference-counted. */
EpScanner *ep_scanner_new (EpRecording *recording, EpAcquisition *acquisition, const EpSetup *setup,
                           const EpEdits *edits, GSource *wake);
EpScanner *ep_scanner_ref (EpScanner *self);
void ep_scanner_unref (EpScanner *self);

void ep_scanner_configure (EpScanner *self, const EpSetup *setup, const EpEdits *edits);

/* Where the operator is looking: in a long file, the beats there are found first. */
void ep_scanner_focus (EpScanner *self, gdouble sample);

/* The sorted array of EpBeatTime so far, with the reference marks placed by hand. It never changes:
 * ask again. Unreference it after use. */
GArray *ep_scanner_beats (EpScanner *self);

/* How much of a file it has searched, from 0 to 1. */
gdouble ep_scanner_progress (EpScanner *self);

/* How far its beats reach, as found with @setup; 0 until it has taken that up. */
gint64 ep_scanner_searched (EpScanner *self, const EpSetup *setup);
