#include "ui/common/main-window.h"

#include "ui/kit/gl.h"
#include "ui/kit/text-size.h"

static gboolean
maximize_once_drawn (GtkWidget *window, GdkFrameClock *clock, gpointer unused)
{
  if (gdk_frame_clock_get_frame_counter (clock) < 3)
    return G_SOURCE_CONTINUE;
  gtk_window_maximize (GTK_WINDOW (window));
  return G_SOURCE_REMOVE;
}

/* Weston, with no pointer or keyboard, disconnects a window that is maximized before it is drawn.
 */
static void
maximize (GtkWidget *window)
{
  if (strstr (G_OBJECT_TYPE_NAME (gtk_widget_get_display (window)), "Wayland") != NULL)
    gtk_widget_add_tick_callback (window, maximize_once_drawn, NULL, NULL);
  else
    gtk_window_maximize (GTK_WINDOW (window));
}

GtkWidget *
ep_main_window_new (GtkApplication *application, GSettings *settings, const char *title,
                    gboolean may_maximize)
{
  adw_style_manager_set_color_scheme (adw_style_manager_get_default (),
                                      ADW_COLOR_SCHEME_FORCE_DARK);
  /* Nothing slides or fades: it would cost frames that the traces need. */
  g_object_set (gtk_settings_get_default (), "gtk-enable-animations", FALSE, NULL);
  ep_choose_renderer ();
  gtk_window_set_default_icon_name (EP_APP_ID);
  GtkWidget *window
      = g_object_new (ADW_TYPE_APPLICATION_WINDOW, "application", application, "title", title,
                      "default-width", g_settings_get_int (settings, "window-width"),
                      "default-height", g_settings_get_int (settings, "window-height"), NULL);
  ep_text_grow_with_screen (GTK_WINDOW (window));
  if (may_maximize && g_settings_get_boolean (settings, "maximized"))
    maximize (window);
  return window;
}
