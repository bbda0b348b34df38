/* The colour scale that suits a map. */
#pragma once

#include "mapping/kinds.h"
#include "mapping/sites.h"

/* How long a site stays lit after the front of the propagation movie has passed it. */
#define EP_WAKE_MS 40.0
/* Among many waves, how long it is drawn as at rest before the front and after the wake. */
#define EP_REST_MS 20.0

/* For the values of @sites, within the bounds that @request sets. Where they are @bipolar, voltage
 * runs from the scar to the normal tissue of @rules. */
EpScale ep_scale_choose (const EpSites *sites, const EpMapRequest *request, const EpRules *rules,
                         gboolean bipolar);

/* Gives @map a scale that reaches @largest to either side of zero. */
void ep_map_scale_signed (EpMap *map, gdouble largest);
