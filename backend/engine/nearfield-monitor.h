/* A thread that measures the near field of every beat of a recording, as fast as that grows, and
 * prepares what the window shows. No function here waits for it, but for the one that frees it. */
#pragma once

#include "analysis/nearfield.h"

#define EP_STRIP_COLUMNS 400

/* The trigger's signal, as the extremes in each column; NaN in gaps. */
typedef struct {
  EpSpan span;
  gfloat low[EP_STRIP_COLUMNS];
  gfloat high[EP_STRIP_COLUMNS];
} EpStrip;

typedef struct {
  EpNearfieldRule rule;
  gdouble rate_hz;
  EpText problem; /* why there is nothing to show, or NULL */
  gint64 scanned; /* the sample up to which beats are measured */
  guint n_beats;
  guint number;          /* of the beat in focus, from 1; 0 where there is none */
  EpNearfieldWave *wave; /* that beat, or NULL */
  GArray *trend;         /* EpNearfieldBeat: those about it */
  EpStrip strip;
} EpNearfieldView;

void ep_nearfield_view_free (EpNearfieldView *view);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpNearfieldView, ep_nearfield_view_free)

typedef struct EpNearfieldMonitor EpNearfieldMonitor;

/* In a recording that grows it starts a few seconds before the focus. @wake, which may be NULL, is
 * made ready by each new view. */
EpNearfieldMonitor *ep_nearfield_monitor_new (EpRecording *recording, const EpStream *stream,
                                              const EpNearfieldRule *rule, GSource *wake);
void ep_nearfield_monitor_free (EpNearfieldMonitor *self);

/* Starts again with @rule. */
void ep_nearfield_monitor_set_rule (EpNearfieldMonitor *self, const EpNearfieldRule *rule);

/* Shows the beat nearest to @sample; for NaN, as at first, the newest. */
void ep_nearfield_monitor_focus (EpNearfieldMonitor *self, gdouble sample);

/* The newest view, or NULL where that has been taken. */
EpNearfieldView *ep_nearfield_monitor_take (EpNearfieldMonitor *self);
