/* The clock of a source that makes or replays its samples. */
#pragma once

#include "sources/common/spec.h"

typedef struct {
  gdouble rate_hz;
  gdouble speed; /* times real time; 0 for as fast as it is read */
  gint64 started_us;
} EpPacer;

/* Reads `speed=max` or `speed=FACTOR` from @spec. */
gboolean ep_pacer_init (EpPacer *pacer, EpSpec *spec, gdouble rate_hz, GError **error);

/* How many samples from @next on are due, at most @most; it sleeps a few ms first if it is ahead.
 * The clock starts with the first call. */
guint ep_pacer_wait (EpPacer *pacer, gint64 next, guint most);
