/* What the signals of one point say. */
#pragma once

#include "activation/beat.h"
#include "points/point-edits.h"
#include "points/point-rhythm.h"

/* A bipolar signal with this many sharp deflections is fractionated. */
#define EP_FRACTIONATED_DEFLECTIONS 6

/* Times are from the point's reference. */
typedef struct {
  EpStatus status;
  EpText reason; /* why it has no mark, or is doubtful; or NULL */
  EpPointValues values;
  gdouble first_ms; /* the first and the last sharp bipolar deflection */
  gdouble last_ms;
  gdouble n_deflections;
  gboolean doubtful;
  gdouble disagreement_ms; /* the median difference from its neighbours, where it is doubtful */
  EpPointSource source;    /* with the window that it was marked in */
} EpPointMark;

EpPointMark ep_point_mark_blank (EpStatus status, EpText reason, const EpPointSource *source);

/* The samples that marking a point reads. */
EpSpan ep_point_mark_span (const EpPointSource *source, gdouble rate_hz);

/* Any thread. */
EpPointMark ep_point_mark (const EpPointBeat *beat, const EpPointSource *source,
                           const EpPointRule *rule, const EpPointRhythm *rhythm);
