#include "ui/kit/text-size.h"

/* From the largest: the style class, and the least screen that gets it. */
static const struct {
  const char *css_class;
  gint width_px, height_px;
} sizes[] = { { "text-4k", 3600, 2000 }, { "text-qhd", 2500, 1400 }, { "text-hd", 1800, 1000 } };

static void
choose_size (GtkWidget *window)
{
  GdkSurface *surface = gtk_native_get_surface (GTK_NATIVE (window));
  GdkMonitor *monitor
      = surface != NULL
            ? gdk_display_get_monitor_at_surface (gtk_widget_get_display (window), surface)
            : NULL;
  GdkRectangle screen = { 0 };
  if (monitor != NULL
      && (gtk_window_is_maximized (GTK_WINDOW (window))
          || gtk_window_is_fullscreen (GTK_WINDOW (window))))
    gdk_monitor_get_geometry (monitor, &screen);
  gboolean chosen = FALSE;
  for (gsize i = 0; i < G_N_ELEMENTS (sizes); i++) {
    const gboolean fits = screen.width >= sizes[i].width_px && screen.height >= sizes[i].height_px;
    ep_set_style (window, sizes[i].css_class, fits && !chosen);
    chosen = chosen || fits;
  }
}

static void
on_realize (GtkWidget *window)
{
  g_signal_connect_object (gtk_native_get_surface (GTK_NATIVE (window)), "enter-monitor",
                           G_CALLBACK (choose_size), window, G_CONNECT_SWAPPED);
  choose_size (window);
}

void
ep_text_grow_with_screen (GtkWindow *window)
{
  g_object_connect (window, "signal::notify::maximized", choose_size, NULL,
                    "signal::notify::fullscreened", choose_size, NULL, "signal_after::realize",
                    on_realize, NULL, NULL);
}

gint
ep_text_size_px (GtkWidget *widget)
{
  const PangoFontDescription *font
      = pango_context_get_font_description (gtk_widget_get_pango_context (widget));
  return PANGO_PIXELS (pango_font_description_get_size (font));
}
