/* What the window shows of the near field at one moment. */
#pragma once

#include "nearfield/nearfield.h"

#define EP_STRIP_COLUMNS 400

/* The trigger's signal, as the extremes in each column; NaN in gaps. */
typedef struct {
  EpSpan span;
  gfloat low[EP_STRIP_COLUMNS];
  gfloat high[EP_STRIP_COLUMNS];
} EpStrip;

typedef struct {
  EpNearfieldRule rule;
  gdouble rate_hz;
  EpText problem; /* why there is nothing to show, or NULL */
  gint64 scanned; /* the sample up to which beats are measured */
  guint n_beats;
  guint number;          /* of the beat in focus, from 1; 0 where there is none */
  EpNearfieldWave *wave; /* that beat, or NULL */
  GArray *trend;         /* EpNearfieldBeat: those about it */
  EpStrip strip;
} EpNearfieldView;
