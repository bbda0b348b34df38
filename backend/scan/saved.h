/* What earlier scans of whole recordings have found: in a session that its recorder scanned, or in
 * the cache. With EPICARD_RESCAN=1 none is used. Any thread. */
#pragma once

#include "core/recording.h"
#include "ep-study/protocols.h"

/* What the pacing protocols of a recording have found. */
typedef struct {
  GArray *events;  /* EpEvent */
  GArray *stimuli; /* EpNamedStimulus */
  EpProtocolSummary summary;
} EpPacingFound;

/* Start from { 0 }. A part that is NULL is not known. */
typedef struct {
  GArray *beats;    /* EpBeatTime, as detected */
  GArray *readings; /* EpRhythm */
  EpPacingFound pacing;
} EpScanned;

void ep_scanned_clear (EpScanned *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EpScanned, ep_scanned_clear)

/* Gives @pacing a copy of @events, and of what else @protocols have found. */
void ep_pacing_take (EpPacingFound *pacing, const EpProtocols *protocols, const GArray *events);

/* These fill in one part of @scan, and return whether it was saved. The damage that its scan met is
 * noted in @recording again.
 *
 * A session that has been copied or written to may be damaged since its scan. That scan is used
 * only with a @check, through which a search of all the samples then reports, once. */
gboolean ep_saved_beats (EpRecording *recording, const EpSetup *setup, const EpProgress *check,
                         EpScanned *scan);
gboolean ep_saved_readings (EpRecording *recording, const EpSetup *setup, gint lead,
                            const EpProgress *check, EpScanned *scan);
gboolean ep_saved_pacing (EpRecording *recording, const EpSetup *setup, const GArray *beats,
                          const EpProgress *check, EpScanned *scan);

/* Puts the known parts of @scan in the cache. Its readings listened to @lead, and its protocols
 * went by @beats. */
void ep_scan_save (const EpScanned *scan, EpRecording *recording, const EpSetup *setup, gint lead,
                   const GArray *beats);

/* The whole of @scan, for ep_session_add_scan(). */
GBytes *ep_scan_for_session (const EpScanned *scan, EpRecording *recording, const EpSetup *setup);
