/* The list of keyboard shortcuts, made from the table of actions. */
#include "ui/window/actions.h"

#define ROWS_PER_COLUMN 19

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
ep_show_shortcuts (EpContext *context)
{
  if (ep_dialog_raise (context->window, _ ("Keyboard shortcuts")))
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
  GtkWidget *dialog = ep_dialog_new (context->window, _ ("Keyboard shortcuts"), -1, 720);
  ep_dialog_present (dialog, ep_scrolled (GTK_WIDGET (grid)), NULL);
}
