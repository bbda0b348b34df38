/* The traces of one point of a map, with its window, its reference and both marks. */
#pragma once

#include "points/point-study.h"
#include "render/paint.h"

/* It borrows all that it points to. Times are from the reference. */
typedef struct {
  const EpPointBeat *beat;
  const EpPointSource *source;
  const char *stored_name; /* what the study's own mark is called */
  gdouble lat_ms;          /* Epicard's mark, or NaN */
  gdouble from_ms;         /* the stretch that is shown */
  gdouble to_ms;
  gdouble text_px;
} EpPointTraces;

void ep_point_traces_paint (cairo_t *cr, const EpPointTraces *traces, gdouble width_px,
                            gdouble height_px);

/* The time at @x_px; outside the stretch where that is in a margin. */
gdouble ep_point_traces_time_ms (const EpPointTraces *traces, gdouble width_px, gdouble x_px);
