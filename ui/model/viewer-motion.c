/* Where in time a viewer stands, and how it moves. */
#include "ui/model/viewer.h"

/* A chosen beat is kept this far from the edges, as a share of the view. */
#define EDGE_SHARE 0.12

static EpSpan
extent_of (const EpViewer *self)
{
  return ep_recording_extent (ep_viewer_workspace (self)->recording);
}

static void
place (EpViewer *self, gdouble end_sample)
{
  const EpSpan extent = extent_of (self);
  self->end_sample
      = MAX (MIN (end_sample, (gdouble) extent.end), (gdouble) extent.start + self->span_samples);
}

static void
stand_still (EpViewer *self)
{
  if (self->motion == EP_MOTION_FROZEN)
    return;
  const EpBeat *beat = ep_viewer_beat (self);
  self->beat_sample = beat != NULL ? beat->time.sample : self->end_sample;
  self->motion = EP_MOTION_FROZEN;
  place (self, self->end_sample);
}

void
ep_viewer_freeze (EpViewer *self)
{
  stand_still (self);
  ep_viewer_changed (self, EP_CHANGE_POSITION);
}

void
ep_viewer_advance (EpViewer *self)
{
  const gdouble last_sample = (gdouble) extent_of (self).end;
  if (self->motion == EP_MOTION_LIVE)
    self->end_sample = last_sample;
  if (self->motion != EP_MOTION_PLAYING)
    return;
  const gint64 now_us = g_get_monotonic_time ();
  self->end_sample += (gdouble) (now_us - self->advanced_us) / G_USEC_PER_SEC * self->play_rate
                      * ep_desk_rate_hz (self->desk);
  self->advanced_us = now_us;
  if (self->end_sample < last_sample)
    ep_viewer_changed (self, EP_CHANGE_POSITION);
  else if (ep_workspace_is_running (ep_viewer_workspace (self)))
    ep_viewer_resume (self);
  else
    ep_viewer_freeze (self);
}

void
ep_viewer_play (EpViewer *self)
{
  const EpSpan extent = extent_of (self);
  const gboolean shows_start = self->end_sample - self->span_samples <= (gdouble) extent.start;
  if (shows_start
      || (self->end_sample >= (gdouble) extent.end
          && !ep_workspace_is_running (ep_viewer_workspace (self))))
    self->end_sample = (gdouble) extent.start;
  self->motion = EP_MOTION_PLAYING;
  self->advanced_us = g_get_monotonic_time ();
  self->cursor_sample = NAN;
  ep_viewer_changed (self, EP_CHANGE_POSITION);
}

void
ep_viewer_resume (EpViewer *self)
{
  if (!ep_workspace_is_running (ep_viewer_workspace (self))) {
    ep_viewer_play (self);
    return;
  }
  self->motion = EP_MOTION_LIVE;
  self->cursor_sample = NAN;
  ep_viewer_advance (self);
  ep_viewer_changed (self, EP_CHANGE_POSITION);
}

static gboolean
is_in_view (const EpViewer *self, gdouble sample, gdouble edge_share)
{
  const gdouble behind = (self->end_sample - sample) / self->span_samples;
  return behind >= edge_share && behind <= 1 - edge_share;
}

void
ep_viewer_scroll_to (EpViewer *self, gdouble end_sample)
{
  stand_still (self);
  place (self, end_sample);
  /* The map keeps to a beat that can be seen. */
  if (!is_in_view (self, self->beat_sample, 0))
    self->beat_sample = self->end_sample - self->span_samples / 2;
  if (!is_in_view (self, self->cursor_sample, 0))
    self->cursor_sample = NAN;
  ep_viewer_changed (self, EP_CHANGE_POSITION);
}

void
ep_viewer_go_to (EpViewer *self, gdouble sample)
{
  stand_still (self);
  self->beat_sample = self->cursor_sample = sample;
  place (self, sample + self->span_samples / 2);
  ep_viewer_changed (self, EP_CHANGE_POSITION);
}

void
ep_viewer_step_beat (EpViewer *self, gint beats)
{
  const GArray *all = ep_viewer_workspace (self)->beats;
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
  ep_viewer_changed (self, EP_CHANGE_POSITION);
}

gdouble
ep_viewer_moment (const EpViewer *self)
{
  if (self->motion != EP_MOTION_FROZEN)
    return self->end_sample;
  if (!isnan (self->cursor_sample))
    return self->cursor_sample;
  const EpBeat *beat = ep_viewer_beat (self);
  return beat != NULL && is_in_view (self, beat->time.sample, 0)
             ? beat->time.sample
             : MIN (self->end_sample - self->span_samples / 2, (gdouble) extent_of (self).end);
}
