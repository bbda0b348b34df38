/* What a person has corrected in how a file is read, kept beside it in RECORDING.reading.json so
 * that the window and the commands read it alike. Everything here waits for the disk; any thread.
 */
#pragma once

#include "core/recording.h"
#include "formats/common/open-options.h"

char *ep_corrections_path (const char *recording_path);

/* Fills in what @options leave open from the corrections of the recording with @id. Fails, and
 * changes nothing, where they are damaged or were made for another recording. */
gboolean ep_corrections_load (const char *recording_path, const char *id, EpOpenOptions *options,
                              GError **error);

gboolean ep_corrections_save (const EpRecording *recording, const EpOpenOptions *options,
                              GError **error);

/* Applies those of @options that no reader does: the kind, and a rate in place of a guessed one. */
void ep_corrections_apply (EpRecording *recording, const EpOpenOptions *options);
