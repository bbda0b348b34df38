/* What each kind of map shows at an electrode. */
#pragma once

#include "mapping/kinds.h"

/* The value at each electrode of @array, NaN where there is none. @beat may be NULL. */
gdouble *ep_quantity_measure (EpRecording *recording, const EpSetup *setup,
                              const EpElectrodes *array, const EpBeat *beat,
                              const EpMapRequest *request, GError **error);
