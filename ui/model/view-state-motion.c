/* Where in time a viewer stands, and how it moves. */
#include "ui/model/view-state.h"

/* A chosen beat is kept this far from the edges, as a share of the view. */
#define EDGE_SHARE 0.12

static EpSpan
extent_of (const EpViewState *self)
{
  return ep_recording_extent (ep_view_state_workspace (self)->recording);
}

static void
place (EpViewState *self, gdouble end_sample)
{
  const EpSpan extent = extent_of (self);
  self->end_sample
      = MAX (MIN (end_sample, (gdouble) extent.end), (gdouble) extent.start + self->span_samples);
}

static void
stand_still (EpViewState *self)
{
  if (self->motion == EP_MOTION_FROZEN)
    return;
  const EpBeat *beat = ep_view_state_beat (self);
  self->beat_sample = beat != NULL ? beat->time.sample : self->end_sample;
  self->motion = EP_MOTION_FROZEN;
  place (self, self->end_sample);
}

void
ep_view_state_freeze (EpViewState *self)
{
  stand_still (self);
  ep_view_state_changed (self, EP_CHANGE_POSITION);
}

void
ep_view_state_advance (EpViewState *self)
{
  const gdouble last_sample = (gdouble) extent_of (self).end;
  if (self->motion == EP_MOTION_LIVE)
    self->end_sample = last_sample;
  if (self->motion != EP_MOTION_PLAYING)
    return;
  const gint64 now_us = g_get_monotonic_time ();
  self->end_sample += (gdouble) (now_us - self->advanced_us) / G_USEC_PER_SEC * self->play_rate
                      * ep_document_rate_hz (self->document);
  self->advanced_us = now_us;
  if (self->end_sample < last_sample)
    ep_view_state_changed (self, EP_CHANGE_POSITION);
  else if (ep_workspace_is_running (ep_view_state_workspace (self)))
    ep_view_state_resume (self);
  else
    ep_view_state_freeze (self);
}

void
ep_view_state_play (EpViewState *self)
{
  const EpSpan extent = extent_of (self);
  const gboolean shows_start = self->end_sample - self->span_samples <= (gdouble) extent.start;
  if (shows_start
      || (self->end_sample >= (gdouble) extent.end
          && !ep_workspace_is_running (ep_view_state_workspace (self))))
    self->end_sample = (gdouble) extent.start;
  self->motion = EP_MOTION_PLAYING;
  self->advanced_us = g_get_monotonic_time ();
  self->cursor_sample = NAN;
  ep_view_state_changed (self, EP_CHANGE_POSITION);
}

void
ep_view_state_resume (EpViewState *self)
{
  if (!ep_workspace_is_running (ep_view_state_workspace (self))) {
    ep_view_state_play (self);
    return;
  }
  self->motion = EP_MOTION_LIVE;
  self->cursor_sample = NAN;
  ep_view_state_advance (self);
  ep_view_state_changed (self, EP_CHANGE_POSITION);
}

static gboolean
is_in_view (const EpViewState *self, gdouble sample, gdouble edge_share)
{
  const gdouble behind = (self->end_sample - sample) / self->span_samples;
  return behind >= edge_share && behind <= 1 - edge_share;
}

void
ep_view_state_scroll_to (EpViewState *self, gdouble end_sample)
{
  stand_still (self);
  place (self, end_sample);
  /* The map keeps to a beat that can be seen. */
  if (!is_in_view (self, self->beat_sample, 0))
    self->beat_sample = self->end_sample - self->span_samples / 2;
  if (!is_in_view (self, self->cursor_sample, 0))
    self->cursor_sample = NAN;
  ep_view_state_changed (self, EP_CHANGE_POSITION);
}

void
ep_view_state_go_to (EpViewState *self, gdouble sample)
{
  stand_still (self);
  self->beat_sample = self->cursor_sample = sample;
  place (self, sample + self->span_samples / 2);
  ep_view_state_changed (self, EP_CHANGE_POSITION);
}

void
ep_view_state_step_beat (EpViewState *self, gint beats)
{
  const GArray *all = ep_view_state_workspace (self)->beats;
  stand_still (self);
  gint index = ep_beats_nearest (all, self->beat_sample) + beats;
  while (self->shape >= 0 && index >= 0 && index < (gint) all->len
         && g_array_index (all, EpBeatTime, index).shape != self->shape)
    index += beats;
  if (index >= 0 && index < (gint) all->len
      && g_array_index (all, EpBeatTime, index).sample >= (gdouble) extent_of (self).start) {
    self->beat_sample = g_array_index (all, EpBeatTime, index).sample;
    self->cursor_sample = NAN;
    if (!is_in_view (self, self->beat_sample, EDGE_SHARE))
      place (self, self->beat_sample + self->span_samples / 2);
  }
  ep_view_state_changed (self, EP_CHANGE_POSITION);
}

gdouble
ep_view_state_moment (const EpViewState *self)
{
  if (self->motion != EP_MOTION_FROZEN)
    return self->end_sample;
  if (!isnan (self->cursor_sample))
    return self->cursor_sample;
  const EpBeat *beat = ep_view_state_beat (self);
  return beat != NULL && is_in_view (self, beat->time.sample, 0)
             ? beat->time.sample
             : MIN (self->end_sample - self->span_samples / 2, (gdouble) extent_of (self).end);
}
