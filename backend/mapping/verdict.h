/* What a map of activation says of its beat: the star, or why it has none. */
#pragma once

#include "activation/origin.h"
#include "mapping/sites.h"

/* Adds the @origin of the beat on @array to @sites, and its words to @map. */
void ep_verdict_add (EpMap *map, EpSites *sites, const EpElectrodes *array, const EpOrigin *origin);

/* From which side a wave enters at @at_mm, by its name on @map or as it is drawn. A solid one has
 * no sides. */
EpText ep_verdict_entry (const EpMap *map, const EpElectrodes *array, EpVector at_mm);
