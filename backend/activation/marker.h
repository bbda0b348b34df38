/* The inside of the marker, shared by the files that make marks and maps. */
#pragma once

#include "activation/beat.h"
#include "dsp/deflection.h"
#include "geometry/mesh.h"
#include "geometry/neighbours.h"

/* The electrodes of an array: its nodes that have a lead. */
typedef struct {
  EpShape shape;
  guint n;
  guint *leads;
  guint *nodes;
  EpVector *points_mm;
  EpNeighbours *neighbours;
  EpMesh *mesh; /* of all its nodes; NULL until it is first mapped */
} EpElectrodes;

struct EpMarker {
  EpRecording *recording;
  EpSetup *setup;
  gdouble per_ms; /* samples of the recording */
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
  gfloat *scores; /* of each lead's mark */
} EpMarking;

/* A beat over @signals, as yet with no marks. */
EpBeat *ep_beat_new (const EpBeatTime *time, const EpSignals *signals);

/* Makes every mark. The members up to `blanks` must be set. */
void ep_marking_run (EpMarking *self, const EpEdits *edits, EpMarkFlags flags);

/* The positions of @lead that lie between two samples and are known. */
EpSpan ep_marking_window (const EpMarking *self, guint lead, gdouble from_sample,
                          gdouble to_sample);

/* Scores @lead, and finds its best deflection between two samples. Its position is NaN unless it
 * stands clear of the noise. */
EpDeflection ep_marking_search (EpMarking *self, guint lead, gdouble from_sample,
                                gdouble to_sample);

/* Puts the mark of @lead at @sample, with the amplitude there. */
void ep_marking_place (EpMarking *self, guint lead, gdouble sample);

/* Flags the marks that their neighbours contradict, or moves them; then fits velocities. */
void ep_marking_compare (EpMarking *self, const EpElectrodes *array);

void ep_marking_find_repolarisation (EpMarking *self);

/* The time of each electrode's mark; NaN where it is not mapped. */
gdouble *ep_electrodes_times_ms (const EpElectrodes *array, const EpBeat *beat);

/* When the leads of @beat are active together, as samples. */
void ep_beat_find_qrs (const EpBeat *beat, gdouble *start_sample, gdouble *end_sample);
