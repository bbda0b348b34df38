/* The mark of every lead of a beat. */
#pragma once

#include "activation/marking.h"

/* Makes every mark. The members up to `blanks` must be set. */
void ep_marking_run (EpMarking *self, const EpEdits *edits, EpMarkFlags flags);
