/* The rate and the regularity of the last beats. */
#pragma once

#include "core/event.h"

typedef struct {
  guint n_cycles;   /* that it rests on; 0 where there is none, and the rest is then unset */
  gdouble cycle_ms; /* their mean */
  gboolean irregular;
  gboolean steady; /* the last few are all alike */
  gboolean paced;  /* most of the last few are */
  gboolean any_paced;
  gdouble
      fast_sample; /* where the run of fast beats of its own starts that the last is in, or NaN */
} EpPace;

/* For the @n @beats of an unbroken run. Times are those of a human heart, times @scale; a cycle
 * under
 * @fast_ms is fast. */
EpPace ep_pace_of (const EpBeatTime *beats, guint n, gdouble scale, gdouble fast_ms);
