/* Which leads a view shows, and how large. */
#pragma once

#include "engine/trace-feed.h"
#include "ui/model/view-state.h"

typedef struct {
  guint leads[EP_MAX_LANES];
  guint n_lanes;
  guint chosen;
  EpText page; /* NULL where the lanes are no page of the set-up */
} EpViewLanes;

/* How a lead fills its lane, in its own unit. */
typedef struct {
  gdouble range; /* the lane's height; NaN until it has been fitted */
  gdouble centre;
  gboolean by_hand;
} EpLeadScale;

const EpViewLanes *ep_view_lanes (const EpViewState *self);
/* The lead in the chosen lane. */
guint ep_view_lead (const EpViewState *self);
/* An index into the colours of traces. A catheter's leads share one. */
guint ep_view_colour (const EpViewState *self, guint lane);

void ep_view_choose_lane (EpViewState *self, guint lane);
void ep_view_set_n_lanes (EpViewState *self, guint n_lanes);
void ep_view_set_lane (EpViewState *self, guint lane, guint lead);
/* Chooses the lane that shows @lead, having put it in one if need be. */
void ep_view_show_lead (EpViewState *self, guint lead);
void ep_view_scroll_channels (EpViewState *self, gint steps, gboolean by_pages);

/* The names of the set-up's pages, in order. */
GPtrArray *ep_view_pages (const EpViewState *self);
void ep_view_show_page (EpViewState *self, guint index);
/* Makes the lanes the page @name of the set-up; and deletes the page that they are. */
void ep_view_save_page (EpViewState *self, const char *name);
void ep_view_delete_page (EpViewState *self);

const EpLeadScale *ep_view_scale (const EpViewState *self, guint lead);
/* For automatic scaling, which happens while a frame is prepared and so is not announced. */
void ep_view_fit_scale (EpViewState *self, guint lead, const EpLeadScale *scale);
/* Makes the trace of the chosen lane taller by @factor. */
void ep_view_magnify (EpViewState *self, gdouble factor);
