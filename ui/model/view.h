/* The whole of a view's state, which is what widgets include. */
#pragma once

#include "ui/model/view-activations.h"
#include "ui/model/view-edits.h"
#include "ui/model/view-lanes.h"
#include "ui/model/view-map-options.h"
#include "ui/model/view-selection.h"
#include "ui/model/view-time.h"

EpViewState *ep_view_new (EpDocument *document);
/* A view of lead II, or else of a lead that the beats are found in, which stays live and is slow.
 */
EpViewState *ep_view_new_strip (EpDocument *document);
/* A view that has the lanes and the sweep of @leader, but keeps its own time. */
EpViewState *ep_view_new_follower (EpViewState *leader);
