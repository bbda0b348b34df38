/* The source that another machine's `epicard serve` acquires. */
#pragma once

#include "core/event.h"
#include "core/patient.h"
#include "sources/remote/line.h"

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

  /* Of its study. */
  gboolean shares_study;  /* this client has joined it, and the server still has it */
  gboolean next_patient;  /* the server has gone on to another, so this source has ended */
  gboolean keeps_entries; /* it has a file or a folder to keep them in */
  gboolean has_recorded;
  gint64 first_recorded;
  gint64 revision; /* of its edits */
  EpText study;    /* names it in requests */
} EpRemoteState;

/* These take any source, and any thread. */
EpRemoteState ep_remote_state (const EpSource *source);

/* Puts a source that has just been opened on the clock of its server's study, so that they can
 * share edits. FALSE for any other source, and for a server that is too old. */
gboolean ep_remote_join_study (EpSource *source);

/* For more lines to the server of the remote @source. It lasts as long as the source. */
const EpPeer *ep_remote_peer (const EpSource *source);

/* Asks the server to end its study, and to start one for @patient. */
void ep_remote_next_patient (const EpSource *source, const EpPatient *patient);

/* Asks the server to start or to end its recording. */
void ep_remote_record (const EpSource *source, gboolean on);

/* Copies the operator's @event into the server's log, where this client has control. A client that
 * shares the study sends it with its edits instead. */
void ep_remote_log (const EpSource *source, const EpEvent *event);

/* Whether the server would now obey the source's control number @index. */
gboolean ep_remote_allows (const EpRemoteState *state, guint index);
