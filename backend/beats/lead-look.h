/* What the last seconds of one lead look like, with no regard to its beats. */
#pragma once

#include "beats/waveform.h"

/* The rest is set only where it is readable. */
typedef struct {
  gboolean readable; /* it is neither flat nor stuck, and has not been for long enough */
  gboolean brief;    /* only just: enough to see that fibrillation goes on, and nothing else */
  gboolean stuck;    /* it has just been at a rail, or missing */
  gfloat height_mv;  /* from peak to peak, in most of its seconds */
  gfloat quiet_mv;   /* its median change over 17 ms */
  gfloat fill;    /* its mean slope over the root mean square: 0.4 with narrow beats, 0.8 in noise,
                     and 0.9 in a sine */
  gfloat busy;    /* its slow slopes over its steep ones: near 0 where there is a baseline */
  gfloat wave_hz; /* the frequency of a sine with its size and slope */
  gfloat flutter; /* about the log of the odds that it flutters or fibrillates */
} EpLeadLook;

EpLeadLook ep_lead_look (const EpWaveform *waveform, guint lead);
