/* Which leads an EP recorder shows, and in which order. Each function returns how many it wrote. */
#pragma once

#include "core/setup.h"

#define EP_STUDY_LANES 16

/* Surface leads, then the atrium, His, the coronary sinus from proximal to distal, the ventricle.
 */
guint ep_lanes_study (const EpSetup *setup, guint leads[EP_STUDY_LANES]);

/* The surface leads alone, twelve at most. */
guint ep_lanes_surface (const EpSetup *setup, guint leads[EP_STUDY_LANES]);
