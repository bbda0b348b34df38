/* The `fids` of a Utah struct: a `type` and a `value`, in frames from 0, for the whole recording or
 * for each lead. */
#pragma once

#include "core/recording.h"
#include "formats/mat/mat-value.h"

enum { EP_FID_ACTIVATION = 10, EP_FID_RECOVERY = 13 };

/* Adds those of @fids (which may be NULL) that all leads share as events, and warns of the rest. */
void ep_fiducials_read (EpRecording *recording, const EpMatValue *fids);

/* The type that an event with @text was read from, or -1. */
gint ep_fiducial_type (const char *text);
