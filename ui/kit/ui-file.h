/* Fixed layouts, from the GtkBuilder files under data/ui. */
#pragma once

#include "ui/kit/kit.h"

/* The floating widget with the id "root" in data/ui/@name.ui. Its buttons are named for screen
 * readers by their labels, or else by their tooltips. A GtkStringList with the id "help" holds the
 * title and the text that F1 shows. */
GtkWidget *ep_ui_load (const char *name);
/* The widget, or other GtkBuildable, @id of the file that @ui was loaded from. */
gpointer ep_ui_get (GtkWidget *ui, const char *id);
/* In a struct's initializer, sets @member to the object whose id is the member's name. */
#define EP_CHILD(ui, member) .member = ep_ui_get (ui, #member)
/* Puts a @widget that is made in C into the AdwBin @id, and returns it. */
GtkWidget *ep_ui_put (GtkWidget *ui, const char *id, GtkWidget *widget);
void ep_ui_on_click (GtkWidget *ui, const char *id, EpCallback clicked, gpointer data);
