/* A stretch of the leads of an EP study, with its stimuli found and taken out. It is measured by
 * its slopes and unfiltered but for a notch, so that the corners chosen for the screen move
 * nothing. */
#pragma once

#include "dsp/signals.h"
#include "rhythm/catheters.h"

typedef struct {
  gdouble sample;
  gint index; /* of the catheter lead that it was given on, or -1 where that is unknown */
} EpStimulus;

/* A run of steep slopes on a catheter lead. Times are samples. */
typedef struct {
  gdouble onset;
  gdouble end;
  gdouble size;    /* its steepest slope, in the lead's unit over 2 ms */
  gdouble clarity; /* how many times the noise that is */
} EpBurst;

typedef struct {
  EpCatheters catheters;
  EpSignals *signals; /* in the order of `catheters`; level across what is missing */
  gdouble per_ms;     /* samples in what is a ms to a human heart */
  EpSpan known;       /* the samples round the anchor that have no gap */
  GArray *stimuli;    /* EpStimulus */
  GArray *bursts[EP_MAX_CATHETER_LEADS];
} EpTracing;

EpTracing *ep_tracing_read (EpRecording *recording, const EpSetup *setup,
                            const EpCatheters *catheters, EpSpan span, gdouble anchor_sample,
                            GError **error);
void ep_tracing_free (EpTracing *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpTracing, ep_tracing_free)

/* The EpBursts of the @index-th lead within `known`, in order. */
const GArray *ep_tracing_bursts (EpTracing *self, guint index);

/* Of the bursts of the @index-th lead that start between two samples: the largest, or NULL. */
const EpBurst *ep_tracing_largest (EpTracing *self, guint index, gdouble from, gdouble to);

/* The same, but the first that has @least_size. */
const EpBurst *ep_tracing_first (EpTracing *self, guint index, gdouble from, gdouble to,
                                 gdouble least_size);

/* The stimuli in @signals, which holds the leads of @catheters. */
GArray *ep_stimuli_find (const EpSignals *signals, const EpCatheters *catheters, EpSpecies species);
