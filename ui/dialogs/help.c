/* Help for what has the focus, the list of shortcuts, and About. */
#include "ui/dialogs/dialogs.h"
#include "ui/kit/dialog.h"
#include "ui/window/actions.h"

#define ROWS_PER_COLUMN 19

GtkWidget *
ep_with_help (GtkWidget *widget, const char *title, const char *text)
{
  g_object_set_data (G_OBJECT (widget), "ep-help-title", (gpointer) _ (title));
  g_object_set_data (G_OBJECT (widget), "ep-help-text", (gpointer) _ (text));
  return widget;
}

static void
on_shortcuts (gpointer stage)
{
  ep_show_shortcuts (stage);
}

void
ep_show_help (EpStage *stage)
{
  const char *title = "Epicard";
  const char *text
      = _ ("Choose a source at the top, and press Record. The traces are on the left, each with a "
           "mark where the tissue under its electrode fired; the map on the right is drawn from "
           "those marks, for every beat.\n\nSpace freezes the picture, so that you can scroll back "
           "and correct a mark. Recording goes on.\n\nClick the traces, or Tab to any part of the "
           "window, and press F1 to learn about that part.");
  for (GtkWidget *widget = gtk_window_get_focus (GTK_WINDOW (stage->window)); widget != NULL;
       widget = gtk_widget_get_parent (widget))
    if (g_object_get_data (G_OBJECT (widget), "ep-help-text") != NULL) {
      title = g_object_get_data (G_OBJECT (widget), "ep-help-title");
      text = g_object_get_data (G_OBJECT (widget), "ep-help-text");
      break;
    }
  g_autofree char *heading = g_strdup_printf (_ ("Help: %s"), title);
  if (ep_dialog_raise (stage->window, heading))
    return;
  GtkWidget *dialog = ep_dialog_new (stage->window, heading, 600, -1);
  GtkWidget *close = ep_button (_ ("OK"), ep_dialog_close, dialog);
  ep_dialog_present (
      dialog, ep_paragraph (text, "help"),
      EP_ROW (ep_button (_ ("Keyboard shortcuts"), on_shortcuts, stage), ep_spacer (), close));
  gtk_widget_grab_focus (ep_dialog_default (dialog, close));
}

static void
add_key (GtkGrid *grid, gint column, gint row, const char *keys, const char *title)
{
  GtkWidget *key = ep_label (keys, "key");
  gtk_widget_set_halign (key, GTK_ALIGN_END);
  gtk_grid_attach (grid, key, 2 * column, row, 1, 1);
  gtk_grid_attach (grid, ep_wide (ep_label (title, NULL)), 2 * column + 1, row, 1, 1);
}

static gint
count_keys (const EpAction *section)
{
  gint count = 0;
  for (section++; section->name != NULL; section++)
    count += section->keys != NULL;
  return count;
}

void
ep_show_shortcuts (EpStage *stage)
{
  if (ep_dialog_raise (stage->window, _ ("Keyboard shortcuts")))
    return;
  GtkGrid *grid = g_object_new (GTK_TYPE_GRID, "row-spacing", 4, "column-spacing", 10, NULL);
  gint column = 0;
  gint row = 0;
  for (const EpAction *action = ep_actions; action->title != NULL; action++) {
    if (action->name == NULL && count_keys (action) > 0) {
      if (row + count_keys (action) > ROWS_PER_COLUMN + 2) {
        column++;
        row = 0;
      }
      gtk_grid_attach (grid, ep_label (_ (action->title), "heading"), 2 * column + 1, row++, 1, 1);
    } else if (action->keys != NULL) {
      g_autofree char *first = g_strndup (action->keys, strcspn (action->keys, " "));
      guint key = 0;
      GdkModifierType modifiers = 0;
      gtk_accelerator_parse (first, &key, &modifiers);
      g_autofree char *label = gtk_accelerator_get_label (key, modifiers);
      add_key (grid, column, row++, label, _ (action->title));
      if (g_str_equal (action->name, "page-down"))
        add_key (grid, column, row++, "1 … 9", _ ("A page of channels"));
    }
  }
  GtkWidget *dialog = ep_dialog_new (stage->window, _ ("Keyboard shortcuts"), -1, 720);
  ep_dialog_present (dialog, ep_scrolled (GTK_WIDGET (grid)), NULL);
}

void
ep_show_about (EpStage *stage)
{
  if (ep_dialog_raise (stage->window, _ ("About Epicard")))
    return;
  GtkWidget *dialog = ep_dialog_new (stage->window, _ ("About Epicard"), 460, -1);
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
