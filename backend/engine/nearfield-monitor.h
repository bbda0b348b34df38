/* A thread that measures the near field of every beat of a recording, as fast as that grows, and
 * prepares what the window shows. No function here waits for it, but for the one that frees it. */
#pragma once

#include "nearfield/view.h"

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
