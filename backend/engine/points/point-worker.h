/* Keeps the maps and measures of a point-by-point study up to date for a window. One thread reads
 * and marks the signals; another draws, with the study's own values until the marks are there. */
#pragma once

#include "points/point-facts.h"
#include "points/point-maps.h"

#define EP_N_POINT_VIEWS 2

typedef struct {
  guint map;
  gint kinds[EP_N_POINT_VIEWS]; /* an EpPointKind, or -1 for none */
  EpPointEdits *edits;
  GArray *stops_mm; /* EpVector: a way along the surface to draw and measure; constant */
} EpPointGoal;

typedef struct {
  EpText name;   /* NULL for the whole map */
  GArray *facts; /* EpPointFact */
} EpMeasuredPart;

/* Reference-counted and constant. */
typedef struct {
  EpPointGoal goal;
  const EpPointMap *map;
  EpPointMarking *marking; /* NULL until the signals are read; for a while, of an earlier rule */
  GArray *marks;           /* EpPointMark for each point, with the edits */
  EpMap *maps[EP_N_POINT_VIEWS];
  GArray *parts;       /* EpMeasuredPart: the whole map, then each region */
  GPtrArray *warnings; /* char *: on this map */
  gdouble way_mm;      /* NaN where no way joins the stops */
  gdouble cycle_ms;    /* these two as in EpPointState */
  gdouble qrs_end_ms;
} EpPointResults;

void ep_point_results_unref (EpPointResults *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpPointResults, ep_point_results_unref)

typedef struct EpPointWorker EpPointWorker;

/* @wake is made ready when there is something new. */
EpPointWorker *ep_point_worker_new (EpPointStudy *study, GSource *wake);
/* Waits for its threads. */
void ep_point_worker_free (EpPointWorker *self);

/* Neither of these waits. */
void ep_point_worker_set_goal (EpPointWorker *self, const EpPointGoal *goal);
/* The results, if they are new; otherwise NULL. *@progress is the share of the signals that has
 * been read, or NaN while none are being read. */
EpPointResults *ep_point_worker_take (EpPointWorker *self, gdouble *progress);
