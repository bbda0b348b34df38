/* The source that another machine's `epicard serve` acquires. */
#pragma once

#include "sources/source.h"

extern const EpDriver ep_remote_driver;
