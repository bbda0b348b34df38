/* The GL widget of the traces, as its own parts see it. */
#pragma once

#include "ui/kit/gl.h"
#include "ui/kit/text-size.h"
#include "ui/traces/traces.h"

/* Which columns of device pixels are on the screen, and where. */
typedef struct {
  gint64 first; /* the first of the `width` columns that are held */
  guint width;
  EpSpan drawn;
  gboolean wrapped; /* column k stands at k mod width, as under an erase bar; else at k - first */
  gdouble samples_per_column;
  gdouble scale; /* device pixels to the logical one */
} EpSweep;

typedef enum {
  EP_TARGET_NONE,
  EP_TARGET_PAPER,
  EP_TARGET_MARK,
  EP_TARGET_NEW_CALIPER,
  EP_TARGET_CALIPER_START,
  EP_TARGET_CALIPER_END,
  EP_TARGET_LANDMARK,
  EP_TARGET_ACTIVATION,
} EpDragTargetKind;

/* What is being dragged, or would be by a press here. */
typedef struct {
  EpDragTargetKind kind;
  guint lane;
  gint index;          /* of the caliper or the landmark */
  gdouble beat_sample; /* of the mark or the landmark */
  gdouble sample;      /* where it was; for the paper, where its right edge was */
  gboolean moved;
} EpDragTarget;

/* The extremes of a lane since its scale was last judged. */
typedef struct {
  guint lead;
  gdouble lowest;
  gdouble highest;
  gdouble since_sample;
} EpLaneExtremes;

/* It emits "redrawn" when its picture is about to change. */
G_DECLARE_FINAL_TYPE (EpTraceView, ep_trace_view, EP, TRACE_VIEW, GtkGLArea)

struct _EpTraceView {
  GtkGLArea parent;
  EpViewState *view;
  gboolean large;

  /* What is on the screen. It lags the model until new columns are ready, so nothing flickers. */
  EpSweep sweep;
  guint leads[EP_MAX_LANES];
  guint colours[EP_MAX_LANES];
  guint n_lanes;
  GArray *columns; /* EpColumn, [lane][column - sweep.first] */

  EpTraceFeed *feed;
  GArray *spare;
  GSource *wake;
  GSource *resized;
  GSource *idle;
  gint64 busy_since_us;
  guint tick;
  gint64 waiting_since_us;
  gint64 fitted_us;
  EpLaneExtremes envelopes[EP_MAX_LANES];
  EpDragTarget target;
  GtkWidget *menu;
  EpPipeline pipeline;
};

GtkWidget *ep_trace_view_new (EpViewState *view, gboolean large, GMenuModel *menu);

/* In logical pixels; NaN where a moving sweep does not show @sample. */
gdouble ep_sweep_x_px (const EpSweep *sweep, gdouble sample);
/* For a sweep that stands still. */
gdouble ep_sweep_sample (const EpSweep *sweep, gdouble x_px);

/* The room above the first lane, into which the R wave of a calibrated lead may reach. */
static inline gint
ep_headroom_px (const EpViewState *view)
{
  return ep_view_lanes (view)->n_lanes > 1
                 && ep_view_is_calibrated (view, ep_view_lanes (view)->leads[0])
             ? 30
             : 0;
}

static inline gdouble
ep_trace_view_lane_px (const EpTraceView *self)
{
  return (gdouble) (gtk_widget_get_height (GTK_WIDGET (self)) - ep_headroom_px (self->view))
         / MAX (self->n_lanes, 1);
}

/* The size of the figures on and beside the traces. */
static inline gint
ep_trace_view_text_px (const EpTraceView *self)
{
  return self->large ? 24 : ep_text_size_px (GTK_WIDGET (self));
}

/* The lane that shows @lead, or -1. */
gint ep_trace_view_lane_of (const EpTraceView *self, gint lead);

/* The lane in which a landmark is shown, or -1. Any surface lead may stand in for another. */
gint ep_trace_view_landmark_lane (const EpTraceView *self, const EpLandmark *landmark);

/* The landmarks of the intervals then take the place of the activation marks. */
static inline gboolean
ep_trace_view_shows_intervals (const EpTraceView *self)
{
  return ep_view_has (self->view, EP_FEATURE_INTERVALS);
}

/* Every activation then takes the place of one mark for each beat. */
static inline gboolean
ep_trace_view_shows_activations (const EpTraceView *self)
{
  return ep_view_waves (self->view) != NULL && !ep_trace_view_shows_intervals (self);
}

/* trace-activations.c. The second gives the sample of the nearest one in a still lane, or NaN. */
void ep_trace_view_draw_activations (EpTraceView *self, GtkSnapshot *snapshot, gint text_px);
gdouble ep_trace_view_activation_near (const EpTraceView *self, guint lane, gdouble x_px);

/* trace-scale.c: fits the scales that were not set by hand to the columns. */
void ep_trace_view_fit (EpTraceView *self);

/* trace-strokes.c */
void ep_trace_view_draw_strokes (EpTraceView *self);

/* trace-overlay.c */
void ep_trace_view_draw_overlay (EpTraceView *self, GtkSnapshot *snapshot);

/* trace-margins.c: the margin at the top or the left. It must not outlive @traces. */
GtkWidget *ep_trace_margin_new (EpTraceView *traces, GtkPositionType side);

/* lane-menu.c: a popover with the settings of the chosen lane. */
GtkWidget *ep_lane_menu_new (EpViewState *view);

/* trace-input.c */
void ep_trace_view_add_input (EpTraceView *self, GMenuModel *menu);
