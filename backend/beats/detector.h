/* The streaming beat detector. Its beats do not depend on how the stream is cut into blocks. */
#pragma once

#include "core/recording.h"

/* A detector that starts this long before a beat finds it as one that has always run does. */
#define EP_DETECTOR_WARM_UP_S 5.0

typedef struct EpDetector EpDetector;

/* Listens to the reference that the rules of @setup name. */
EpDetector *ep_detector_new (const EpStream *stream, const EpSetup *setup);
void ep_detector_free (EpDetector *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpDetector, ep_detector_free)

/* Whether detectors made from the two would find the same beats. */
gboolean ep_detector_same (const EpSetup *first, const EpSetup *second);

/* The only channels that it reads, in rising order. */
const guint *ep_detector_channels (const EpDetector *self, guint *n_channels);

/* Fills in at most @most of the leads that it would listen to, and returns how many. */
guint ep_detector_choose_leads (const EpSetup *setup, guint *leads, guint most);

/* The lead to show as the reference; -1 where it listens to all together, or to none. */
gint ep_detector_reference_lead (const EpSetup *setup);

/* Appends the beats that @block settles to the array of EpBeatTime @beats. */
void ep_detector_push (EpDetector *self, const EpBlock *block, GArray *beats);

/* The stream has ended: appends the beats that were still waiting. */
void ep_detector_finish (EpDetector *self, GArray *beats);

/* The beats of @detected with the reference marks of @edits put in, each in place of a detected one
 * close to it, and the cycles worked out again. */
GArray *ep_beats_with_edits (const GArray *detected, const EpEdits *edits, gdouble rate_hz);

/* Whether the operator has left @beats[@index] out, alone or with its shape. */
gboolean ep_beat_is_excluded (const GArray *beats, guint index, const EpEdits *edits,
                              gdouble rate_hz);

/* Every beat of @recording within @span, as an array of EpBeatTime. */
GArray *ep_beats_detect (EpRecording *recording, const EpSetup *setup, EpSpan span,
                         const EpProgress *progress, GError **error);

/* The time of @beats[@index] to mark it with: where it has no cycle, it borrows the next one's, so
 * that its window holds no second beat. */
EpBeatTime ep_beats_time (const GArray *beats, guint index);
