/* Finds the activations, waves and rotors of a recording. Activations are found in fixed tiles of
 * the sample clock, each from the samples round it alone, so live, replay and the commands agree.
 */
#pragma once

#include "activation/marker.h"
#include "waves/wave-set.h"

/* Keeps the latest tiles. One thread at a time. */
typedef struct EpWaveFinder EpWaveFinder;

/* Borrows @marker, for its recording and its set-up. */
EpWaveFinder *ep_wave_finder_new (EpMarker *marker);
void ep_wave_finder_free (EpWaveFinder *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpWaveFinder, ep_wave_finder_free)

/* What a search for @wanted covers: whole tiles, from early enough to know the first cycles and
 * waves, and no further than a live source has come. */
EpSpan ep_wave_finder_span (const EpWaveFinder *self, EpSpan wanted);

/* Searches that. @edits and @progress may be NULL. */
EpWaveSet *ep_wave_finder_find (EpWaveFinder *self, EpSpan wanted, const EpEdits *edits,
                                const EpProgress *progress, GError **error);
