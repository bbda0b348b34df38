/* The text files of a CARTO 3 export. @name is a file's, for messages. */
#pragma once

#include "formats/carto/scan.h"
#include "points/point-study.h"

/* Gives @map its shell and its colours. Damaged colours cost only themselves, with a warning. */
gboolean ep_carto_read_mesh (EpScan text, const char *name, EpPointMap *map, GError **error);

/* @span of a signal file of version 4.0 or 4.1. A damaged row is NaN. */
EpPointBeat *ep_carto_read_signals (EpScan text, const char *name, EpSpan span, GError **error);

/* The electrode of the bipole @bipolar that is not @unipolar: "20A_4" for "20A_3-4"; or "". */
EpText ep_carto_other_electrode (const char *bipolar, const char *unipolar);

/* Gives the points of @map the values and the types that its _car.txt lists. Returns whether it
 * lists any. */
gboolean ep_carto_read_overview (EpScan text, EpPointMap *map);

/* Adds to the ablations of @study. Fails where a column of the position is missing. */
gboolean ep_carto_read_sites (EpScan text, const char *name, EpPointStudy *study, GError **error);
