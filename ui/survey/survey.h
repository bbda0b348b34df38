/* The window of a Laplacian survey: the guide on the left, and what it has found on the right. */
#pragma once

#include "ui/common/context.h"

void ep_show_survey (EpContext *context);
