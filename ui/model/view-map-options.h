/* What a view maps, and how the maps look. */
#pragma once

#include "mapping/belt.h"
#include "render/map-painter.h"
#include "ui/kit/underlay.h"
#include "ui/model/view-state.h"

typedef struct {
  EpMapRequest request;
  gboolean all_arrays;
  gboolean averaged;
  EpWaveMode wave_mode;
  gdouble shape_sample; /* map and step through only the beats of this one's shape; NaN for all */
  gdouble other_sample; /* the beat that is held for comparison, or NaN */
  EpPalette palette;
  gboolean timing_bars;
  EpAlignment alignment; /* of the picture under the map */
} EpMapOptions;

/* To change them, change a copy and hand that back. */
const EpMapOptions *ep_view_map_options (const EpViewState *self);
void ep_view_set_map_options (EpViewState *self, const EpMapOptions *options);
void ep_view_choose_array (EpViewState *self, gint array);

/* The picture that lies under a flat map, or NULL. */
GdkTexture *ep_view_underlay (const EpViewState *self);
void ep_view_set_underlay (EpViewState *self, GdkTexture *picture);

/* The chosen array, whatever its shape, with the beat on the map. The caller frees it. */
EpBelt *ep_view_belt (const EpViewState *self);
/* The chosen array where it is a belt, or NULL. */
const EpArray *ep_view_ring (const EpViewState *self);
