/* The highest, lowest and mean pressure of the last two seconds. It needs no beat, so it still
 * reads where the heart has stopped pumping. */
#pragma once

#include "core/recording.h"
#include "rhythm/reading.h"

typedef struct EpPressureMeter EpPressureMeter;

/* No block that it is given may have more than @most_samples. */
EpPressureMeter *ep_pressure_meter_new (const EpStream *stream, const EpSetup *setup, guint lead,
                                        guint most_samples);
void ep_pressure_meter_free (EpPressureMeter *self);

/* The only channels that it reads. */
const guint *ep_pressure_meter_channels (const EpPressureMeter *self, guint *n_channels);
void ep_pressure_meter_push (EpPressureMeter *self, const EpBlock *block);

/* Fills in the pressures of @rhythm. Call it once for each reading. */
void ep_pressure_meter_read (EpPressureMeter *self, EpRhythm *rhythm);
