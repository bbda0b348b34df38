/* Recognises pacing protocols as a study goes on. What it finds does not depend
 * on how the work is cut into steps. */
#pragma once

#include "core/recording.h"
#include "ep-study/findings.h"

/* One thread at a time. */
typedef struct EpProtocols EpProtocols;

/* It starts at what @recording, which may grow, holds first. */
EpProtocols *ep_protocols_new (EpRecording *recording, const EpSetup *setup);
void ep_protocols_free (EpProtocols *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpProtocols, ep_protocols_free)

/* Does a few ms of work, and appends what that settles to the sorted array of EpEvent @events.
 * @beats holds every EpBeatTime before @settled_sample; live, that is about a second before the
 * newest sample. With @ended, nothing will follow it. Sets *@more where another step has work to
 * do at once. Fails only where the recording cannot be read. */
gboolean ep_protocols_step (EpProtocols *self, const GArray *beats, gint64 settled_sample,
                            gboolean ended, GArray *events, gboolean *more, GError **error);

/* It changes only in a step that appends an event. */
const EpProtocolSummary *ep_protocols_summary (const EpProtocols *self);

/* A stimulus as a stimulator names it. */
typedef struct {
  gdouble sample;
  guint number;        /* 1 for S1, the drive; 2 for S2, the first extrastimulus */
  gdouble coupling_ms; /* since the one before; NaN for the first of a train */
} EpNamedStimulus;

/* The EpNamedStimulus so far, in order. The last few may be renamed when another is added. */
const GArray *ep_protocols_stimuli (const EpProtocols *self);

/* For a recording that grows: a new array of the same, and of those that have come since. The scan
 * waits a second or two for the beats, which is too late to label a stimulus on the screen. */
GArray *ep_protocols_stimuli_so_far (const EpProtocols *self);

/* The sample up to which it has looked at the signal. */
gint64 ep_protocols_reached (const EpProtocols *self);
