/* Rotors: points that the phase turns round, and that conduction goes round twice or more. The ends
 * of a line of block have the first without the second. */
#pragma once

#include "geometry/mesh.h"
#include "waves/wave-set.h"

/* Adds the rotors under @array, which is the @index-th and whose electrodes @mesh joins, to @waves.
 * The waves that turn round one get its place. */
void ep_rotors_find (EpWaveSet *waves, const EpElectrodes *array, guint index, const EpMesh *mesh);
