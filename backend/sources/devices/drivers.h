/* The front ends. See docs/front-ends.md. */
#pragma once

#include "sources/common/source.h"

extern const EpDriver ep_biosemi_driver;
extern const EpDriver ep_mux_driver;
extern const EpDriver ep_dataq_driver;
extern const EpDriver ep_rhx_driver;
