/* Gains that suit the signals. */
#pragma once

#include "dsp/signals.h"

/* Sets each of @gains, which hold the channels' gains now, to the highest of the rising gdoubles
 * @steps that keeps the last seconds of @recording within half of its range. The stream's rails
 * hold at the first step. A channel that may have been clipped goes back to the first step, and one
 * with no samples keeps its gain. */
gboolean ep_auto_gain (EpRecording *recording, const GArray *steps, gdouble *gains, GError **error);

/* For the display: a round span, in the lead's unit, that holds the @index-th lead of @signals from
 * peak to peak. NaN where it has no values. */
gdouble ep_auto_span (const EpSignals *signals, guint index);
