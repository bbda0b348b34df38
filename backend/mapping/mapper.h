/* Maps of a recording: it turns a beat on an array, and the probe's points, into sites. */
#pragma once

#include "mapping/kinds.h"

/* Holds what the maps of a set-up share, such as each array's triangles. One thread at a time. */
typedef struct EpMapper EpMapper;

EpMapper *ep_mapper_new (EpRecording *recording, const EpSetup *setup);
void ep_mapper_free (EpMapper *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpMapper, ep_mapper_free)

/* Maps @beat, which may be NULL for the electrodes alone or a kind that needs none, with the
 * probe's points in @edits, which may be NULL. Fails only where the recording cannot be read. */
EpMap *ep_mapper_map (EpMapper *self, const EpBeat *beat, const EpEdits *edits,
                      const EpMapRequest *request, GError **error);
