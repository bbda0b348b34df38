/* Every front end, the simulator and replay, behind one table. */
#pragma once

#include "sources/common/source.h"

/* What every driver in the table offers now: an array of EpOffer. */
GArray *ep_sources_list (void);
EpSource *ep_sources_open (const char *text, GError **error);
