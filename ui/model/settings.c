#include "ui/model/settings.h"

#include <errno.h>
#include <glib/gstdio.h>
#define G_SETTINGS_ENABLE_BACKEND
#include <gio/gsettingsbackend.h>

#define SETTINGS_PATH "/org/epicard/Epicard/"
#define MAX_RECENT 8
#define MAX_ENTRIES 32
#define USUAL_PIXELS_PER_MM (96 / 25.4)

/* GLib reads schemas only from a folder. It maps the file, which can then go at once. */
static GSettingsSchema *
load_schema (const char *parent, GError **error)
{
  g_autofree char *folder = g_build_filename (parent, "epicard-XXXXXX", NULL);
  if (g_mkdtemp (folder) == NULL) {
    ep_fail_errno (error, errno, folder);
    return NULL;
  }
  g_autofree char *path = g_build_filename (folder, "gschemas.compiled", NULL);
  g_autoptr (GBytes) bytes = g_resources_lookup_data (SETTINGS_PATH "gschemas.compiled", 0, NULL);
  g_autoptr (GSettingsSchemaSource) source = NULL;
  if (g_file_set_contents_full (path, g_bytes_get_data (bytes, NULL),
                                (gssize) g_bytes_get_size (bytes), G_FILE_SET_CONTENTS_NONE, 0600,
                                error))
    source = g_settings_schema_source_new_from_directory (folder, NULL, TRUE, error);
  g_unlink (path);
  g_rmdir (folder);
  return source != NULL ? g_settings_schema_source_lookup (source, EP_APP_ID, FALSE) : NULL;
}

GSettings *
ep_settings_new (GError **error)
{
  /* Memory comes first, so that a full disk does not keep the window shut. */
  g_autoptr (GSettingsSchema) schema = load_schema ("/dev/shm", NULL);
  if (schema == NULL)
    schema = load_schema (g_get_tmp_dir (), error);
  if (schema == NULL)
    return NULL;
  g_autofree char *path
      = g_build_filename (g_get_user_config_dir (), "epicard", "settings.ini", NULL);
  g_autoptr (GSettingsBackend) backend
      = g_keyfile_settings_backend_new (path, SETTINGS_PATH, "epicard");
  return g_settings_new_full (schema, backend, NULL);
}

char *
ep_settings_studies_folder (GSettings *settings)
{
  g_autofree char *folder = g_settings_get_string (settings, "studies-folder");
  return *folder != '\0' ? g_steal_pointer (&folder)
                         : g_build_filename (g_get_home_dir (), "Epicard", NULL);
}

void
ep_settings_add_recent (GSettings *settings, const char *path)
{
  g_autofree char *whole = g_canonicalize_filename (path, NULL);
  g_auto (GStrv) old = g_settings_get_strv (settings, "recent-files");
  const char *recent[MAX_RECENT + 1] = { whole };
  for (gsize i = 0, n = 1; old[i] != NULL && n < MAX_RECENT; i++)
    if (!g_str_equal (old[i], whole))
      recent[n++] = old[i];
  if (g_utf8_validate (whole, -1, NULL))
    g_settings_set_strv (settings, "recent-files", recent);
}

char *
ep_settings_lookup (GSettings *settings, const char *key, const char *name)
{
  g_autoptr (GVariant) dictionary = g_settings_get_value (settings, key);
  char *value = NULL;
  g_variant_lookup (dictionary, name, "s", &value);
  return value;
}

void
ep_settings_store (GSettings *settings, const char *key, const char *name, const char *value)
{
  g_autoptr (GVariant) old = g_settings_get_value (settings, key);
  GVariantBuilder builder;
  g_variant_builder_init (&builder, G_VARIANT_TYPE ("a{ss}"));
  if (value != NULL)
    g_variant_builder_add (&builder, "{ss}", ep_text (name), ep_text (value));
  for (gsize i = 0; i < MIN (g_variant_n_children (old), MAX_ENTRIES); i++) {
    const char *old_name = NULL;
    const char *old_value = NULL;
    g_variant_get_child (old, i, "{&s&s}", &old_name, &old_value);
    if (!g_str_equal (old_name, name))
      g_variant_builder_add (&builder, "{ss}", old_name, old_value);
  }
  g_settings_set_value (settings, key, g_variant_builder_end (&builder));
}

gdouble
ep_pixels_per_mm (GtkWidget *widget, GSettings *settings)
{
  const gdouble calibrated = g_settings_get_double (settings, "pixels-per-mm");
  GtkNative *native = gtk_widget_get_native (widget);
  GdkSurface *surface = native != NULL ? gtk_native_get_surface (native) : NULL;
  GdkMonitor *monitor
      = surface != NULL
            ? gdk_display_get_monitor_at_surface (gtk_widget_get_display (widget), surface)
            : NULL;
  if (calibrated > 0 || monitor == NULL)
    return calibrated > 0 ? calibrated : USUAL_PIXELS_PER_MM;
  GdkRectangle geometry;
  gdk_monitor_get_geometry (monitor, &geometry);
  const gdouble claimed = (gdouble) geometry.width / MAX (gdk_monitor_get_width_mm (monitor), 1);
  /* Projectors and virtual screens claim any size. */
  return claimed > 0.7 && claimed < 12 ? claimed : USUAL_PIXELS_PER_MM;
}
