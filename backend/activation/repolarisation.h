/* The bounds of the QRS and the T wave over all leads, and when each lead's tissue repolarises:
 * what maps and tables call its recovery time. */
#pragma once

#include "activation/marking.h"

void ep_marking_find_repolarisation (EpMarking *self);

/* When the leads of @beat are active together, as samples. */
void ep_beat_find_qrs (const EpBeat *beat, gdouble *start_sample, gdouble *end_sample);
