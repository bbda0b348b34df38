/* What `epicard map` has been asked for. */
#pragma once

#include "activation/marker.h"
#include "core/in-order.h"
#include "mapping/mapper.h"
#include "queries/call.h"
#include "waves/finder.h"

/* --show takes these after the kinds of map. */
enum { EP_SHOW_TIMING = EP_N_MAP_KINDS, EP_SHOW_RING };

/* Start from { 0 }. Numbers that were not given are NaN. */
typedef struct {
  EpCall *call;
  EpInput input;
  gdouble beat;
  gdouble wave;
  gboolean no_waves;
  gboolean all;
  gdouble from_s;
  gdouble to_s;
  gdouble average;
  gdouble against; /* the other beat of a difference */
  gdouble at_ms;   /* the cursor, from the reference */
  guint show;
  guint palette;
  EpMapRequest request;
  gboolean array_chosen;
  gboolean details;
  gboolean summary;
  gboolean force;
  char *output;

  GArray *beats;
  EpMarker *marker;
  EpMarker *markers[EP_MOST_THREADS]; /* of the threads that mark every beat */
  EpWaveFinder *finder;
  EpWaveSet *waves; /* those of the latest beat that was a wave, or of the stretch */
  gboolean told_of_waves;
} EpMapJob;

/* Reads the options, opens the recording and sets its rules. */
gboolean ep_map_job_parse (EpMapJob *job, EpCall *call, GError **error);
void ep_map_job_clear (EpMapJob *job);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EpMapJob, ep_map_job_clear)

/* Saves the picture of @beat, whose number is @number; @other is for a difference. */
gboolean ep_map_job_save (EpMapJob *job, const EpBeat *beat, guint number, const EpBeat *other,
                          GError **error);

/* The beat @taken, or where one mark for each beat is not valid, the wave that takes its place.
 * @taken is consumed, and is NULL after a failure. */
EpBeat *ep_map_job_review (EpMapJob *job, EpBeat *taken, GError **error);

/* The wave that --wave names. */
EpBeat *ep_map_job_wave (EpMapJob *job, GError **error);

/* For the kinds that sum up the waves of --from and --to: saves the picture, and lists the
 * figures. */
gboolean ep_map_job_sum_up (EpMapJob *job, GError **error);
