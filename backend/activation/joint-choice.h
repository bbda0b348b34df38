/* Chooses the marks of an array together. Each lead offers its best deflections; a lead with a
 * sharp one keeps it, and a blunt lead takes the one that fits its neighbours. */
#pragma once

#include "activation/marking.h"

/* Moves the marks of @array to the candidates that cost least together, and flags those that still
 * stand alone. Marks set by hand stay, and inform their neighbours. */
void ep_marking_choose (EpMarking *self, const EpElectrodes *array);
