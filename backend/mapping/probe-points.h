/* A probe point is a moment of activation. Its time on a map counts from the reference of its beat,
 * so it must be worked out again when another reference is chosen. */
#pragma once

#include "core/recording.h"

/* Names the reference that @setup chooses. */
EpText ep_probe_reference (const EpSetup *setup);

/* A copy of @edits whose points count from the reference of @setup. A point that was taken against
 * another is left out where its beat can no longer be found. It may read @recording.
 * @known, unless NULL, is an array of EpProbePoint that saves those reads from call to call. */
EpEdits *ep_probe_points_retime (EpRecording *recording, const EpSetup *setup, const EpEdits *edits,
                                 GArray *known);
