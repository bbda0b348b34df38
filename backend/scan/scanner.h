/* One pass over a recording that finds its beats, its rhythm and its pacing protocols. The results
 * do not depend on the steps that it takes, nor on the number of threads. One caller at a time. */
#pragma once

#include "scan/saved.h"

/* The protocols stay this far behind the search for beats, which by then has settled them all. */
#define EP_BEATS_SETTLED_S 5.0

typedef enum {
  EP_SCAN_BEATS = 1 << 0,
  EP_SCAN_READINGS = 1 << 1,
  EP_SCAN_PACING = 1 << 2, /* by the beats as detected, which it then finds too */
  EP_SCAN_ALL = EP_SCAN_BEATS | EP_SCAN_READINGS | EP_SCAN_PACING,
} EpScanParts;

typedef struct EpScanner EpScanner;

/* @lead is as for ep_monitor_new(). */
EpScanner *ep_scanner_new (EpRecording *recording, const EpSetup *setup, gint lead,
                           EpScanParts parts);
void ep_scanner_free (EpScanner *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpScanner, ep_scanner_free)

/* Whether the monitor goes by the very beats that @setup gives, so that one search serves both. */
gboolean ep_scanner_shares_beats (const EpRecording *recording, const EpSetup *setup, gint lead);

/* Goes on up to sample @end, on the calling thread. */
gboolean ep_scanner_advance (EpScanner *self, gint64 end, GError **error);

/* The array of EpBeatTime so far. */
const GArray *ep_scanner_beats (const EpScanner *self);

/* Goes on to the end of the recording, with a second thread that reads and finds the beats, and
 * fills in the parts of @scan that it was made for. */
gboolean ep_scanner_finish (EpScanner *self, EpScanned *scan, const EpProgress *progress,
                            GError **error);
