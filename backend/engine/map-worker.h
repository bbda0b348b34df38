/* Marks and maps the beats that one view shows, on a thread of its own. The view states its goal
 * and takes what has been found; neither waits. */
#pragma once

#include "engine/beat-worker.h"
#include "ep-study/intervals.h"
#include "ep-study/pace-match.h"
#include "mapping/mapper.h"
#include "waves/follower.h"

#define EP_MAX_MAPS 4

typedef struct {
  EpMapRequest request; /* without `other` and `waves`, which are filled in */
  gboolean of_other;    /* map the beat that is held for comparison */
} EpMapOrder;

typedef struct {
  const EpSetup *setup;
  const EpEdits *edits;
  gboolean following;   /* map each beat in turn, once its samples come before `now_sample` */
  gdouble now_sample;   /* infinite for a live source */
  gdouble beat_sample;  /* when not following, map the beat nearest to this */
  gdouble other_sample; /* the beat that is held for comparison, or NaN */
  gboolean averaged;    /* map the mean of the beats of this one's shape */
  gdouble shape_sample; /* while following, map only beats of the shape of this one; NaN for all */
  EpSpan wanted;        /* also mark the beats in here */
  EpSpan further;       /* and after them, those in here */
  gboolean measuring;   /* also measure the intervals of each beat that is marked */
  gboolean matching;    /* also score the mapped beat against the template of the edits */
  EpWaveMode wave_mode;
  gint wave_array; /* whose waves are mapped, where it has maps */
  guint n_maps;
  EpMapOrder maps[EP_MAX_MAPS];
} EpMapGoal;

/* What is kept of each beat that has been marked. */
typedef struct {
  EpBeatTime time;
  gdouble window_start_sample;
  gdouble window_end_sample;
  guint n_marks;
  EpMark *marks;
  GArray *spikes;
  gboolean excluded;
  guint generation;
  gboolean measured;
  EpIntervals intervals;
} EpMarked;

/* Reference-counted and constant. */
typedef struct {
  EpSetup *setup; /* these two are what the beat was marked and mapped with */
  EpEdits *edits;
  EpText kept_name; /* NULL unless the beat is a kept one, shown as it was kept */
  EpBeat *beat;     /* NULL until there is one */
  EpWaveSet *waves; /* NULL unless every activation is marked; `beat` is then one of the waves */
  gdouble fast_cycle_ms; /* the cycle that made it so by itself, or NaN */
  gboolean excluded;
  guint n_averaged;
  guint n_maps;
  EpMap *maps[EP_MAX_MAPS]; /* each may be NULL */
  GPtrArray *marked;        /* EpMarked, in order of time */
  EpPaceMatch *match;       /* or NULL */
  GError *error;
  guint n_followed; /* how many beats it has mapped while following, */
  guint n_skipped;  /* and how many it passed over to keep up */
} EpMapResults;

void ep_map_results_unref (EpMapResults *results);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpMapResults, ep_map_results_unref)

typedef struct EpMapWorker EpMapWorker;

/* Makes @wake ready when there are new results. */
EpMapWorker *ep_map_worker_new (EpRecording *recording, EpBeatWorker *beat_worker, GSource *wake);

/* Waits for the beat that is under way. */
void ep_map_worker_free (EpMapWorker *self);

/* Call it again when the beat worker's beats have changed. */
void ep_map_worker_set_goal (EpMapWorker *self, const EpMapGoal *goal);

/* A reference to the latest results; NULL before the first. */
EpMapResults *ep_map_worker_results (EpMapWorker *self);
