/* One simulated beat on a run of channels, drawn once and played as often as the heart beats. */
#pragma once

#include "core/stream.h"

typedef struct {
  guint n_channels;
  guint n_samples;
  gdouble rate_hz;
  gfloat *values;    /* [sample][channel], in each channel's unit */
  gdouble *truth_ms; /* when the tissue under each channel fires; NaN where there is none */
} EpWaves;

EpWaves *ep_waves_new (guint n_channels, gdouble rate_hz, gdouble length_ms);
void ep_waves_free (EpWaves *waves);

/* A Gaussian whose deviation is @width_ms. */
void ep_waves_add_bump (EpWaves *waves, guint channel, gdouble at_ms, gdouble width_ms,
                        gdouble height);

/* An arch that is zero from @width_ms to either side on, so that it has a true start and end. */
void ep_waves_add_lobe (EpWaves *waves, guint channel, gdouble at_ms, gdouble width_ms,
                        gdouble height);

/* A rectangle of @length_ms, as a stimulator makes. */
void ep_waves_add_pulse (EpWaves *waves, guint channel, gdouble at_ms, gdouble length_ms,
                         gdouble height);

/* A part of the surface ECG: a bump of the heart's vector (left, down, forward). */
typedef struct {
  gdouble at_ms;
  gdouble width_ms;
  gdouble vector_mv[3];
} EpEcgPart;

/* Projects @parts, which end with one of no width, on each channel of @stream that is named as one
 * of the twelve leads. They start @delay_ms into @waves. */
void ep_waves_add_ecg (EpWaves *waves, const EpStream *stream, const EpEcgPart *parts,
                       gdouble delay_ms);

/* The same with lobes for bumps, and no delay. */
void ep_waves_add_ecg_lobes (EpWaves *waves, const EpStream *stream, const EpEcgPart *parts);

/* Each starts at 0 ms. The narrow QRS peaks at 40 ms, and the broad one at 65. */
extern const EpEcgPart ep_ecg_p_wave[];
extern const EpEcgPart ep_ecg_narrow[];
extern const EpEcgPart ep_ecg_narrow_fast[];
extern const EpEcgPart ep_ecg_broad[];
