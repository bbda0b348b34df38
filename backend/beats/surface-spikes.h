/* Pacing spikes on the surface ECG, where they may be small beside the QRS. */
#pragma once

#include "dsp/signals.h"

/* Appends to the array of EpSpan @spikes those on the leads of @signals whose @kinds are ECG. */
void ep_surface_spikes_find (const EpSignals *signals, const EpKind *kinds, GArray *spikes);
