/* What each kind of map shows at an electrode. */
#pragma once

#include "activation/marker.h"
#include "mapping/mapper.h"

/* The value at each electrode of @array, NaN where there is none. @beat may be NULL. */
gdouble *ep_quantity_measure (const EpMarker *marker, const EpElectrodes *array, const EpBeat *beat,
                              const EpMapRequest *request, GError **error);

/* The dominant frequency in Hz of each electrode over the seconds before @sample; or, with @phase,
 * its phase in degrees there, which is 0 as it fires and then grows. */
gdouble *ep_fibrillation_measure (const EpMarker *marker, const EpElectrodes *array, gdouble sample,
                                  gboolean phase, GError **error);
