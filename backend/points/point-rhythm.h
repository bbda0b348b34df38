/* What the beats of a map have in common. Times are from the reference. */
#pragma once

#include "points/point-study.h"

#define EP_MAX_POINT_STIMULI 4

typedef struct {
  gdouble cycle_ms;   /* on the reference channel */
  gdouble qrs_end_ms; /* of the QRS within the window, on the surface ECG */
  guint n_stimuli;
  gdouble stimuli_ms[EP_MAX_POINT_STIMULI]; /* the pacing spikes about the window */
} EpPointRhythm;

#define EP_UNKNOWN_POINT_RHYTHM ((EpPointRhythm){ NAN, NAN })

/* Of one whole @beat. */
EpPointRhythm ep_point_rhythm_measure (const EpPointBeat *beat, const EpPointSource *source);

/* What more than half of @rhythms agree on; the rest is unknown. */
EpPointRhythm ep_point_rhythm_agree (const EpPointRhythm *rhythms, guint n_rhythms);
