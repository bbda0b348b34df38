/* Each mark against those of its neighbours. One that stands alone is wrong; one that a whole side
 * agrees with lies beside block, and stays. */
#pragma once

#include "activation/marking.h"

/* Flags the marks that their neighbours contradict, or moves them; then fits velocities. */
void ep_marking_compare (EpMarking *self, const EpElectrodes *array);
