/* A beat laid over the template of the pace match, lead by lead, with the scores. */
#pragma once

#include "ep-study/pace-match.h"

#include <cairo.h>

/* Readable from 530 by 180 px. */
void ep_match_paint (cairo_t *cr, const EpPaceMatch *match, gboolean dark, gdouble width_px,
                     gdouble height_px);
