/* The beats, rhythm and pacing protocols of a whole file. What has been saved is used, and what has
 * to be scanned is saved. @progress may be NULL. Any thread. */
#pragma once

#include "scan/saved.h"

/* The array of EpBeatTime, with the reference marks of @edits put in. */
GArray *ep_scan_beats (EpRecording *recording, const EpSetup *setup, const EpEdits *edits,
                       const EpProgress *progress, GError **error);

/* The array of EpRhythm; @lead is as for ep_monitor_new(). */
GArray *ep_scan_readings (EpRecording *recording, const EpSetup *setup, gint lead,
                          const EpProgress *progress, GError **error);

/* The array of EpEpisode. */
GArray *ep_scan_episodes (EpRecording *recording, const EpSetup *setup, const EpProgress *progress,
                          GError **error);

/* Fills in the pacing of @scan, going by @beats, as ep_scan_beats() gave them. */
gboolean ep_scan_pacing (EpRecording *recording, const EpSetup *setup, const GArray *beats,
                         EpScanned *scan, const EpProgress *progress, GError **error);
