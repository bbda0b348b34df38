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

/* Whether monitors made from the two would say the same. */
gboolean ep_monitor_same (const EpSetup *first, const EpSetup *second);

/* Appends to the array of EpRhythm @readings those up to the end of @block. Over a gap they say
 * that no lead can be read; a block of no samples brings them up to its start. */
void ep_monitor_push (EpMonitor *self, const EpBlock *block, GArray *readings);

/* Reads from where it stands up to sample @end of @recording, and pushes that. */
gboolean ep_monitor_scan (EpMonitor *self, EpRecording *recording, gint64 end, GArray *readings,
                          const EpProgress *progress, GError **error);

/* Every reading of @recording, as an array of EpRhythm. */
GArray *ep_rhythm_read_all (EpRecording *recording, const EpSetup *setup, gint lead,
                            const EpProgress *progress, GError **error);

/* The same, with the monitor's own choice of lead, as an array of EpEpisode. */
GArray *ep_rhythm_find_episodes (EpRecording *recording, const EpSetup *setup,
                                 const EpProgress *progress, GError **error);
