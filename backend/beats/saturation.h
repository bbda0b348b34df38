/* Defibrillation and opened relays, which put most inputs at their rails at once. */
#pragma once

#include "core/recording.h"

typedef struct {
  gint64 sample;
  gboolean starts; /* otherwise the signal has come back */
} EpSaturationEdge;

typedef struct EpSaturation EpSaturation;

EpSaturation *ep_saturation_new (const EpStream *stream);
void ep_saturation_free (EpSaturation *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpSaturation, ep_saturation_free)

/* Appends to the array of EpSaturationEdge @edges. An edge is known 20 ms after it, and does not
 * depend on how the stream is cut into blocks. */
void ep_saturation_push (EpSaturation *self, const EpBlock *block, GArray *edges);

gboolean ep_saturation_is_on (const EpSaturation *self);

/* Whether a saturation of @recording, as far as it can be read, comes close to @sample. */
gboolean ep_saturation_is_near (EpRecording *recording, gdouble sample);
