/* A fixed stretch of a running source, for what expects a file: exports and reports. */
#pragma once

#include "core/recording.h"

/* @span of @live on a clock that starts with it, with those of the EpEvent @events that lie in it.
 */
EpRecording *ep_clip_new (EpRecording *live, EpSpan span, const GArray *events);

/* Declares the gaps of a clip, by reading it. Call it once, before it is shared. */
gboolean ep_clip_find_gaps (EpRecording *clip, const EpProgress *progress, GError **error);
