/* The actions that change what a window shows. */
#include "ui/model/gain.h"
#include "ui/window/handlers.h"

void
ep_do_freeze (EpContext *context)
{
  const EpViewState *view = context->view;
  if (ep_view_is_frozen (view)
      || (ep_view_time (view)->motion == EP_MOTION_PLAYING
          && ep_workspace_is_running (context->document->workspace)))
    ep_view_resume (context->view);
  else
    ep_view_freeze (context->view);
}

gboolean
ep_is_frozen (const EpContext *context)
{
  return ep_view_time (context->view)->motion != EP_MOTION_LIVE;
}

void
ep_do_play (EpContext *context)
{
  if (ep_view_is_frozen (context->view))
    ep_view_play (context->view);
  else
    ep_view_freeze (context->view);
}

void
ep_do_step_beat (EpContext *context, gint beats)
{
  ep_view_step_beat (context->view, beats);
}

void
ep_do_scroll_time (EpContext *context, gint direction)
{
  ep_view_scroll_to (context->view,
                     ep_view_time (context->view)->end_sample
                         + direction * ep_view_time (context->view)->span_samples / 2);
}

void
ep_do_scroll_channels (EpContext *context, gint channels)
{
  ep_view_scroll_channels (context->view, channels, FALSE);
}

void
ep_do_page_channels (EpContext *context, gint pages)
{
  ep_view_scroll_channels (context->view, pages, TRUE);
}

void
ep_do_step_lane (EpContext *context, gint lanes)
{
  EpViewState *view = context->view;
  ep_view_choose_lane (view, (guint) MAX ((gint) ep_view_lanes (view)->chosen + lanes, 0));
}

void
ep_do_magnify (EpContext *context, gint steps)
{
  ep_view_magnify (context->view, pow (G_SQRT2, steps));
}

void
ep_do_auto_gain (EpContext *context)
{
  ep_gain_fit (context->view);
}

void
ep_do_calipers (EpContext *context)
{
  ep_view_set_measuring (context->view, !ep_is_measuring (context));
}

gboolean
ep_is_measuring (const EpContext *context)
{
  return ep_view_selection (context->view)->measuring;
}

void
ep_do_safe_colours (EpContext *context)
{
  EpMapOptions options = *ep_view_map_options (context->view);
  options.palette = ep_is_safe_colours (context) ? EP_PALETTE_CLINICAL : EP_PALETTE_SAFE;
  ep_view_set_map_options (context->view, &options);
  g_settings_set_boolean (context->document->settings, "safe-palette",
                          ep_is_safe_colours (context));
}

gboolean
ep_is_safe_colours (const EpContext *context)
{
  return ep_view_map_options (context->view)->palette == EP_PALETTE_SAFE;
}

void
ep_do_side_by_side (EpContext *context)
{
  ep_view_set_beside (context->view,
                      ep_is_side_by_side (context) ? EP_BESIDE_NOTHING : EP_BESIDE_LIVE);
}

gboolean
ep_is_side_by_side (const EpContext *context)
{
  return ep_view_time (context->view)->beside == EP_BESIDE_LIVE;
}

void
ep_do_compare (EpContext *context)
{
  ep_view_set_beside (context->view,
                      ep_is_comparing (context) ? EP_BESIDE_NOTHING : EP_BESIDE_HELD);
}

gboolean
ep_is_comparing (const EpContext *context)
{
  return ep_view_time (context->view)->beside == EP_BESIDE_HELD;
}

void
ep_do_twelve_lead (EpContext *context)
{
  ep_view_toggle_twelve_lead (context->view);
}

gboolean
ep_is_twelve_lead (const EpContext *context)
{
  return ep_view_is_twelve_lead (context->view);
}

void
ep_do_arrangement (EpContext *context)
{
  ep_view_switch_arrangement (context->view);
}

gboolean
ep_is_study (const EpContext *context)
{
  return ep_view_is_study (context->view);
}

void
ep_do_panels (EpContext *context)
{
  ep_view_show_panels (context->view, !ep_shows_panels (context));
}

gboolean
ep_shows_panels (const EpContext *context)
{
  return ep_view_shows_panels (context->view);
}

static void
bring_source_forward (gpointer context)
{
  ep_document_back_to_live (((EpContext *) context)->document);
}

void
ep_do_live (EpContext *context)
{
  const EpDocument *live = ep_document_live (context->document);
  if (live == context->document)
    ep_view_resume (context->view);
  else if (live != NULL && !ep_context_ask_unsaved (context, bring_source_forward, context))
    bring_source_forward (context);
}

void
ep_do_review (EpContext *context)
{
  const EpContext *second = context->new_window (
      gtk_window_get_application (GTK_WINDOW (context->window)), context->document, TRUE);
  ep_view_go_to (second->view, ep_view_moment (context->view));
}

void
ep_do_close (EpContext *context)
{
  gtk_window_close (GTK_WINDOW (context->window));
}
