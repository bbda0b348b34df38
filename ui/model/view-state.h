/* One way of looking at a document's workspace: which leads, when, and which maps. Widgets change
 * its members, then call ep_view_state_changed(). Functions other than the first four need a
 * workspace. */
#pragma once

#include "engine/map-worker.h"
#include "engine/trace-feed.h"
#include "mapping/belt.h"
#include "ui/model/document.h"

#define EP_DEFAULT_LANES 8

typedef enum {
  EP_MOTION_FROZEN,
  EP_MOTION_LIVE,
  EP_MOTION_PLAYING,
} EpMotion;

typedef enum {
  EP_TRIGGER_NONE,
  EP_TRIGGER_QRS,
  EP_TRIGGER_STIMULUS,
} EpTrigger;

/* How a lead fills its lane, in its own unit. */
typedef struct {
  gdouble range; /* the lane's height; NaN until it has been fitted */
  gdouble centre;
  gboolean by_hand;
} EpLeadScale;

/* What a panel needs of the viewer for as long as it is on the screen. */
typedef enum {
  EP_WISH_TREND = 1 << 0, /* the marks of the beats in ep_view_state_trend_span() */
  EP_WISH_PROBE = 1 << 1, /* a click on the map chooses the probe's site */
  EP_WISH_INTERVALS = 1 << 2,
  EP_WISH_MATCH = 1 << 3,
} EpWish;

G_DECLARE_FINAL_TYPE (EpViewState, ep_view_state, EP, VIEW_STATE, GObject)

struct _EpViewState {
  GObject parent;
  EpDocument *document;
  EpViewState *leader; /* where it is not NULL, this one stays live and shows the leader's lanes */

  EpMotion motion;
  gdouble end_sample;   /* the right edge when frozen, and otherwise now */
  gdouble span_samples; /* how much the traces show */
  gdouble play_rate;
  gdouble speed_mm_s;
  gboolean fit_speed; /* the traces have yet to choose a speed for a short file */
  gint trigger;       /* an EpTrigger */

  guint leads[EP_MAX_LANES];
  gboolean pinned[EP_MAX_LANES]; /* it stays while the others scroll through the channels */
  guint n_lanes;
  guint lane;     /* the chosen one */
  EpText page;    /* NULL where the lanes are no page of the set-up */
  GArray *scales; /* EpLeadScale for each lead */

  gdouble beat_sample;   /* the chosen beat, when frozen */
  gdouble cursor_sample; /* NaN where there is none */
  gboolean measuring;    /* a drag makes a caliper */
  gint caliper;          /* the chosen one, or -1 */

  EpMapRequest request;
  gboolean all_arrays;
  gboolean averaged;
  gint shape;           /* map and step through only the beats of this shape; -1 for all */
  gdouble other_sample; /* the beat that is held for comparison, or NaN */
  gint palette;         /* an EpPalette */
  gdouble probe_mm[3];  /* the site chosen for the probe; NaN where there is none */

  gdouble probe_place; /* the same, on a belt */
  gboolean timing_bars;
  EpWish wishes;

  EpMapResults *results; /* NULL, or for as many leads as the set-up has */

  EpMapWorker *map_worker;
  GSource *wake;
  gint64 advanced_us;
  char *rig;
};

EpViewState *ep_view_state_new (EpDocument *document);
EpViewState *ep_view_state_new_follower (EpViewState *leader);
void ep_view_state_changed (EpViewState *self, EpChange changes);

void ep_view_state_wish_while_shown (EpViewState *self, EpWish wish, GtkWidget *widget);
EpSpan ep_view_state_trend_span (const EpViewState *self);

static inline EpWorkspace *
ep_view_state_workspace (const EpViewState *self)
{
  return self->document->workspace;
}

static inline const EpSetup *
ep_view_state_setup (const EpViewState *self)
{
  return self->document->workspace->setup;
}

/* The beat on the map, or NULL. Needs no workspace. */
static inline const EpBeat *
ep_view_state_beat (const EpViewState *self)
{
  return self->results != NULL ? self->results->beat : NULL;
}

/* What is kept of that beat, or NULL. */
const EpMarked *ep_view_state_marked (const EpViewState *self);

static inline guint
ep_view_state_lead (const EpViewState *self)
{
  return self->leads[self->lane];
}

/* Time: viewer-motion.c. */

/* Brings `end_sample` up to date. The traces call it before each frame while the view moves. */
void ep_view_state_advance (EpViewState *self);
void ep_view_state_freeze (EpViewState *self);
/* Goes live where a source runs, and otherwise plays. */
void ep_view_state_resume (EpViewState *self);
void ep_view_state_play (EpViewState *self);
/* Freezes, with @end_sample at the right edge as far as the recording allows. */
void ep_view_state_scroll_to (EpViewState *self, gdouble end_sample);
/* Freezes on @sample, with the beat nearest to it. */
void ep_view_state_go_to (EpViewState *self, gdouble sample);
void ep_view_state_step_beat (EpViewState *self, gint beats);
/* Where something that the operator logs now belongs. */
gdouble ep_view_state_moment (const EpViewState *self);

/* Lanes: viewer-lanes.c. */

/* The names of the set-up's pages, in order. */
GPtrArray *ep_view_state_pages (const EpViewState *self);
void ep_view_state_show_page (EpViewState *self, guint index);
void ep_view_state_set_n_lanes (EpViewState *self, guint n_lanes);
void ep_view_state_set_lane (EpViewState *self, guint lane, guint lead);
/* Chooses the lane that shows @lead, having put it in one if need be. */
void ep_view_state_show_lead (EpViewState *self, guint lead);
void ep_view_state_scroll_channels (EpViewState *self, gint steps, gboolean by_pages);
EpLeadScale *ep_view_state_scale (const EpViewState *self, guint lead);
/* Makes the trace of @lane taller by @factor. */
void ep_view_state_magnify (EpViewState *self, guint lane, gdouble factor);
/* An index into the colours of traces. A catheter's leads share one. */
guint ep_view_state_colour (const EpViewState *self, guint lane);

/* For viewer.c: the lanes of a new workspace, of a changed set-up, and of a closing one. */
void ep_view_state_restore_lanes (EpViewState *self);
void ep_view_state_mend_lanes (EpViewState *self);
void ep_view_state_remember_lanes (EpViewState *self);

/* Belts: viewer-belt.c. */

/* The chosen array, whatever its shape, with the beat on the map. */
EpBelt *ep_view_state_belt (const EpViewState *self);
/* The chosen array where it is a belt, or NULL. */
const EpArray *ep_view_state_ring (const EpViewState *self);
/* Puts the probe on that belt; @place counts its electrodes from 0, or is NaN. */
void ep_view_state_place_probe (EpViewState *self, gdouble place);

/* Edits: viewer-edits.c. */

/* A @sample of NaN gives the mark back to the analysis. */
void ep_view_state_set_mark (EpViewState *self, gdouble beat_sample, guint lead, gdouble sample,
                             gboolean amend);
/* Leaves @lead off the map, or puts it back even if it is found faulty. */
void ep_view_state_toggle_lead (EpViewState *self, guint lead);
/* Adds @sample to the list of EpBeatEdit at @offset in EpEdits, or takes it out. Returns which. */
gboolean ep_view_state_toggle_beat (EpViewState *self, gsize offset, gdouble sample);
/* Appends @record to the list at @offset in EpEdits. Where that lies outside every session of a
 * running source, recording starts, so that it is kept. */
void ep_view_state_keep (EpViewState *self, gsize offset, gconstpointer record);
