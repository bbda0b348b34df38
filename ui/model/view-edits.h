/* The edits that several widgets make. */
#pragma once

#include "ui/model/view-state.h"

/* A @sample of NaN gives the mark back to the analysis. */
void ep_view_set_mark (EpViewState *self, gdouble beat_sample, guint lead, gdouble sample,
                       gboolean amend);
/* Leaves @lead off the map, or puts it back even if it is found faulty. */
void ep_view_toggle_lead (EpViewState *self, guint lead);
/* Adds @sample to the list of EpBeatEdit at @offset in EpEdits, or takes it out. Returns which. */
gboolean ep_view_toggle_beat (EpViewState *self, gsize offset, gdouble sample);
/* Appends @record to the list at @offset in EpEdits. Where that lies outside every session of a
 * running source, recording starts, so that it is kept. */
void ep_view_keep (EpViewState *self, gsize offset, gconstpointer record);

/* "412 ms, 146 bpm, 0.52 mV". */
char *ep_caliper_text (const EpCaliper *caliper, const EpSetup *setup, gdouble rate_hz);
