/* The heart's own cycle between the trains, slow and fast apart: what a protocol is measured
 * against. */
#pragma once

#include "ep-study/context.h"

#define EP_OWN_CYCLES 5

/* Start from { 0 }. */
typedef struct {
  gboolean racing;
  guint n_against;   /* beats in a row that belong to the other rhythm */
  guint n_cycles[2]; /* slow, then fast */
  gfloat cycles_ms[2][EP_OWN_CYCLES];
} EpOwnCycle;

/* @own tells that no stimulus fell in the beat's cycle or shortly before it. */
void ep_own_cycle_take (EpOwnCycle *self, const EpProtocolContext *context, const EpBeatTime *beat,
                        gboolean own);

/* The median of the latest cycles of one rhythm or the other; NaN where there are too few. */
gdouble ep_own_cycle_ms (const EpOwnCycle *self, gboolean racing);
