#include "ui/kit/ui-file.h"

GtkWidget *
ep_ui_load (const char *name)
{
  g_autofree char *path = g_strdup_printf ("/org/epicard/Epicard/ui/%s.ui", name);
  g_autoptr (GtkBuilder) builder = gtk_builder_new_from_resource (path);
  g_autoptr (GSList) objects = gtk_builder_get_objects (builder);
  GHashTable *by_id = g_hash_table_new (g_str_hash, g_str_equal);
  for (const GSList *each = objects; each != NULL; each = each->next)
    if (GTK_IS_BUILDABLE (each->data))
      g_hash_table_insert (by_id, (gpointer) gtk_buildable_get_buildable_id (each->data),
                           each->data);
  GObject *root = g_object_ref (gtk_builder_get_object (builder, "root"));
  g_object_set_data_full (root, "ep-objects", by_id, (GDestroyNotify) g_hash_table_unref);
  GtkStringList *help = g_hash_table_lookup (by_id, "help");
  if (help != NULL)
    ep_with_help (GTK_WIDGET (root), ep_text (gtk_string_list_get_string (help, 0)),
                  ep_text (gtk_string_list_get_string (help, 1)));
  g_hash_table_remove (by_id, "help");
  g_object_force_floating (root);
  return ep_name_buttons (GTK_WIDGET (root));
}

gpointer
ep_ui_get (GtkWidget *ui, const char *id)
{
  gpointer object = g_hash_table_lookup (g_object_get_data (G_OBJECT (ui), "ep-objects"), id);
  g_return_val_if_fail (object != NULL, NULL);
  return object;
}

GtkWidget *
ep_ui_put (GtkWidget *ui, const char *id, GtkWidget *widget)
{
  adw_bin_set_child (ep_ui_get (ui, id), widget);
  g_object_bind_property (widget, "visible", ep_ui_get (ui, id), "visible", G_BINDING_SYNC_CREATE);
  return widget;
}

void
ep_ui_on_click (GtkWidget *ui, const char *id, EpCallback clicked, gpointer data)
{
  g_signal_connect_swapped (ep_ui_get (ui, id), "clicked", G_CALLBACK (clicked), data);
}
