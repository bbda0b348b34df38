#include "ui/model/view-private.h"

void
ep_view_place_probe (EpViewState *self, gdouble place)
{
  const EpArray *ring = ep_view_ring (self);
  gfloat position_mm[3] = { NAN, NAN, NAN };
  self->selection.probe_place = place < ring->leads->len ? place : (gdouble) NAN;
  if (!isnan (self->selection.probe_place))
    ep_belt_position (ring, place, position_mm);
  for (guint i = 0; i < 3; i++)
    self->selection.probe_mm[i] = position_mm[i];
  ep_view_changed (self, EP_CHANGE_OPTIONS);
}

const EpViewSelection *
ep_view_selection (const EpViewState *self)
{
  return &self->selection;
}

void
ep_view_set_measuring (EpViewState *self, gboolean measuring)
{
  self->selection.measuring = measuring;
  if (measuring)
    ep_view_freeze (self);
  ep_view_changed (self, EP_CHANGE_OPTIONS);
}

void
ep_view_choose_caliper (EpViewState *self, gint index)
{
  if (index == self->selection.caliper)
    return;
  self->selection.caliper = index;
  ep_view_changed (self, EP_CHANGE_OPTIONS);
}

void
ep_view_set_probe (EpViewState *self, const gdouble position_mm[3])
{
  memcpy (self->selection.probe_mm, position_mm, sizeof self->selection.probe_mm);
  ep_view_changed (self, EP_CHANGE_OPTIONS);
}

void
ep_view_reset_selection (EpViewState *self)
{
  self->selection = (EpViewSelection){ self->selection.measuring, -1, { NAN, NAN, NAN }, NAN };
}
