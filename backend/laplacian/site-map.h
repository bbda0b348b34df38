/* Flat maps that are made from their sites alone. */
#pragma once

#include "mapping/map.h"

/* Adds the surface between the sites of @map, or between those @with_values alone. */
void ep_map_join_sites (EpMap *map, gboolean with_values);

/* Gives @map a scale that reaches @largest to either side of zero. */
void ep_map_scale_signed (EpMap *map, gdouble largest);
