/* The chosen array as the timing graph, the ring and the probe see it. */
#include "ui/model/viewer.h"

EpBelt *
ep_viewer_belt (const EpViewer *self)
{
  return ep_belt_new (ep_viewer_setup (self), self->request.array, ep_viewer_beat (self),
                      ep_viewer_workspace (self)->edits);
}

const EpArray *
ep_viewer_ring (const EpViewer *self)
{
  const EpArray *array = self->request.array >= 0
                             ? ep_setup_array (ep_viewer_setup (self), (guint) self->request.array)
                             : NULL;
  return array != NULL && array->layout->shape == EP_SHAPE_RING ? array : NULL;
}

void
ep_viewer_place_probe (EpViewer *self, gdouble place)
{
  const EpArray *ring = ep_viewer_ring (self);
  gfloat position_mm[3] = { NAN, NAN, NAN };
  self->probe_place = place < ring->leads->len ? place : (gdouble) NAN;
  if (!isnan (self->probe_place))
    ep_belt_position (ring, place, position_mm);
  for (guint i = 0; i < 3; i++)
    self->probe_mm[i] = position_mm[i];
  ep_viewer_changed (self, EP_CHANGE_OPTIONS);
}
