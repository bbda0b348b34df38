/* The actions that change what a window shows. */
#include "ui/model/gain.h"
#include "ui/window/deeds.h"
#include "ui/window/window.h"

void
ep_do_freeze (EpStage *stage)
{
  const EpViewState *viewer = stage->viewer;
  if (viewer->motion == EP_MOTION_FROZEN
      || (viewer->motion == EP_MOTION_PLAYING
          && ep_workspace_is_running (stage->document->workspace)))
    ep_view_state_resume (stage->viewer);
  else
    ep_view_state_freeze (stage->viewer);
}

gboolean
ep_is_frozen (const EpStage *stage)
{
  return stage->viewer->motion != EP_MOTION_LIVE;
}

void
ep_do_play (EpStage *stage)
{
  if (stage->viewer->motion == EP_MOTION_FROZEN)
    ep_view_state_play (stage->viewer);
  else
    ep_view_state_freeze (stage->viewer);
}

void
ep_do_step_beat (EpStage *stage, gint beats)
{
  ep_view_state_step_beat (stage->viewer, beats);
}

void
ep_do_scroll_time (EpStage *stage, gint direction)
{
  ep_view_state_scroll_to (stage->viewer,
                           stage->viewer->end_sample + direction * stage->viewer->span_samples / 2);
}

void
ep_do_scroll_channels (EpStage *stage, gint channels)
{
  ep_view_state_scroll_channels (stage->viewer, channels, FALSE);
}

void
ep_do_page_channels (EpStage *stage, gint pages)
{
  ep_view_state_scroll_channels (stage->viewer, pages, TRUE);
}

void
ep_do_step_lane (EpStage *stage, gint lanes)
{
  EpViewState *viewer = stage->viewer;
  viewer->lane = (guint) CLAMP ((gint) viewer->lane + lanes, 0, (gint) viewer->n_lanes - 1);
  ep_view_state_changed (viewer, EP_CHANGE_LANES);
}

void
ep_do_magnify (EpStage *stage, gint steps)
{
  ep_view_state_magnify (stage->viewer, stage->viewer->lane, pow (G_SQRT2, steps));
}

void
ep_do_auto_gain (EpStage *stage)
{
  ep_gain_fit (stage->viewer);
}

void
ep_do_calipers (EpStage *stage)
{
  stage->viewer->measuring = !stage->viewer->measuring;
  if (stage->viewer->measuring)
    ep_view_state_freeze (stage->viewer);
  ep_view_state_changed (stage->viewer, EP_CHANGE_OPTIONS);
}

gboolean
ep_is_measuring (const EpStage *stage)
{
  return stage->viewer->measuring;
}

void
ep_do_safe_colours (EpStage *stage)
{
  stage->viewer->palette = ep_is_safe_colours (stage) ? EP_PALETTE_CLINICAL : EP_PALETTE_SAFE;
  g_settings_set_boolean (stage->document->settings, "safe-palette", ep_is_safe_colours (stage));
  ep_view_state_changed (stage->viewer, EP_CHANGE_OPTIONS);
}

gboolean
ep_is_safe_colours (const EpStage *stage)
{
  return stage->viewer->palette == EP_PALETTE_SAFE;
}

void
ep_do_side_by_side (EpStage *stage)
{
  stage->side_by_side = !stage->side_by_side;
  if (stage->side_by_side)
    ep_view_state_freeze (stage->viewer);
  ep_view_state_changed (stage->viewer, EP_CHANGE_OPTIONS);
}

gboolean
ep_is_side_by_side (const EpStage *stage)
{
  return stage->side_by_side;
}

void
ep_do_review (EpStage *stage)
{
  const EpStage *second = ep_window_new (gtk_window_get_application (GTK_WINDOW (stage->window)),
                                         stage->document, TRUE);
  ep_view_state_go_to (second->viewer, ep_view_state_moment (stage->viewer));
}

void
ep_do_close (EpStage *stage)
{
  gtk_window_close (GTK_WINDOW (stage->window));
}
