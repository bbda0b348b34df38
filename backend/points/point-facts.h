/* The measures of a map or a region in words, for the window and the report. */
#pragma once

#include "points/point-measures.h"

typedef struct {
  EpText label;
  char *value;
} EpPointFact;

/* The EpPointFacts of @region, or of the whole map where that is NULL. Without @marked, those that
 * need the signals are left out. */
GArray *ep_point_facts_new (EpPointFields *fields, const EpShellRegion *region, gboolean marked);
