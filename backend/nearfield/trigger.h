/* Finds the windows of the near field's beats in a stream, however that is cut into blocks. */
#pragma once

#include "nearfield/nearfield.h"

typedef struct EpNearfieldTrigger EpNearfieldTrigger;

/* @rule must have passed ep_nearfield_rule_check(). */
EpNearfieldTrigger *ep_nearfield_trigger_new (const EpStream *stream, const EpNearfieldRule *rule);
void ep_nearfield_trigger_free (EpNearfieldTrigger *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpNearfieldTrigger, ep_nearfield_trigger_free)

/* What the trigger looks at in @row; NaN in a gap. */
gdouble ep_nearfield_trigger_value (const EpNearfieldTrigger *self, const EpSample *row);

/* Appends to the array of EpSpan @windows each that is complete. A gap cuts a window short. */
void ep_nearfield_trigger_push (EpNearfieldTrigger *self, const EpBlock *block, GArray *windows);

/* A sample ahead of the trigger and the start of any window that ends at @end or later. A file that
 * starts there is cut into the same ticks, and so gives the same windows. */
gint64 ep_nearfield_trigger_lead_in (const EpNearfieldTrigger *self, gint64 end);

/* What must be stored of @window for a replay to find it: with its trigger, if it starts late. */
EpSpan ep_nearfield_trigger_keep (const EpNearfieldTrigger *self, EpSpan window);

/* No samples follow: appends the window that is still open. */
void ep_nearfield_trigger_finish (EpNearfieldTrigger *self, GArray *windows);

/* Pushes @span of @recording. */
gboolean ep_nearfield_trigger_scan (EpNearfieldTrigger *self, EpRecording *recording, EpSpan span,
                                    GArray *windows, const EpProgress *progress, GError **error);

/* Learns how steep beats are from the two seconds after @from, so that what comes before the first
 * is not taken for one. Call it before any other samples. */
gboolean ep_nearfield_trigger_prime (EpNearfieldTrigger *self, EpRecording *recording, gint64 from,
                                     GError **error);
