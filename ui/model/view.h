/* The whole of a view's state, which is what widgets include. */
#pragma once

#include "ui/model/view-activations.h"
#include "ui/model/view-edits.h"
#include "ui/model/view-lanes.h"
#include "ui/model/view-map-options.h"
#include "ui/model/view-selection.h"
#include "ui/model/view-time.h"

EpViewState *ep_view_new (EpDocument *document);
/* A view that stays live, with the lanes and the sweep of @leader. */
EpViewState *ep_view_new_follower (EpViewState *leader);
