/* Follows one view through a recording: decides when waves take the place of beats, and keeps the
 * waves that it shows. One thread at a time. */
#pragma once

#include "waves/finder.h"

typedef enum {
  EP_WAVES_AUTO, /* where one mark for each beat is not valid */
  EP_WAVES_ALWAYS,
  EP_WAVES_NEVER,
} EpWaveMode;

typedef struct {
  EpWaveMode mode;
  gint array;         /* whose waves are mapped, or -1 */
  gboolean sums_up;   /* a map needs the waves of `view`, whatever the mode */
  gboolean following; /* take the last whole wave before `sample`, not the one nearest to it */
  gdouble sample;
  gdouble other_sample; /* the wave that is held for comparison, or NaN */
  EpSpan view;          /* what the traces show */
  const EpBeat *beat;   /* the beat that would be mapped otherwise, or NULL */
  const EpEdits *edits;
} EpWaveGoal;

/* Start from { 0 }. The first members are what it has found. */
typedef struct {
  gboolean active;       /* every activation is marked, in place of beats */
  gdouble fast_cycle_ms; /* the cycle that made it so by itself, or NaN */
  EpWaveSet *waves;      /* may be NULL */
  EpBeat *wave;          /* these two are NULL unless it is active */
  EpBeat *other;

  EpMarker *marker; /* borrowed */
  EpWaveFinder *finder;
  EpEdits *edits; /* that `waves` were found with */
  gdouble other_sample;
} EpWaveFollower;

/* Forgets everything, and goes on with @marker, which is NULL at the end. */
void ep_wave_follower_reset (EpWaveFollower *self, EpMarker *marker);

/* Returns whether anything that it has found changed. @error is set where reading failed. */
gboolean ep_wave_follower_update (EpWaveFollower *self, const EpWaveGoal *goal, GError **error);
