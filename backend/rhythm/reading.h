/* What the rhythm monitor says at one moment. */
#pragma once

#include "core/base.h"

/* Reading k, from 1, is for the time k / this. */
#define EP_READINGS_PER_S 4

typedef enum {
  EP_RHYTHM_LEARNING, /* too little has been seen yet */
  EP_RHYTHM_REGULAR,
  EP_RHYTHM_IRREGULAR,
  EP_RHYTHM_PACED,
  EP_RHYTHM_TACHYCARDIA,  /* organised, and faster than the species' limit */
  EP_RHYTHM_FIBRILLATION, /* ventricular flutter or fibrillation */
  EP_RHYTHM_ASYSTOLE,     /* no QRS, with or without P waves */
  EP_RHYTHM_NOISE,        /* no lead can be read */
} EpRhythmState;

/* As `epicard rhythm` spells them; NULL-terminated. */
extern const char *const ep_rhythm_state_names[];

/* Translated, for the window: "Ventricular fibrillation". */
const char *ep_rhythm_state_title (EpRhythmState state);

/* Unknown values are NaN. */
typedef struct {
  gint64 sample; /* it comes from the samples before this alone */
  EpRhythmState state;
  gboolean clipped; /* most leads have just been at their rails, as after a shock */
  gboolean paced;   /* one of the last beats was */
  gdouble rate_bpm;
  gdouble wave_ms; /* the cycle of the beats; in fibrillation, roughly that of its waves */
  gdouble atrial_cycle_ms;
  gdouble from_sample;  /* where a tachycardia, fibrillation or asystole began, */
  gdouble until_sample; /* and up to where it has surely lasted */
  gdouble systolic;     /* these three are over the last 2 s, in the unit of the pressure lead */
  gdouble diastolic;
  gdouble mean_pressure;
} EpRhythm;

/* A reading that knows nothing. */
EpRhythm ep_rhythm_unknown (gint64 sample, EpRhythmState state);

/* The sample of reading @number, and the number of the first reading that lies after @sample. */
gint64 ep_reading_sample (gint64 number, gdouble rate_hz);
gint64 ep_reading_after (gint64 sample, gdouble rate_hz);

/* The last of the sorted array of EpRhythm @readings that is not after @sample, or NULL. */
const EpRhythm *ep_reading_at (const GArray *readings, gdouble sample);
