/* One way of looking at a document's workspace, and what has been analysed for it. Its time, lanes,
 * selection and map options each have a header; view.h includes them all. Each is read through a
 * const pointer and changed through functions, which emit "changed" (EpChange) themselves.
 * Functions need an open workspace unless they only return state. */
#pragma once

#include "engine/map-worker.h"
#include "ui/model/document.h"

/* What a panel turns on for as long as it is on the screen. */
typedef enum {
  EP_FEATURE_TREND = 1 << 0,     /* the beats in ep_view_trend_span() are marked */
  EP_FEATURE_PROBE = 1 << 1,     /* a click on the map chooses the probe's site */
  EP_FEATURE_INTERVALS = 1 << 2, /* an EP study always has it */
  EP_FEATURE_MATCH = 1 << 3,
} EpFeature;

G_DECLARE_FINAL_TYPE (EpViewState, ep_view_state, EP, VIEW_STATE, GObject)

EpDocument *ep_view_document (const EpViewState *self);
/* NULL while nothing is open. */
EpWorkspace *ep_view_workspace (const EpViewState *self);
const EpSetup *ep_view_setup (const EpViewState *self);
gdouble ep_view_rate_hz (const EpViewState *self);
/* Whether it only shows: a strip, or one that has the lanes of another view. */
gboolean ep_view_is_follower (const EpViewState *self);

/* Whether the window is arranged for an EP study, and not for mapping. It is where there are
 * intervals to measure and nothing to map, unless that has been switched. */
gboolean ep_view_is_study (const EpViewState *self);
void ep_view_switch_arrangement (EpViewState *self);
/* Whether the maps and panels stand beside the traces. */
gboolean ep_view_shows_panels (const EpViewState *self);
void ep_view_show_panels (EpViewState *self, gboolean shown);

void ep_view_enable_while_shown (EpViewState *self, EpFeature feature, GtkWidget *widget);
gboolean ep_view_has (const EpViewState *self, EpFeature feature);

/* NULL, or the marks and maps for as many leads as the set-up has. */
const EpMapResults *ep_view_results (const EpViewState *self);
/* The beat on the map, or NULL; and its marks and intervals, or NULL. */
const EpBeat *ep_view_beat (const EpViewState *self);
const EpMarked *ep_view_marked (const EpViewState *self);
/* NULL unless every activation is marked, in place of one for each beat. */
const EpWaveSet *ep_view_waves (const EpViewState *self);
/* The hundred beats round the view that a trend shows. */
EpSpan ep_view_trend_span (const EpViewState *self);
