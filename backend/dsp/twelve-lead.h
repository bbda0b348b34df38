/* The standard 12 leads, derived from the electrodes RA, LA, LL and C1 to C6. */
#pragma once

#include "core/setup.h"

/* Adds to @setup those of the 12 that its electrodes allow and that it lacks, and a page of them.
 * Chest electrodes may be called C1 or V1; one called V1 becomes that lead, against Wilson's
 * terminal. Fails with EP_ERROR_NOT_FOUND, and changes nothing, without the three limbs. */
gboolean ep_setup_add_twelve_leads (EpSetup *setup, GError **error);
