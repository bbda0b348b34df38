#include "ui/model/view-private.h"

const EpMapOptions *
ep_view_map_options (const EpViewState *self)
{
  return &self->map;
}

void
ep_view_set_map_options (EpViewState *self, const EpMapOptions *options)
{
  self->map = *options;
  ep_view_changed (self, EP_CHANGE_OPTIONS);
}

void
ep_view_choose_array (EpViewState *self, gint array)
{
  self->map.request.array = array;
  ep_view_changed (self, EP_CHANGE_OPTIONS);
}

GdkTexture *
ep_view_underlay (const EpViewState *self)
{
  return self->underlay;
}

void
ep_view_set_underlay (EpViewState *self, GdkTexture *picture)
{
  g_set_object (&self->underlay, picture);
  ep_view_changed (self, EP_CHANGE_OPTIONS);
}

void
ep_view_reset_map_options (EpViewState *self)
{
  self->map = (EpMapOptions){ .request = { EP_MAP_ACTIVATION, 0, FALSE, NAN, NAN, NAN, NAN },
                              .all_arrays = ep_view_setup (self)->arrays->len > 1,
                              .shape_sample = NAN,
                              .other_sample = NAN,
                              .palette = self->map.palette,
                              .timing_bars = self->map.timing_bars,
                              .alignment = EP_FIRST_ALIGNMENT };
  g_clear_object (&self->underlay);
}

EpBelt *
ep_view_belt (const EpViewState *self)
{
  const EpMapResults *results = self->results;
  const gint array = self->map.request.array;
  if (results != NULL && array < (gint) results->setup->arrays->len)
    return ep_belt_new (results->setup, array, results->beat, results->edits);
  return ep_belt_new (ep_view_setup (self), array, NULL, NULL);
}

const EpArray *
ep_view_ring (const EpViewState *self)
{
  const EpArray *array
      = self->map.request.array >= 0
            ? ep_setup_array (ep_view_setup (self), (guint) self->map.request.array)
            : NULL;
  return array != NULL && array->layout->shape == EP_SHAPE_RING ? array : NULL;
}
