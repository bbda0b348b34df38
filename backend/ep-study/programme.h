/* From the times of a train's stimuli to what the stimulator was set to. */
#pragma once

#include "ep-study/context.h"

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
