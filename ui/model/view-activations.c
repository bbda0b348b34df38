#include "ui/model/view-private.h"

gdouble
ep_view_chosen_activation (const EpViewState *self)
{
  const guint lead = ep_view_lead (self);
  const EpBeat *beat = ep_view_beat (self);
  const gdouble cursor = self->time.cursor_sample;
  if (isnan (cursor))
    return beat != NULL && beat->is_wave ? beat->marks[lead].sample : (gdouble) NAN;
  /* A key that repeats is ahead of the analysis. */
  const GArray *edits = ep_view_workspace (self)->edits->activations;
  for (guint i = 0; i < edits->len; i++) {
    const EpActivationEdit *edit = &g_array_index (edits, EpActivationEdit, i);
    if (edit->lead == (gint) lead && edit->sample == cursor)
      return cursor;
  }
  const EpActivation *one = ep_wave_set_nearest (ep_view_waves (self), lead, cursor);
  return one != NULL
                 && fabs (one->sample - cursor) <= EP_EDIT_REACH_MS * ep_view_rate_hz (self) / 1000
             ? one->sample
             : (gdouble) NAN;
}

void
ep_view_move_activation (EpViewState *self, guint lead, gdouble from_sample, gdouble to_sample,
                         gboolean amend)
{
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_workspace (self)->edits);
  ep_edits_move_activation (edits, lead, from_sample, to_sample, ep_view_rate_hz (self));
  ep_document_edit (self->document, edits, amend);
  ep_view_point_at (self, self->time.beat_sample, isnan (to_sample) ? from_sample : to_sample);
}

void
ep_view_choose_activation (EpViewState *self, guint lead, gdouble sample)
{
  const EpWaveSet *waves = ep_view_waves (self);
  const EpActivation *one = waves != NULL ? ep_wave_set_nearest (waves, lead, sample) : NULL;
  ep_view_point_at (self,
                    one != NULL && one->wave >= 0
                        ? ep_wave_set_wave (waves, (guint) one->wave)->start_sample
                        : sample,
                    sample);
}
