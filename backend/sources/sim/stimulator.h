/* The stimulator of the `ep` scenario: it runs a protocol on the simulated heart. */
#pragma once

#include "sources/sim/heart.h"

typedef enum {
  EP_PACING_NONE,
  EP_PACING_EXTRASTIMULUS,
  EP_PACING_SCAN,
  EP_PACING_INCREMENTAL,
  EP_PACING_OVERDRIVE,
  EP_PACING_SINOATRIAL,
  EP_PACING_INDUCE,
  EP_PACING_STUDY, /* the others, one after another */
} EpPacing;

/* NULL-terminated. */
extern const char *const ep_pacing_names[];

typedef struct {
  EpPacing pacing;
  gboolean ventricle;
  gint s1_ms;
  gint s2_ms;
} EpPacingOrder;

/* Start from zeros and a step. */
typedef struct {
  gint step_ms;
  EpPacingOrder order;
  guint protocol_step; /* of a whole study, from 1; otherwise 0 */
  guint n_given;       /* in this train */
  guint n_drive;
  gint64 ready_ms; /* a train starts with the first beat after this */
  gint64 next_ms;
} EpStimulator;

void ep_stimulator_start (EpStimulator *self, EpHeart *heart, EpPacingOrder order, gint64 ready_ms);

/* To be called for every ms, with what the heart did in the one before. Returns whether it gave a
 * stimulus. */
gboolean ep_stimulator_tick (EpStimulator *self, EpHeart *heart, gint64 now_ms, EpFiring firing);
