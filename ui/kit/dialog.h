/* Dialogs and questions. None is modal: Record must stay within reach. An answer comes only while
 * the widget that asked, @owner, is still there. */
#pragma once

#include "ui/kit/ui-file.h"

typedef void (*EpTextCallback) (gpointer data, const char *text);

/* An empty window over that of @owner, which Escape closes. A size of -1 fits the content. Its
 * buttons can raise that window's "view" actions. */
GtkWidget *ep_dialog_new (GtkWidget *owner, const char *title, gint width_px, gint height_px);

/* Fills it with the @body that ep_ui_load() gave, and shows it. */
void ep_dialog_show (GtkWidget *dialog, GtkWidget *body);
/* Fills it with @content, over the row of @buttons unless that is NULL, and shows it. */
void ep_dialog_present (GtkWidget *dialog, GtkWidget *content, GtkWidget *buttons);
void ep_dialog_close (gpointer dialog);

/* Raises the dialog called @title where the window of @owner has one, and says whether it has. */
gboolean ep_dialog_raise (GtkWidget *owner, const char *title);

/* The button that Enter presses. */
GtkWidget *ep_dialog_default (GtkWidget *dialog, GtkWidget *button);

/* These four show an AdwMessageDialog. */
void ep_tell (GtkWidget *owner, const char *heading, const char *body);
void ep_ask (GtkWidget *owner, const char *heading, const char *body, const char *no_label,
             const char *yes_label, EpCallback yes, gpointer data);
/* Offers two acts, and Cancel. Without a label, the second is left out. */
void ep_ask_which (GtkWidget *owner, const char *heading, const char *body, const char *first_label,
                   EpCallback first, const char *second_label, EpCallback second, gpointer data);
void ep_ask_text (GtkWidget *owner, const char *heading, const char *body, const char *text,
                  EpTextCallback answered, gpointer data);

/* Asks for a path; @name is the one suggested for saving, and otherwise NULL. */
void ep_choose_path (GtkWidget *owner, GtkFileChooserAction action, const char *title,
                     const char *name, EpTextCallback chosen, gpointer data);
