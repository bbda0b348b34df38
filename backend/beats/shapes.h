/* Groups beats by their shape. */
#pragma once

#include "dsp/signals.h"

typedef struct EpShapes EpShapes;

EpShapes *ep_shapes_new (void);
void ep_shapes_free (EpShapes *self);

/* The number of the shape that the first @n_leads of @signals have within @half_ms of @position;
 * a new number where it is like none so far. */
gint ep_shapes_classify (EpShapes *self, const EpSignals *signals, guint n_leads, gdouble position,
                         gdouble half_ms);
