/* The rhythm monitor, which serves the window, the log, the report and `epicard rhythm`. It works
 * from the past alone, however the stream is cut into blocks. It is an aid to the study, and no
 * patient monitor. */
#pragma once

#include "core/recording.h"
#include "rhythm/episodes.h"

typedef struct EpMonitor EpMonitor;

/* Listens to @lead. With EP_REFERENCE_AUTO, and whatever the maps are timed by, that is the surface
 * ECG, or else a ventricular catheter, or else the maps' reference. Its first reading follows
 * @first_sample. */
EpMonitor *ep_monitor_new (const EpStream *stream, const EpSetup *setup, gint lead,
                           gint64 first_sample);
void ep_monitor_free (EpMonitor *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpMonitor, ep_monitor_free)

/* @setup with the reference that the monitor listens to. */
EpSetup *ep_monitor_listening (const EpSetup *setup, gint lead);

/* The only channels that it reads, in rising order. */
const guint *ep_monitor_channels (const EpMonitor *self, guint *n_channels);

/* Whether monitors made from the two would say the same. */
gboolean ep_monitor_same (const EpSetup *first, const EpSetup *second);

/* Appends to the array of EpRhythm @readings those up to the end of @block. Over a gap they say
 * that no lead can be read, and after a minute of it they pause. A block of no samples brings them
 * up to its start. */
void ep_monitor_push (EpMonitor *self, const EpBlock *block, GArray *readings);

/* The same, for a caller that runs a detector of ep_monitor_listening() itself: @beats are those
 * that it gave for @block, which must not go past the next reading. */
void ep_monitor_push_with_beats (EpMonitor *self, const EpBlock *block, const GArray *beats,
                                 GArray *readings);

/* Reads from where it stands up to sample @end of @recording, and pushes that. */
gboolean ep_monitor_scan (EpMonitor *self, EpRecording *recording, gint64 end, GArray *readings,
                          const EpProgress *progress, GError **error);
