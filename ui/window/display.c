/* The theatre's slave display. */
#include "ui/traces/traces.h"
#include "ui/window/window.h"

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
ep_show_display (EpStage *stage)
{
  GtkWidget *window = g_object_new (ADW_TYPE_WINDOW, "title", _ ("Epicard display"),
                                    "default-width", 1200, "default-height", 740, NULL);
  g_signal_connect_object (stage->viewer, "changed", G_CALLBACK (close_with_source), window,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (stage->window, "unrealize", G_CALLBACK (gtk_window_destroy), window,
                           G_CONNECT_SWAPPED);
  g_autoptr (EpViewState) viewer = ep_view_state_new_follower (stage->viewer);
  GtkWidget *header = g_object_new (ADW_TYPE_HEADER_BAR, "title-widget",
                                    ep_styled (ep_rate_label_new (viewer), "large"), NULL);
  adw_header_bar_pack_start (ADW_HEADER_BAR (header),
                             ep_button (_ ("Full screen"), toggle_full_screen, window));
  adw_window_set_content (
      ADW_WINDOW (window),
      ep_box (GTK_ORIENTATION_VERTICAL, 0,
              (GtkWidget *const[]){ header, ep_banner_new (stage->document, NULL),
                                    ep_trace_pane_new (viewer, TRUE), NULL }));
  gtk_window_present (GTK_WINDOW (window));
}
