/* What the waves do at each electrode over a stretch of time. */
#pragma once

#include "waves/wave-set.h"

/* All are NaN for an electrode that never fired in the stretch. */
typedef struct {
  gdouble cycle_ms;      /* the median */
  gdouble block_percent; /* of its activations, which a nearest neighbour did not share */
  gdouble n_breakthroughs;
  EpVector heading; /* the mean of the waves' directions: 1 long where they never differ */
} EpLocalFigures;

/* One for each electrode of @array, which is the @index-th. Free it with g_free(). */
EpLocalFigures *ep_stretch_measure (const EpWaveSet *waves, const EpElectrodes *array, guint index,
                                    EpSpan stretch);
