/* Takes out of an export all that could name a patient. Text is copied only where it is known to be
 * safe, so a field that is added later is left out until it is listed here. */
#pragma once

#include "core/recording.h"

/* @recording and its stream, set-up and edits are the caller's own. Adds a char * to @warnings,
 * unless that is NULL, where leads have lost their names. */
void ep_anonymize (EpRecording *recording, GPtrArray *warnings);
