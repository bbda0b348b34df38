/* What is remembered between runs, in epicard/settings.ini under the user's configuration folder.
 */
#pragma once

#include "core/base.h"

#include <gtk/gtk.h>

/* Needs no installed schema and no session bus. */
GSettings *ep_settings_new (GError **error);

char *ep_settings_studies_folder (GSettings *settings);
void ep_settings_add_recent (GSettings *settings, const char *path);

/* An entry of the dictionary @key; NULL where there is none. Setting NULL removes it. */
char *ep_settings_lookup (GSettings *settings, const char *key, const char *name);
void ep_settings_store (GSettings *settings, const char *key, const char *name, const char *value);

/* Logical pixels to the millimetre on the monitor of @widget: as calibrated, or as it claims. */
gdouble ep_pixels_per_mm (GtkWidget *widget, GSettings *settings);
