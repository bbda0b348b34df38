/* When a source's samples reach the computer, and what that says of its rate and its latency. */
#pragma once

#include "core/base.h"

/* Samples that came together. */
typedef struct {
  gdouble time_s; /* on the computer's clock */
  EpSpan samples;
} EpArrival;

/* All are NaN where there are too few arrivals. */
typedef struct {
  gdouble rate_hz;       /* by the computer's clock */
  gdouble rate_doubt_hz; /* two standard errors of the fit */
  /* The age of the oldest sample of an arrival, beyond that of the sample that came quickest. A
   * delay that all samples share cannot be seen from here. */
  gdouble median_latency_ms;
  gdouble p99_latency_ms;
  gdouble worst_latency_ms;
} EpTiming;

/* @arrivals are in order of time. */
EpTiming ep_arrivals_measure (const EpArrival *arrivals, guint n_arrivals, gdouble stated_rate_hz);
