/* `file:PATH`: any readable recording, played as if it were a front end. */
#pragma once

#include "sources/common/source.h"

extern const EpDriver ep_file_driver;
