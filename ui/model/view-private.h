/* The inside of EpViewState, for ui/model alone. Each part is written by the file of its name. */
#pragma once

#include "ui/model/view.h"

/* The deflections of some leads, each as if the beats were found in it alone. */
typedef struct {
  EpSetup *setup;
  EpSpan span;
  guint n_leads;
  guint leads[EP_MAX_LANES];
  GArray *beats[EP_MAX_LANES]; /* EpBeatTime, or NULL */
} EpLaneCycles;

struct _EpViewState {
  GObject parent;
  EpDocument *document;
  EpViewState *leader; /* NULL unless it is a follower */
  gboolean strip;      /* it shows one live lead, and analyses nothing */
  gboolean rearranged; /* the operator wants the arrangement that the set-up does not suggest */
  gboolean panels_closed;

  EpViewTime time;
  gboolean fit_speed; /* a speed that suits a short file has yet to be chosen */
  gint64 advanced_us;

  EpViewLanes lanes;
  gboolean pinned[EP_MAX_LANES]; /* the lane stays while the others scroll through the channels */
  GArray *scales;                /* EpLeadScale for each lead */
  GArray *styles;                /* EpTraceStyle for each lead */
  EpViewLanes before_twelve;     /* the lanes that the 12-lead took the place of; or none */
  char *rig;                     /* the key under which the settings remember the lanes */

  EpLaneCycles cycles;
  gboolean finding_cycles;

  EpViewSelection selection;

  EpMapOptions map;
  GdkTexture *underlay;

  EpFeature features;
  EpMapResults *results;
  EpMapWorker *map_worker;
  GSource *wake;
};

/* Tells the map worker what is wanted now, and emits "changed". */
void ep_view_changed (EpViewState *self, EpChange changes);
void ep_view_take_results (EpViewState *self);
void ep_view_stop_analysis (EpViewState *self);

/* Each puts its part as a new workspace starts it, without announcing that. */
void ep_view_reset_time (EpViewState *self);
void ep_view_reset_lanes (EpViewState *self);
void ep_view_reset_selection (EpViewState *self);
void ep_view_reset_map_options (EpViewState *self);

/* Moves a file that is still at its start on to its first beat with a cycle. */
void ep_view_find_first_cycle (EpViewState *self);

/* Fits the lanes to a changed set-up, or to those of the leader. */
void ep_view_mend_lanes (EpViewState *self);
/* Stores the lanes in the settings, and leaves none. */
void ep_view_close_lanes (EpViewState *self);

/* Starts to find the cycle lengths that the lanes now need, unless they are known. */
void ep_view_find_cycles (EpViewState *self);
void ep_view_forget_cycles (EpViewState *self);
