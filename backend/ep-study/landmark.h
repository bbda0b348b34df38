/* The places in a beat that intervals are measured between. */
#pragma once

#include "core/base.h"

typedef enum {
  EP_LANDMARK_P,
  EP_LANDMARK_A, /* on the His lead: the one that was conducted to this beat */
  EP_LANDMARK_H,
  EP_LANDMARK_QRS_ON,
  EP_LANDMARK_QRS_OFF,
  EP_LANDMARK_RETROGRADE_A, /* the earliest on any lead */
  EP_LANDMARK_T_END,
  EP_N_LANDMARKS,
} EpLandmarkKind;

typedef struct {
  gdouble sample; /* NaN where it cannot be seen */
  gint lead;      /* to draw it on, seen or not; -1 where the set-up has none for it */
  gboolean by_hand;
} EpLandmark;
