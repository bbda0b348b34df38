/* The actions that change marks, and what is mapped. */
#include "ui/window/deeds.h"

#define US_PER_S 1e6

/* Freezes, and returns the cursor; NaN, having said so, where there is none. */
static gdouble
need_cursor (EpStage *stage)
{
  ep_view_state_freeze (stage->viewer);
  if (isnan (stage->viewer->cursor_sample))
    ep_document_say (stage->document, "%s", _ ("Click a trace first, to place the cursor"));
  return stage->viewer->cursor_sample;
}

void
ep_do_mark (EpStage *stage)
{
  EpViewState *viewer = stage->viewer;
  const EpBeat *beat = ep_view_state_beat (viewer);
  const gdouble sample = need_cursor (stage);
  if (!isnan (sample))
    ep_view_state_set_mark (viewer, beat->time.sample, ep_view_state_lead (viewer), sample, FALSE);
}

void
ep_do_unmark (EpStage *stage)
{
  EpViewState *viewer = stage->viewer;
  const EpBeat *beat = ep_view_state_beat (viewer);
  if (beat->marks[ep_view_state_lead (viewer)].status == EP_STATUS_MANUAL)
    ep_view_state_set_mark (viewer, beat->time.sample, ep_view_state_lead (viewer), NAN, FALSE);
  else
    ep_document_say (stage->document, "%s", _ ("The chosen lane's mark was not set by hand"));
}

void
ep_do_reference (EpStage *stage)
{
  const gdouble sample = need_cursor (stage);
  if (!isnan (sample))
    ep_document_say (
        stage->document, "%s",
        ep_view_state_toggle_beat (stage->viewer, offsetof (EpEdits, references), sample)
            ? _ ("Reference mark placed")
            : _ ("Reference mark removed"));
}

void
ep_do_next_doubtful (EpStage *stage)
{
  EpViewState *viewer = stage->viewer;
  ep_view_state_freeze (viewer);
  const EpBeat *beat = ep_view_state_beat (viewer);
  const gint lead = ep_beat_next_doubtful (beat, (gint) ep_view_state_lead (viewer));
  if (lead < 0) {
    ep_document_say (stage->document, "%s", _ ("This beat has no doubtful mark"));
    return;
  }
  const char *reason = beat->marks[lead].reason;
  ep_document_say (stage->document, "%s: %s",
                   ep_setup_lead (ep_view_state_setup (viewer), (guint) lead)->name,
                   reason != NULL ? reason : _ ("doubtful"));
  ep_view_state_show_lead (viewer, (guint) lead);
}

static void
nudge_caliper (EpViewState *viewer, gdouble shift_samples)
{
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_state_workspace (viewer)->edits);
  EpCaliper *caliper = &g_array_index (edits->calipers, EpCaliper, viewer->caliper);
  caliper->to_sample += shift_samples;
  caliper->amplitude = NAN;
  ep_document_edit (viewer->document, edits, FALSE);
}

void
ep_do_nudge (EpStage *stage, gint shift_us)
{
  EpViewState *viewer = stage->viewer;
  const EpBeat *beat = ep_view_state_beat (viewer);
  const gdouble rate_hz = ep_document_rate_hz (stage->document);
  const gdouble shift_samples = shift_us / US_PER_S * rate_hz;
  if (viewer->motion != EP_MOTION_FROZEN) {
    ep_view_state_freeze (viewer);
    return;
  }
  if (viewer->measuring && viewer->caliper >= 0) {
    nudge_caliper (viewer, shift_samples);
    return;
  }
  const guint lead = ep_view_state_lead (viewer);
  gdouble sample = beat != NULL ? beat->marks[lead].sample : (gdouble) NAN;
  /* A key that repeats is ahead of the analysis. */
  const GArray *marks = stage->document->workspace->edits->marks;
  for (guint i = 0; beat != NULL && i < marks->len; i++) {
    const EpMarkEdit *edit = &g_array_index (marks, EpMarkEdit, i);
    if (edit->lead == (gint) lead
        && fabs (edit->beat_sample - beat->time.sample) <= EP_EDIT_REACH_MS * rate_hz / 1000)
      sample = edit->sample;
  }
  if (beat != NULL && !isnan (sample)) {
    ep_view_state_set_mark (viewer, beat->time.sample, lead, sample + shift_samples, FALSE);
    return;
  }
  /* Without a mark the keys move the cursor, so that F3 can place one. */
  viewer->cursor_sample = ep_view_state_moment (viewer) + shift_samples;
  ep_view_state_changed (viewer, EP_CHANGE_POSITION);
}

void
ep_do_exclude_lead (EpStage *stage)
{
  ep_view_state_toggle_lead (stage->viewer, ep_view_state_lead (stage->viewer));
}

gboolean
ep_is_lead_excluded (const EpStage *stage)
{
  const guint lead = ep_view_state_lead (stage->viewer);
  const EpBeat *beat = ep_view_state_beat (stage->viewer);
  return ep_setup_lead (ep_view_state_setup (stage->viewer), lead)->use == EP_USE_EXCLUDED
         || (beat != NULL && beat->marks[lead].status == EP_STATUS_BAD);
}

void
ep_do_exclude_beat (EpStage *stage)
{
  ep_view_state_freeze (stage->viewer);
  ep_view_state_toggle_beat (stage->viewer, offsetof (EpEdits, excluded_beats),
                             ep_view_state_beat (stage->viewer)->time.sample);
}

gboolean
ep_is_beat_excluded (const EpStage *stage)
{
  return stage->viewer->results->excluded;
}

static gint
shape_at (const GArray *beats, gdouble sample)
{
  const gint index = ep_beats_nearest (beats, sample);
  return index >= 0 ? g_array_index (beats, EpBeatTime, index).shape : -1;
}

void
ep_do_exclude_shape (EpStage *stage)
{
  const EpWorkspace *workspace = stage->document->workspace;
  const EpBeatTime time = ep_view_state_beat (stage->viewer)->time;
  gdouble sample = time.sample;
  for (guint i = 0; i < workspace->edits->excluded_shapes->len; i++) {
    const gdouble example = g_array_index (workspace->edits->excluded_shapes, EpBeatEdit, i).sample;
    sample = shape_at (workspace->beats, example) == time.shape ? example : sample;
  }
  const gboolean out
      = ep_view_state_toggle_beat (stage->viewer, offsetof (EpEdits, excluded_shapes), sample);
  ep_document_say (stage->document, "%s",
                   out ? _ ("Beats of this shape are left out")
                       : _ ("Beats of this shape are put back"));
}

void
ep_do_only_shape (EpStage *stage)
{
  EpViewState *viewer = stage->viewer;
  viewer->shape = viewer->shape < 0 ? ep_view_state_beat (viewer)->time.shape : -1;
  ep_view_state_changed (viewer, EP_CHANGE_OPTIONS);
}

gboolean
ep_is_only_shape (const EpStage *stage)
{
  return stage->viewer->shape >= 0;
}

void
ep_do_undo (EpStage *stage, gint redo)
{
  ep_document_undo (stage->document, redo);
}
