/* A train of stimuli, the heart's answer to each, and what follows from them. */
#pragma once

#include "ep-study/protocols.h"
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

/* What the parts of the recogniser share. */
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

/* Looks at the atrial leads after @pulse, which the stimulus at @next_sample (or NaN) follows. */
gboolean ep_pulse_answer (const EpProtocolContext *context, EpPulse *pulse, gdouble next_sample,
                          GError **error);

/* Logs a finished train and what it measures. Nothing paces until @next_sample, which may be
 * infinite. */
gboolean ep_train_conclude (EpProtocolContext *context, const EpPulse *pulses, guint n_pulses,
                            gdouble next_sample, GError **error);

/* How a train was programmed. */
typedef struct {
  guint n_drive; /* the stimuli before the first extrastimulus */
  guint n_extras;
  gdouble drive_ms; /* NaN for a lone stimulus */
  gboolean steady;  /* the drive keeps one cycle */
  EpText words;     /* "S1 600, S2 320" */
} EpProgramme;

EpProgramme ep_programme_read (const EpProtocolContext *context, const EpPulse *pulses,
                               guint n_pulses);

/* The cycle that ends with @pulses[@index], as a stimulator would show it. */
gdouble ep_pulse_cycle_ms (const EpProtocolContext *context, const EpPulse *pulses, guint index);
