/* The time after which a stretch of a waveform repeats itself. */
#pragma once

#include "beats/waveform.h"

typedef struct {
  gdouble ms;
  gfloat likeness; /* of the stretch to the one that much earlier; 1 where they are the same */
} EpPeriod;

/* For the slopes in @rows, of the leads by their @weights. Of periods that fit about as well it
 * gives the shortest; zeros where none fits, or the waveform does not reach back far enough. */
EpPeriod ep_waveform_period (const EpWaveform *waveform, const gfloat *weights, EpSpan rows,
                             gdouble shortest_ms, gdouble longest_ms);
