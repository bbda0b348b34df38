/* The chosen array as the timing graph, the ring and the probe see it. */
#include "ui/model/view-state.h"

EpBelt *
ep_view_state_belt (const EpViewState *self)
{
  return ep_belt_new (ep_view_state_setup (self), self->request.array, ep_view_state_beat (self),
                      ep_view_state_workspace (self)->edits);
}

const EpArray *
ep_view_state_ring (const EpViewState *self)
{
  const EpArray *array = self->request.array >= 0 ? ep_setup_array (ep_view_state_setup (self),
                                                                    (guint) self->request.array)
                                                  : NULL;
  return array != NULL && array->layout->shape == EP_SHAPE_RING ? array : NULL;
}

void
ep_view_state_place_probe (EpViewState *self, gdouble place)
{
  const EpArray *ring = ep_view_state_ring (self);
  gfloat position_mm[3] = { NAN, NAN, NAN };
  self->probe_place = place < ring->leads->len ? place : (gdouble) NAN;
  if (!isnan (self->probe_place))
    ep_belt_position (ring, place, position_mm);
  for (guint i = 0; i < 3; i++)
    self->probe_mm[i] = position_mm[i];
  ep_view_state_changed (self, EP_CHANGE_OPTIONS);
}
