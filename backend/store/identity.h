/* Whose recording a file is. The file, its edits and the study round it may each name a patient,
 * and this is the one place that weighs them. Everything here waits for the disk; any thread. */
#pragma once

#include "store/study.h"

typedef struct {
  EpEdits *edits;  /* those in force, with the patient and with the log of the study */
  EpEdits *stored; /* what the edits file holds by itself */
  EpStudy *study;  /* NULL unless the recording belongs to the one in its folder */
} EpIdentity;

/* Adds to the warnings of @recording, and takes withdrawn entries out of its log, so it must not be
 * shared yet. A damaged edits file is only a warning. */
gboolean ep_identity_find (EpRecording *recording, EpIdentity *identity, GError **error);
void ep_identity_clear (EpIdentity *identity);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EpIdentity, ep_identity_clear)

/* The `edits` alone, as the caller's own copy. A conflict of patients becomes a warning too. */
EpEdits *ep_edits_load (EpRecording *recording, GError **error);
