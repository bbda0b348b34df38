/* Many channels at once: a small trace for each, near its place in a layout, with its fault. */
#pragma once

#include "dsp/signals.h"

#include <cairo.h>

typedef struct EpOverview EpOverview;

/* @signals holds every lead of @setup. With an @array of -1, all of them stand in order. */
EpOverview *ep_overview_new (const EpSignals *signals, const EpStream *stream, const EpSetup *setup,
                             gint array);
void ep_overview_free (EpOverview *self);

/* "312 channels: 2 flat, 1 noisy". */
EpText ep_overview_summary (const EpOverview *self);
void ep_overview_paint (cairo_t *cr, const EpOverview *self, gdouble width_px, gdouble height_px);

/* The lead at a point, given as shares of the width and height; or -1. */
gint ep_overview_lead_at (const EpOverview *self, gdouble x_share, gdouble y_share);
