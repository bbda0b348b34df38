/* The simulator, `sim:SCENARIO`. */
#pragma once

#include "sources/common/source.h"

extern const EpDriver ep_sim_driver;
