/* The cycle of the atria, from catheters that lie in them. */
#pragma once

#include "beats/waveform.h"

/* @slopes was fed the size of each lead's slope; its first @n_high leads lie high in the atrium,
 * far from the ventricles. Those beat at its @n_beats rows @beats. Gives human ms; NaN where no
 * lead shows the atria firing now. */
gdouble ep_atrial_cycle_ms (const EpWaveform *slopes, guint n_high, const gdouble *beats,
                            guint n_beats);
