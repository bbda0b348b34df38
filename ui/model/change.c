#include "ui/model/change.h"

typedef struct {
  gpointer source;
  EpChange changes;
  GtkWidget *widget;
  EpCallback refresh;
  gpointer data;
  gboolean always;
} Watch;

guint
ep_change_signal_new (GType type)
{
  return g_signal_new ("changed", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 1,
                       G_TYPE_UINT);
}

static void
on_changed (const Watch *watch, guint changes)
{
  const gboolean shown = watch->always ? gtk_widget_get_root (watch->widget) != NULL
                                       : gtk_widget_get_mapped (watch->widget);
  if ((changes & watch->changes) != 0 && shown)
    watch->refresh (watch->data);
}

static void
free_watch (gpointer data, GObject *widget)
{
  g_autofree Watch *watch = data;
  g_signal_handlers_disconnect_by_data (watch->source, watch);
  g_object_unref (watch->source);
}

static void
add_watch (Watch watch)
{
  Watch *own = g_memdup2 (&watch, sizeof watch);
  g_signal_connect_swapped (g_object_ref (watch.source), "changed", G_CALLBACK (on_changed), own);
  g_signal_connect_swapped (watch.widget, "map", G_CALLBACK (watch.refresh), watch.data);
  g_object_weak_ref (G_OBJECT (watch.widget), free_watch, own);
}

void
ep_watch (gpointer source, EpChange changes, GtkWidget *widget, EpCallback refresh, gpointer data)
{
  add_watch ((Watch){ source, changes, widget, refresh, data, FALSE });
}

void
ep_watch_always (gpointer source, EpChange changes, GtkWidget *widget, EpCallback refresh,
                 gpointer data)
{
  add_watch ((Watch){ source, changes, widget, refresh, data, TRUE });
}
