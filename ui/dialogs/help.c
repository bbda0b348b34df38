/* Help for what has the focus, and About. */
#include "ui/dialogs/dialogs.h"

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
  g_autofree char *heading = g_strdup_printf (_ ("Help: %s"), ep_without_mnemonic (title));
  if (ep_dialog_raise (context->window, heading))
    return;
  GtkWidget *dialog = ep_dialog_new (context->window, heading, 600, -1);
  GtkWidget *ui = ep_ui_load ("dialogs/help");
  ep_set_text (ep_ui_get (ui, "text"), text);
  ep_dialog_show (dialog, ui);
  gtk_widget_grab_focus (ep_dialog_default (dialog, ep_ui_get (ui, "ok")));
}

void
ep_show_about (EpContext *context)
{
  if (ep_dialog_raise (context->window, _ ("About Epicard")))
    return;
  GtkWidget *dialog = ep_dialog_new (context->window, _ ("About Epicard"), 460, -1);
  GtkWidget *ui = ep_ui_load ("dialogs/about");
  ep_set_text (ep_ui_get (ui, "version"), "Epicard " EP_VERSION);
  ep_dialog_show (dialog, ui);
}
