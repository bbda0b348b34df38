/* Follows the heart's own cycle, and notes where a tachycardia starts and ends. */
#pragma once

#include "ep-study/context.h"

#define EP_RHYTHM_CYCLES 5

/* Start from { 0 }. */
typedef struct {
  gboolean racing;
  gdouble onset_sample;
  guint n_against; /* beats in a row that belong to the other rhythm */
  gdouble first_against;
  guint n_cycles[2]; /* slow, then fast */
  gfloat cycles_ms[2][EP_RHYTHM_CYCLES];
} EpRhythm;

/* @own tells that no stimulus fell in the beat's cycle or shortly before it. */
void ep_rhythm_take (EpRhythm *self, EpProtocolContext *context, const EpBeatTime *beat,
                     gboolean own);

/* The median of the latest cycles of one rhythm or the other; NaN where there are too few. */
gdouble ep_rhythm_cycle_ms (const EpRhythm *self, gboolean racing);
