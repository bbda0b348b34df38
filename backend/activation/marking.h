/* A beat while it is being marked: what the steps of the marker share. */
#pragma once

#include "activation/marker.h"
#include "dsp/deflection.h"

struct EpMarker {
  EpRecording *recording;
  EpSetup *setup;
  gdouble per_ms;     /* samples of the recording */
  gdouble time_scale; /* the species' share of a human's conduction time */
  guint stride;
  gdouble warm_up_s;
  gboolean follows_ecg;
  EpKind *kinds;    /* for each lead */
  gboolean *wanted; /* whether it is of a kind that gets marks */
  guint *peers;
  EpElectrodes *arrays;
};

/* A beat while it is being marked. Spans are of positions in its signals. */
typedef struct {
  const EpMarker *marker;
  EpBeat *beat;
  EpSpan known;   /* what the recording holds */
  GArray *blanks; /* EpSpan: the pacing spikes */
  EpScorer scorer;
  EpCandidates *candidates; /* for each lead */
} EpMarking;

/* The positions of @lead that lie between two samples and are known. */
EpSpan ep_marking_window (const EpMarking *self, guint lead, gdouble from_sample,
                          gdouble to_sample);

/* The positions round the search window that have no missing value; none where the window itself
 * has one. */
EpSpan ep_marking_whole_part (const EpMarking *self, guint lead);

/* Peak to peak between two samples; NaN where a value is missing. */
gdouble ep_marking_amplitude_mv (const EpMarking *self, guint lead, gdouble from_sample,
                                 gdouble to_sample);

/* Scores @lead, and lists its candidates within the search window: none unless one stands clear of
 * the noise. Returns how its best deflections compare. */
EpDeflection ep_marking_search (EpMarking *self, guint lead);

/* Puts the mark of @lead on one of its candidates. */
void ep_marking_take (EpMarking *self, guint lead, guint candidate);

/* Puts the mark of @lead at @sample, with the amplitude there. */
void ep_marking_place (EpMarking *self, guint lead, gdouble sample);
