/* The noise and the mains hum of each channel. In each window, a line and sines of 50 and 60 Hz are
 * fitted; the noise is what is left. The figures are medians over the windows, so that a beat or a
 * touch of a lead now and then does not count. */
#pragma once

#include "core/stream.h"

typedef enum {
  EP_NOISE_UNMEASURED, /* it is no voltage, or no window was whole */
  EP_NOISE_MEASURED,
  EP_NOISE_FLAT,    /* it has not changed at all */
  EP_NOISE_CLIPPED, /* it has reached a rail */
} EpNoiseStatus;

/* As the command spells them; NULL-terminated. */
extern const char *const ep_noise_status_names[];

/* Root mean squares; NaN where they were not measured. */
typedef struct {
  EpText name;
  gdouble noise_uv;
  gdouble hum_50_uv;
  gdouble hum_60_uv;
  EpNoiseStatus status;
} EpChannelNoise;

typedef struct EpNoiseMeter EpNoiseMeter;

EpNoiseMeter *ep_noise_meter_new (const EpStream *stream);
void ep_noise_meter_free (EpNoiseMeter *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpNoiseMeter, ep_noise_meter_free)

/* A window that a gap breaks is dropped. */
void ep_noise_meter_push (EpNoiseMeter *self, const EpBlock *block);

/* The figures of @channel so far, without its name. */
EpChannelNoise ep_noise_meter_result (const EpNoiseMeter *self, guint channel);
