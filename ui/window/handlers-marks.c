/* The actions that change marks, and what is mapped. */
#include "ui/window/handlers.h"

#define US_PER_S 1e6

/* Freezes, and returns the cursor; NaN, having said so, where there is none. */
static gdouble
need_cursor (EpContext *context)
{
  ep_view_freeze (context->view);
  if (isnan (ep_view_time (context->view)->cursor_sample))
    ep_document_say (context->document, "%s", _ ("Click a trace first, to place the cursor"));
  return ep_view_time (context->view)->cursor_sample;
}

void
ep_do_mark (EpContext *context)
{
  EpViewState *view = context->view;
  const EpBeat *beat = ep_view_beat (view);
  const gdouble sample = need_cursor (context);
  if (!isnan (sample) && ep_view_waves (view) != NULL)
    ep_view_move_activation (view, ep_view_lead (view), ep_view_chosen_activation (view), sample,
                             FALSE);
  else if (!isnan (sample))
    ep_view_set_mark (view, beat->time.sample, ep_view_lead (view), sample, FALSE);
}

void
ep_do_unmark (EpContext *context)
{
  EpViewState *view = context->view;
  const EpBeat *beat = ep_view_beat (view);
  if (ep_view_waves (view) != NULL && isnan (ep_view_chosen_activation (view)))
    ep_document_say (context->document, "%s", _ ("Click the activation to remove first"));
  else if (ep_view_waves (view) != NULL)
    ep_view_move_activation (view, ep_view_lead (view), ep_view_chosen_activation (view), NAN,
                             FALSE);
  else if (beat->marks[ep_view_lead (view)].status == EP_STATUS_MANUAL)
    ep_view_set_mark (view, beat->time.sample, ep_view_lead (view), NAN, FALSE);
  else
    ep_document_say (context->document, "%s", _ ("The chosen lane's mark was not set by hand"));
}

void
ep_do_reference (EpContext *context)
{
  const gdouble sample = need_cursor (context);
  if (!isnan (sample))
    ep_document_say (context->document, "%s",
                     ep_view_toggle_beat (context->view, offsetof (EpEdits, references), sample)
                         ? _ ("Reference mark placed")
                         : _ ("Reference mark removed"));
}

void
ep_do_next_doubtful (EpContext *context)
{
  EpViewState *view = context->view;
  ep_view_freeze (view);
  const EpBeat *beat = ep_view_beat (view);
  const gint lead = ep_beat_next_doubtful (beat, (gint) ep_view_lead (view));
  if (lead < 0) {
    ep_document_say (context->document, "%s", _ ("This beat has no doubtful mark"));
    return;
  }
  const char *reason = beat->marks[lead].reason;
  ep_document_say (context->document, "%s: %s",
                   ep_setup_lead (ep_view_setup (view), (guint) lead)->name,
                   reason != NULL ? reason : _ ("doubtful"));
  ep_view_show_lead (view, (guint) lead);
}

static void
nudge_caliper (EpViewState *view, gdouble shift_samples)
{
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_workspace (view)->edits);
  EpCaliper *caliper
      = &g_array_index (edits->calipers, EpCaliper, ep_view_selection (view)->caliper);
  caliper->to_sample += shift_samples;
  caliper->amplitude = NAN;
  ep_document_edit (ep_view_document (view), edits, FALSE);
}

void
ep_do_nudge (EpContext *context, gint shift_us)
{
  EpViewState *view = context->view;
  const EpBeat *beat = ep_view_beat (view);
  const gdouble rate_hz = ep_document_rate_hz (context->document);
  const gdouble shift_samples = shift_us / US_PER_S * rate_hz;
  if (!ep_view_is_frozen (view)) {
    ep_view_freeze (view);
    return;
  }
  if (ep_view_selection (view)->measuring && ep_view_selection (view)->caliper >= 0) {
    nudge_caliper (view, shift_samples);
    return;
  }
  const guint lead = ep_view_lead (view);
  if (ep_view_waves (view) != NULL) {
    const gdouble from = ep_view_chosen_activation (view);
    if (!isnan (from)) {
      ep_view_move_activation (view, lead, from, from + shift_samples, FALSE);
      return;
    }
    beat = NULL;
  }
  gdouble sample = beat != NULL ? beat->marks[lead].sample : (gdouble) NAN;
  /* A key that repeats is ahead of the analysis. */
  const GArray *marks = context->document->workspace->edits->marks;
  for (guint i = 0; beat != NULL && i < marks->len; i++) {
    const EpMarkEdit *edit = &g_array_index (marks, EpMarkEdit, i);
    if (edit->lead == (gint) lead
        && fabs (edit->beat_sample - beat->time.sample) <= EP_EDIT_REACH_MS * rate_hz / 1000)
      sample = edit->sample;
  }
  if (beat != NULL && !isnan (sample)) {
    ep_view_set_mark (view, beat->time.sample, lead, sample + shift_samples, FALSE);
    return;
  }
  /* Without a mark the keys move the cursor, so that F3 can place one. */
  ep_view_point_at (view, ep_view_time (view)->beat_sample, ep_view_moment (view) + shift_samples);
}

void
ep_do_exclude_lead (EpContext *context)
{
  ep_view_toggle_lead (context->view, ep_view_lead (context->view));
}

gboolean
ep_is_lead_excluded (const EpContext *context)
{
  const guint lead = ep_view_lead (context->view);
  const EpBeat *beat = ep_view_beat (context->view);
  return ep_setup_lead (ep_view_setup (context->view), lead)->use == EP_USE_EXCLUDED
         || (beat != NULL && beat->marks[lead].status == EP_STATUS_BAD);
}

void
ep_do_exclude_beat (EpContext *context)
{
  ep_view_freeze (context->view);
  ep_view_toggle_beat (context->view, offsetof (EpEdits, excluded_beats),
                       ep_view_beat (context->view)->time.sample);
}

gboolean
ep_is_beat_excluded (const EpContext *context)
{
  return ep_view_results (context->view)->excluded;
}

static gint
shape_at (const GArray *beats, gdouble sample)
{
  const gint index = ep_beats_nearest (beats, sample);
  return index >= 0 ? g_array_index (beats, EpBeatTime, index).shape : -1;
}

void
ep_do_exclude_shape (EpContext *context)
{
  const EpWorkspace *workspace = context->document->workspace;
  const EpBeatTime time = ep_view_beat (context->view)->time;
  gdouble sample = time.sample;
  for (guint i = 0; i < workspace->edits->excluded_shapes->len; i++) {
    const gdouble example = g_array_index (workspace->edits->excluded_shapes, EpBeatEdit, i).sample;
    sample = shape_at (workspace->beats, example) == shape_at (workspace->beats, time.sample)
                 ? example
                 : sample;
  }
  const gboolean out
      = ep_view_toggle_beat (context->view, offsetof (EpEdits, excluded_shapes), sample);
  ep_document_say (context->document, "%s",
                   out ? _ ("Beats of this shape are left out")
                       : _ ("Beats of this shape are put back"));
}

void
ep_do_only_shape (EpContext *context)
{
  EpMapOptions options = *ep_view_map_options (context->view);
  options.shape_sample
      = isnan (options.shape_sample) ? ep_view_beat (context->view)->time.sample : (gdouble) NAN;
  ep_view_set_map_options (context->view, &options);
}

gboolean
ep_is_only_shape (const EpContext *context)
{
  return !isnan (ep_view_map_options (context->view)->shape_sample);
}

void
ep_do_undo (EpContext *context, gint redo)
{
  ep_document_undo (context->document, redo);
}
