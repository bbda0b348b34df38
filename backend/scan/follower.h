/* Scans a session while it is recorded, on a thread of its own, just as a scan of the finished file
 * would. It is for the thread that writes the session. */
#pragma once

#include "core/recording.h"

typedef struct EpFollower EpFollower;

/* The samples are read from @source, whose @first_sample is the session's 0. @stream and @setup are
 * those that the session stores. */
EpFollower *ep_follower_new (EpRecording *source, gint64 first_sample, const EpStream *stream,
                             const EpSetup *setup);
void ep_follower_free (EpFollower *self);

/* The session has got @span, and what it skipped is a gap. The source can give all that lies before
 * sample @readable_end. */
void ep_follower_add (EpFollower *self, EpSpan span, gint64 readable_end);

/* Waits until it is no more than some seconds behind. */
void ep_follower_keep_up (EpFollower *self);

/* An array of the EpBeatTime that it has found since this was last called. */
GArray *ep_follower_take_beats (EpFollower *self);

/* The session has ended at @n_samples, and all is readable. Returns what ep_session_add_scan()
 * takes, or NULL where that is not ready within @patience_us. */
GBytes *ep_follower_finish (EpFollower *self, gint64 n_samples, gint64 patience_us);
