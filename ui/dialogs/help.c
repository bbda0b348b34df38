/* Help for what has the focus, and About. */
#include "ui/dialogs/dialogs.h"
#include "ui/kit/dialog.h"

static void
on_shortcuts (gpointer context)
{
  gtk_widget_activate_action (((EpContext *) context)->window, "view.shortcuts", NULL);
}

void
ep_show_help (EpContext *context)
{
  const char *title = "Epicard";
  const char *text
      = _ ("Choose a source at the top, and press Record. The traces are on the left, each with a "
           "mark where the tissue under its electrode fired; the map on the right is drawn from "
           "those marks, for every beat.\n\nSpace freezes the picture, so that you can scroll back "
           "and correct a mark. Recording goes on.\n\nClick the traces, or Tab to any part of the "
           "window, and press F1 to learn about that part.");
  for (GtkWidget *widget = gtk_window_get_focus (GTK_WINDOW (context->window)); widget != NULL;
       widget = gtk_widget_get_parent (widget))
    if (g_object_get_data (G_OBJECT (widget), "ep-help-text") != NULL) {
      title = g_object_get_data (G_OBJECT (widget), "ep-help-title");
      text = g_object_get_data (G_OBJECT (widget), "ep-help-text");
      break;
    }
  g_autofree char *heading = g_strdup_printf (_ ("Help: %s"), title);
  if (ep_dialog_raise (context->window, heading))
    return;
  GtkWidget *dialog = ep_dialog_new (context->window, heading, 600, -1);
  GtkWidget *close = ep_button (_ ("OK"), ep_dialog_close, dialog);
  ep_dialog_present (
      dialog, ep_paragraph (text, "help"),
      EP_ROW (ep_button (_ ("Keyboard shortcuts"), on_shortcuts, context), ep_spacer (), close));
  gtk_widget_grab_focus (ep_dialog_default (dialog, close));
}

void
ep_show_about (EpContext *context)
{
  if (ep_dialog_raise (context->window, _ ("About Epicard")))
    return;
  GtkWidget *dialog = ep_dialog_new (context->window, _ ("About Epicard"), 460, -1);
  GtkWidget *icon = g_object_new (GTK_TYPE_IMAGE, "icon-name", EP_APP_ID, "pixel-size", 96, NULL);
  ep_dialog_present (
      dialog,
      EP_COLUMN (
          icon, ep_styled (gtk_label_new ("Epicard " EP_VERSION), "title-1"),
          ep_paragraph (_ ("A workstation that records cardiac electrograms and maps each beat."),
                        NULL),
          ep_paragraph (_ ("Epicard is not a certified medical device, and has had no clinical "
                           "validation. It only listens: it drives no stimulator."),
                        "heading"),
          ep_paragraph (_ ("It is free software under the GNU General Public License, version 3 or "
                           "later, and comes with no warranty."),
                        "detail")),
      NULL);
}
