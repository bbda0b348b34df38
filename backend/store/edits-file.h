/* The edits of a recording, in a file beside it: RECORDING.edits.json. */
#pragma once

#include "core/recording.h"

char *ep_edits_path (const char *recording_path);

/* Those beside @recording, or else those folded into it, or else none; the caller's own copy. In a
 * study, the patient is the study's. A damaged edits file is an error. */
EpEdits *ep_edits_load (const EpRecording *recording, GError **error);

/* Those in the file beside @recording_path, without their settings. */
EpEdits *ep_edits_peek (const char *recording_path, GError **error);

/* Replaces the file atomically, and waits for the disk. One that cannot be read is first kept under
 * another name. A study's patient is changed by ep_study_set_patient(), not here. */
gboolean ep_edits_save (const EpEdits *edits, const char *recording_path, GError **error);

/* Renames the edits file, if there is one, to RECORDING.edits.json.old-N: for when a new recording
 * takes the name of the one that it belonged to. */
gboolean ep_edits_set_aside (const char *recording_path, GError **error);
