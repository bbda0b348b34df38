/* Writes edits to the disk on a thread of its own, so that nobody waits for it. */
#pragma once

#include "core/edits.h"

typedef struct EpSaver EpSaver;

/* Makes @wake, which may be NULL, ready when a save fails or succeeds again. */
EpSaver *ep_saver_new (GSource *wake);

/* Waits until all that is pending has been tried. */
void ep_saver_free (EpSaver *self);

/* Replaces what is pending for @recording_path. What fails is tried again every few seconds. */
void ep_saver_save (EpSaver *self, const EpEdits *edits, EpText recording_path);

/* Why edits are still not on the disk, or NULL. */
EpText ep_saver_problem (EpSaver *self);
