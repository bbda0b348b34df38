/* Where in time a view stands, and how it moves. */
#pragma once

#include "ui/model/view-state.h"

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

/* What a second pane beside the traces shows. */
typedef enum {
  EP_BESIDE_NOTHING,
  EP_BESIDE_LIVE,
  EP_BESIDE_HELD, /* the moment at which it was asked for */
} EpBeside;

typedef struct {
  EpMotion motion;
  gdouble end_sample;    /* the right edge when frozen, and otherwise now */
  gdouble span_samples;  /* how much the traces show */
  gdouble beat_sample;   /* the chosen beat, when frozen */
  gdouble cursor_sample; /* NaN where there is none */
  gdouble play_rate;
  gdouble speed_mm_s;
  EpTrigger trigger;
  EpBeside beside;
} EpViewTime;

const EpViewTime *ep_view_time (const EpViewState *self);
gboolean ep_view_is_frozen (const EpViewState *self);
/* The sample at which something that the operator logs now belongs. */
gdouble ep_view_moment (const EpViewState *self);

/* Brings `end_sample` up to date. The traces call it before each frame while the view moves. */
void ep_view_advance (EpViewState *self);
void ep_view_freeze (EpViewState *self);
/* Goes live where a source runs, and otherwise plays. */
void ep_view_resume (EpViewState *self);
void ep_view_play (EpViewState *self);
/* Freezes, with @end_sample at the right edge as far as the recording allows. */
void ep_view_scroll_to (EpViewState *self, gdouble end_sample);
/* Freezes on @sample, with the beat nearest to it. */
void ep_view_go_to (EpViewState *self, gdouble sample);
/* To the next beat or the one before; among waves, to the next wave. */
void ep_view_step_beat (EpViewState *self, gint beats);
/* Chooses the beat nearest to @beat_sample and places the cursor, without scrolling. */
void ep_view_point_at (EpViewState *self, gdouble beat_sample, gdouble cursor_sample);

/* The traces say how wide they are on the glass, which with the speed gives `span_samples`. */
void ep_view_set_width (EpViewState *self, gdouble width_mm);
void ep_view_set_speed (EpViewState *self, gdouble speed_mm_s);
void ep_view_set_trigger (EpViewState *self, EpTrigger trigger);
void ep_view_set_play_rate (EpViewState *self, gdouble play_rate);
void ep_view_set_beside (EpViewState *self, EpBeside beside);
