/* The source that another machine's `epicard serve` acquires. */
#pragma once

#include "core/event.h"
#include "sources/common/source.h"

extern const EpDriver ep_remote_driver;

/* What was last heard of the server. All zeros for any other source. */
typedef struct {
  gboolean attached;
  gboolean lost; /* the link is */
  gboolean in_control;
  gboolean taken; /* somebody has control */
  gboolean stopped;
  gboolean recording;
  gdouble recorded_s;
} EpRemoteState;

/* These take any source, and any thread. */
EpRemoteState ep_remote_state (const EpSource *source);

/* Asks the server to start or to end its recording. */
void ep_remote_record (const EpSource *source, gboolean on);

/* Copies the operator's @event into the server's log, where this client has control. */
void ep_remote_log (const EpSource *source, const EpEvent *event);

/* Whether the server would now obey the source's control number @index. */
gboolean ep_remote_allows (const EpRemoteState *state, guint index);
