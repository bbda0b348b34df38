/* A train of stimuli, the heart's answer to each, and what follows from them. */
#pragma once

#include "ep-study/context.h"

/* Looks at the atrial leads after @pulse, which the stimulus at @next_sample (or NaN) follows. */
gboolean ep_pulse_answer (const EpProtocolContext *context, EpPulse *pulse, gdouble next_sample,
                          GError **error);

/* Logs a finished train and what it measures. Nothing paces until @next_sample, which may be
 * infinite. */
gboolean ep_train_conclude (EpProtocolContext *context, const EpPulse *pulses, guint n_pulses,
                            gdouble next_sample, GError **error);
