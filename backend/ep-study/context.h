/* What the parts that recognise pacing protocols share. */
#pragma once

#include "ep-study/findings.h"
#include "ep-study/tracing.h"

typedef enum {
  EP_ANSWER_UNKNOWN, /* no lead would show it */
  EP_ANSWER_NO,
  EP_ANSWER_YES,
} EpAnswer;

typedef struct {
  EpStimulus stimulus;
  gdouble gap_sample; /* where a gap since the stimulus before starts; infinite for none */
  gdouble sinus_ms;   /* the cycles before it; NaN where there was no such rhythm */
  gdouble tachycardia_ms;
  EpAnswer atria;      /* whether they fired soon after it, as if paced */
  EpAnswer retrograde; /* whether they fired as if from the ventricles */
  gdouble retrograde_ms;
} EpPulse;

typedef struct {
  EpRecording *recording;
  EpSetup *setup;
  EpCatheters catheters;
  gdouble per_ms; /* samples in what is a ms to a human heart */
  EpProtocolSummary summary;
  gint64 scanned;      /* beats from here on are not to be looked at yet */
  const GArray *beats; /* these two only during a step */
  GArray *events;
} EpProtocolContext;

static inline gdouble
ep_context_ms (const EpProtocolContext *context, gdouble samples)
{
  return samples * 1000 / context->recording->stream->rate_hz;
}

/* The index of the first beat from @from on, where it is before @to; otherwise -1. */
gint ep_context_beat_between (const EpProtocolContext *context, gdouble from, gdouble to);
