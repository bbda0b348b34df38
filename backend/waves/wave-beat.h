/* When one mark for each beat is not valid, a wave takes the beat's place: as an EpBeat it is
 * mapped, listed and kept like any other. */
#pragma once

#include "waves/finder.h"

/* Whether the marks of @beat give reason to look for waves. It costs nothing. */
gboolean ep_beat_may_hold_waves (const EpBeat *beat);

/* The usual cycle of @array round @time, where that is too short or too uneven for the beats of
 * @time; otherwise NaN. With a cycle of NaN, @time stands for a moment that has no beat. */
gdouble ep_wave_set_fast_cycle_ms (const EpWaveSet *self, const EpElectrodes *array,
                                   const EpBeatTime *time);

/* The wave of the @array-th array that has most activations between two samples, or -1. */
gint ep_wave_set_largest (const EpWaveSet *self, guint array, gdouble from_sample,
                          gdouble to_sample);

/* The @index-th wave as a beat whose reference is the wave's start. */
EpBeat *ep_wave_mark (EpMarker *marker, const EpWaveSet *waves, guint index, GError **error);
