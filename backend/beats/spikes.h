/* Pacing spikes: edges that come from nowhere, on many leads at once or on a stimulus channel. */
#pragma once

#include "dsp/signals.h"

/* The spikes in @signals, as an array of EpSpan of positions in its values. @kinds has the kind of
 * each of its leads; those that are neither electrograms nor a stimulus vote only where there is
 * no electrogram. */
GArray *ep_spikes_find (const EpSignals *signals, const EpKind *kinds);

/* Takes @spikes out of @signals, which holds every lead of @setup, together with the ringing that
 * they left in each lead's filters. */
gboolean ep_spikes_remove (EpSignals *signals, gint64 first_row, const GArray *spikes,
                           EpRecording *recording, const EpSetup *setup, GError **error);
