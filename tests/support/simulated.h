/* The simulator's output as a recording in memory. */
#pragma once

#include "activation/marker.h"
#include "beats/detector.h"
#include "mapping/belt.h"
#include "mapping/mapper.h"
#include "sources/common/source.h"

typedef struct {
  EpSink sink;
  EpSource *source;
  GArray *rows;
  /* Set by simulated_finish(). */
  EpRecording *recording;
  EpSetup *setup;
  GArray *beats;
} Simulated;

/* Opens sim:@scenario, and runs it for @seconds. */
Simulated *simulated_start (const char *scenario, gdouble seconds);

/* Runs on until it is @seconds long. */
void simulated_run (Simulated *self, gdouble seconds);
void simulated_set (Simulated *self, const char *control, gdouble value);

/* Makes the recording, and finds its beats. */
Simulated *simulated_finish (Simulated *self);
void simulated_free (Simulated *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Simulated, simulated_free)

EpBeat *simulated_mark (const Simulated *self, guint index, const EpEdits *edits,
                        EpMarkFlags flags);

/* Of the first array, with an automatic scale and the cursor at the beat's reference. */
EpMap *simulated_map (const Simulated *self, guint index, const EpEdits *edits, EpMapKind kind);
