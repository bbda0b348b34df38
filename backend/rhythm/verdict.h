/* Names the rhythm, from the look of the leads and from the beats. */
#pragma once

#include "beats/waveform.h"
#include "core/event.h"
#include "core/species.h"
#include "rhythm/reading.h"

#define EP_VERDICT_BEATS 40

/* Set the members up to `ventricles`, `flutter_sample` to minus infinity, and the rest to zero. */
typedef struct {
  const EpWaveform *waveform;
  gdouble rate_hz; /* of the samples */
  const EpSpeciesInfo *species;
  gdouble detector_scale; /* of the detector's times, against those for a human */
  gboolean ventricles;    /* the leads show them, and not the atria alone */

  EpBeatTime beats[EP_VERDICT_BEATS]; /* the last of an unbroken run */
  guint n_beats;
  gdouble heard_sample;   /* since when a beat would have been found */
  gdouble flutter_sample; /* when the leads last looked like fibrillation */
  gboolean showed_waves;  /* at the last reading */
  gfloat qrs_mv;          /* the usual height of the beats */
  EpRhythm last;
} EpVerdict;

/* The waveform starts again at @sample. */
void ep_verdict_restart (EpVerdict *self, gint64 sample);
void ep_verdict_add_beat (EpVerdict *self, const EpBeatTime *beat);

/* The rhythm at @sample, up to which it has the waveform and the beats that are settled. It leaves
 * the atrial cycle unknown. */
EpRhythm ep_verdict_read (EpVerdict *self, gint64 sample);
