/* The theatre's second display. */
#include "ui/common/banner.h"
#include "ui/traces/traces.h"
#include "ui/window/parts.h"

static void
close_with_source (GtkWindow *window, guint changes)
{
  if ((changes & EP_CHANGE_WORKSPACE) != 0)
    gtk_window_destroy (window);
}

static void
toggle_full_screen (gpointer window)
{
  g_object_set (window, "fullscreened", !gtk_window_is_fullscreen (window), NULL);
}

void
ep_show_display (EpContext *context)
{
  GtkWidget *window = g_object_new (ADW_TYPE_WINDOW, "title", _ ("Epicard display"),
                                    "default-width", 1200, "default-height", 740, NULL);
  g_signal_connect_object (context->view, "changed", G_CALLBACK (close_with_source), window,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (context->window, "unrealize", G_CALLBACK (gtk_window_destroy), window,
                           G_CONNECT_SWAPPED);
  g_autoptr (EpViewState) view = ep_view_new_follower (context->view);
  GtkWidget *ui = ep_ui_load ("window/display");
  ep_ui_put (ui, "rate", ep_styled (ep_rate_label_new (view), "large"));
  ep_ui_put (ui, "banner", ep_banner_new (context->document, NULL));
  ep_ui_put (ui, "traces", ep_trace_pane_new (view, TRUE, NULL));
  ep_ui_on_click (ui, "full_screen", toggle_full_screen, window);
  adw_window_set_content (ADW_WINDOW (window), ui);
  gtk_window_present (GTK_WINDOW (window));
}
