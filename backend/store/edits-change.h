/* A change is two versions of some edits: before it and after it. Saving, following another window
 * and undoing all apply a change to a third version, so none overwrites what others have done. */
#pragma once

#include "core/recording.h"

/* @edits with what differs between @before and @after. Where both have changed one thing, the
 * change wins; applying it twice does no more. It is a reference to @edits where nothing changes.
 * @recording gives the rate, and the set-up of edits that have none. */
EpEdits *ep_edits_apply_change (const EpEdits *before, const EpEdits *after, const EpEdits *edits,
                                const EpRecording *recording);

gboolean ep_edits_differ (const EpEdits *first, const EpEdits *second,
                          const EpRecording *recording);

/* Brings the `withdrawn` of @edits, which have had a change applied, up to date with it. A closed
 * session is never written again, so it may still hold an entry that the change has taken out. */
void ep_edits_note_withdrawals (EpEdits *edits, const EpEdits *before, const EpEdits *after,
                                gdouble rate_hz);

/* A change as text, without what the two versions have in common; and back. */
char *ep_edits_change_print (const EpEdits *before, const EpEdits *after,
                             const EpRecording *recording);
gboolean ep_edits_change_parse (const char *text, const EpStream *stream, EpEdits **before,
                                EpEdits **after, GError **error);
