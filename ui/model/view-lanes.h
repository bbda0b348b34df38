/* Which leads a view shows, and how large. */
#pragma once

#include "engine/trace-feed.h"
#include "ui/model/view-state.h"

#define EP_SURFACE_MM_MV 10

typedef struct {
  guint leads[EP_MAX_LANES];
  guint n_lanes;
  guint chosen;
  EpText page;           /* NULL where the lanes are no page of the set-up */
  gdouble surface_mm_mv; /* the gain that the surface leads share */
} EpViewLanes;

/* How a lead fills its lane, in its own unit. */
typedef struct {
  gdouble range; /* the lane's height; NaN until it has been fitted */
  gdouble centre;
  gboolean by_hand;
  gdouble baseline; /* where the trace rests; a change of gain leaves that in its place */
} EpLeadScale;

typedef enum {
  EP_CLIP_USUAL, /* at the middle of the next lanes; a calibrated lead is not clipped */
  EP_CLIP_LANE,
  EP_CLIP_NONE,
} EpClip;

/* What the operator has chosen for a lead's trace. */
typedef struct {
  gint clip;       /* an EpClip */
  gint colour;     /* one more than its index into the colours of traces; 0 for the usual one */
  gboolean cycles; /* its own cycle lengths stand between its deflections */
} EpTraceStyle;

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
/* Takes a lane out, and puts it back as lane @to. */
void ep_view_move_lane (EpViewState *self, guint from, guint to);
/* Shows the surface leads; or the lanes that they took the place of. */
void ep_view_toggle_twelve_lead (EpViewState *self);
gboolean ep_view_is_twelve_lead (const EpViewState *self);
void ep_view_scroll_channels (EpViewState *self, gint steps, gboolean by_pages);

/* The names of the set-up's pages, in order. */
GPtrArray *ep_view_pages (const EpViewState *self);
void ep_view_show_page (EpViewState *self, guint index);
/* Makes the lanes the page @name of the set-up; and deletes the page that they are. */
void ep_view_save_page (EpViewState *self, const char *name);
void ep_view_delete_page (EpViewState *self);

/* These are in view-scales.c. */
const EpTraceStyle *ep_view_style (const EpViewState *self, guint lead);
void ep_view_set_style (EpViewState *self, guint lead, const EpTraceStyle *style);
/* Whether @lead is drawn at the gain that the surface leads share. */
gboolean ep_view_is_calibrated (const EpViewState *self, guint lead);
const EpLeadScale *ep_view_scale (const EpViewState *self, guint lead);
/* For automatic scaling, which happens while a frame is prepared and so is not announced. */
void ep_view_fit_scale (EpViewState *self, guint lead, const EpLeadScale *scale);
/* Makes the trace of the chosen lane taller by @factor; or all surface leads, by its square. */
void ep_view_magnify (EpViewState *self, gdouble factor);

/* In view-cycles.c: the EpBeatTime of @lead's own deflections round what is on the screen. NULL
 * unless its style asks for them and they have been found. */
const GArray *ep_view_cycles (const EpViewState *self, guint lead);
