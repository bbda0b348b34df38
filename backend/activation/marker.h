/* Marks the beats of a recording. */
#pragma once

#include "activation/beat.h"

/* Holds what beats share, such as each electrode's neighbours. One thread at a time. */
typedef struct EpMarker EpMarker;

EpMarker *ep_marker_new (EpRecording *recording, const EpSetup *setup);
void ep_marker_free (EpMarker *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpMarker, ep_marker_free)

/* A reference to the EpBeatTime @beats of @recording. One that is cut to a single QRS may give the
 * detector nothing to find: then its beat is put at its first sample. */
GArray *ep_beats_or_clip (GArray *beats, const EpRecording *recording);

/* The samples that marking @time reads: live, wait until its end has arrived. */
EpSpan ep_marker_span (const EpMarker *self, const EpBeatTime *time, EpMarkFlags flags);

/* The leads over @span without their pacing spikes, whose positions go to the EpSpan @spikes. */
EpSignals *ep_marker_read (const EpMarker *self, EpSpan span, GArray **spikes, GError **error);

/* @edits may be NULL. Fails only where the recording cannot be read. */
EpBeat *ep_marker_mark (EpMarker *self, const EpBeatTime *time, const EpEdits *edits,
                        EpMarkFlags flags, GError **error);

/* Works out the origins of @beat again, after its marks were changed. */
void ep_marker_find_origins (const EpMarker *self, EpBeat *beat);

/* Marks the mean of those of the EpBeatTime @beats that have the shape of @beats[@index] and that
 * @edits do not leave out: the @most nearest to it, aligned on their references. The result lies
 * at the time of @beats[@index]. @n_averaged, unless NULL, gets how many there were. */
EpBeat *ep_marker_average (EpMarker *self, const GArray *beats, guint index, guint most,
                           const EpEdits *edits, EpMarkFlags flags, guint *n_averaged,
                           GError **error);
