/* The edits of a recording, in a file beside it: RECORDING.edits.json. Everything here waits for
 * the disk; any thread. */
#pragma once

#include "core/recording.h"

char *ep_edits_path (const char *recording_path);

/* Those beside @recording, or else those folded into it, or else none. A file that is damaged, or
 * was made for another recording, adds a char * to @warnings, unless that is NULL. Most callers
 * want ep_edits_load(), which also asks the study. */
EpEdits *ep_edits_read (const EpRecording *recording, GPtrArray *warnings, GError **error);

/* Applies a change to what the file holds now, under its lock, and returns the result. */
EpEdits *ep_edits_save_change (const EpRecording *recording, const EpEdits *before,
                               const EpEdits *after, GError **error);

/* Renames the edits file, if there is one, to RECORDING.edits.json.old-N: for when a new recording
 * takes the name of the one that it belonged to. */
gboolean ep_edits_set_aside (const char *recording_path, GError **error);
