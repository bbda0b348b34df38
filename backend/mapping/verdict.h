/* What a map of activation says of its beat: the star, or why it has none. */
#pragma once

#include "activation/origin.h"
#include "mapping/sites.h"

/* Adds the @origin of the beat on @array to @sites, and its words to @map. */
void ep_verdict_add (EpMap *map, EpSites *sites, const EpElectrodes *array, const EpOrigin *origin);
