/* Finds every activation of each lead in a stretch of signals. */
#pragma once

#include "activation/marking.h"
#include "waves/wave-set.h"

/* Appends to the EpActivation @found those that lie in @wanted, in no order. @signals hold every
 * lead over a few cycles round it, and set the thresholds; @blanks are their pacing spikes. Only
 * the leads that are @sound are searched, and those that show nothing but noise lose that. */
void ep_activations_pick (const EpMarker *marker, const EpSignals *signals, const GArray *blanks,
                          gboolean *sound, EpSpan wanted, GArray *found);

/* Peak to peak round the activation of the @index-th lead of @signals at @sample. */
gfloat ep_activation_amplitude_mv (const EpSignals *signals, guint index, gdouble sample);

/* How far to either side of an activation that reads. */
#define EP_ACTIVATION_REACH_MS 25.0
