/* Writes edits to the disk on a thread of its own, so that nobody waits for it. */
#pragma once

#include "core/edits.h"

typedef struct EpEditsWorker EpEditsWorker;

/* Makes @wake, which may be NULL, ready when a save fails or succeeds again. */
EpEditsWorker *ep_edits_worker_new (GSource *wake);

/* Waits until all that is pending has been tried. */
void ep_edits_worker_free (EpEditsWorker *self);

/* Replaces what is pending for @recording_path. What fails is tried again every few seconds. */
void ep_edits_worker_save (EpEditsWorker *self, const EpEdits *edits, EpText recording_path);

/* Why edits are still not on the disk, or NULL. */
EpText ep_edits_worker_problem (EpEditsWorker *self);
