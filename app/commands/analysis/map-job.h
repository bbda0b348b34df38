/* What `epicard map` has been asked for. */
#pragma once

#include "activation/marker.h"
#include "app/options/values.h"
#include "mapping/mapper.h"

/* --show takes these after the kinds of map. */
enum { EP_SHOW_TIMING = EP_N_MAP_KINDS, EP_SHOW_RING };

/* Start from { 0 }. Numbers that were not given are NaN. */
typedef struct {
  EpInput input;
  gdouble beat;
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
} EpMapJob;

/* Reads the options, opens the recording and sets its rules. */
gboolean ep_map_job_parse (EpMapJob *job, const EpCommand *command, char **arguments,
                           GError **error);
void ep_map_job_clear (EpMapJob *job);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EpMapJob, ep_map_job_clear)

/* Saves the picture of @beat, whose number is @number; @other is for a difference. */
gboolean ep_map_job_save (EpMapJob *job, const EpBeat *beat, guint number, const EpBeat *other,
                          GError **error);
