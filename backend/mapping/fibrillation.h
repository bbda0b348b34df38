/* Dominant frequency and phase. Both start from a train of pulses, one for each activation: the
 * fall of a unipolar lead, or the size of a bipolar lead's slope. */
#pragma once

#include "dsp/signals.h"
#include "geometry/electrodes.h"

/* The dominant frequency in Hz of each electrode over the seconds before @sample; or, with @phase,
 * its phase in degrees there, which is 0 as it fires and then grows. */
gdouble *ep_fibrillation_measure (EpRecording *recording, const EpSetup *setup,
                                  const EpElectrodes *array, gdouble sample, gboolean phase,
                                  GError **error);
