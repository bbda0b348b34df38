/* What waves add to the sites of a map. */
#pragma once

#include "mapping/kinds.h"
#include "mapping/sites.h"

/* For the kinds that need a stretch: the value at each electrode of @array. Adds their arrows and
 * the rotors' paths to @sites, and words to @map. Free the result with g_free(). */
gdouble *ep_wave_sites_sum_up (EpMap *map, EpSites *sites, const EpElectrodes *array,
                               const EpMapRequest *request);

/* A frame of the movie: how long ago each electrode fired, whatever the wave, with what happens
 * just then. Free the result with g_free(). */
gdouble *ep_wave_sites_frame (EpSites *sites, const EpElectrodes *array,
                              const EpMapRequest *request);

/* Adds where the wave that is @beat starts, collides and turns to @sites, and words to @map. */
void ep_wave_sites_explain (EpMap *map, EpSites *sites, const EpElectrodes *array,
                            const EpBeat *beat, const EpMapRequest *request);
