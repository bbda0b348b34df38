/* Joins the activations of neighbours into waves, where conduction could give their delay. */
#pragma once

#include "waves/wave-set.h"

/* Adds the waves under the @n_arrays @arrays to @self, and tells each activation its own. */
void ep_wave_set_join (EpWaveSet *self, const EpElectrodes *arrays, guint n_arrays);
