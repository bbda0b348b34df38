/* The client of a server. remote.c runs it on the acquisition thread, and remote-orders.c is what
 * other threads ask of it. */
#pragma once

#include "sources/remote/remote.h"

enum { EP_LINE_COMMANDS, EP_LINE_DATA, EP_LINE_STATUS, EP_N_LINES };

/* The controls that come before the server's own. */
enum {
  EP_REMOTE_TAKE,
  EP_REMOTE_RELEASE,
  EP_REMOTE_RECORD,
  EP_REMOTE_END_RECORDING,
  EP_REMOTE_START,
  EP_REMOTE_STOP,
  EP_REMOTE_QUIT
};

typedef struct {
  EpSource source;
  EpPeer peer;
  EpLine lines[EP_N_LINES];
  GPtrArray *commands; /* JsonObject: those that wait for their line */
  gboolean awaits_command;
  gboolean wants_control;
  gint64 attached_us;

  char run[40];     /* names the server's sample clock */
  gint64 wanted;    /* the next sample on that clock */
  EpText server;    /* names the server's process; "" for one that has no studies to share */
  gint64 run_start; /* where that run starts on the clock of the study */
  gint64 study_start_us;
  gboolean restarted; /* the server has, since this client joined its study */
  gint64 shift;       /* from that clock to ours */
  gint64 last_sample; /* where its source has ended; otherwise -1 */
  gint64 log_cursor;
  gboolean behind;
  gint64 read_us;
  gint64 status_us;
  gint64 heard_us;
  gint64 polled_us;
  gint64 commanded_us; /* when a command was last in flight */

  gint64 refused_us;
  char refusal[EP_SINK_TEXT_BYTES];
  char warning[EP_SINK_TEXT_BYTES]; /* the server's */
  char shown[EP_SINK_TEXT_BYTES];
  GArray *echoes; /* EpEvent: sent to the server's log, and so not to be taken from it */

  GMutex mutex;      /* for all below */
  GPtrArray *orders; /* JsonObject: commands from other threads */
  EpRemoteState heard;
  char state[2 * EP_SINK_TEXT_BYTES];
} EpRemote;

/* @source as a client, or NULL where it is another kind of source or is closed. */
EpRemote *ep_remote_of (const EpSource *source);

JsonObject *ep_remote_command_new (const char *op);
