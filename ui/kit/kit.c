#include "ui/kit/kit.h"

GtkWidget *
ep_named (GtkWidget *widget, const char *name)
{
  /* A label inside would otherwise name it. */
  gtk_accessible_reset_relation (GTK_ACCESSIBLE (widget), GTK_ACCESSIBLE_RELATION_LABELLED_BY);
  gtk_accessible_update_property (GTK_ACCESSIBLE (widget), GTK_ACCESSIBLE_PROPERTY_LABEL, name, -1);
  /* These take the focus on a button of their own. */
  if (GTK_IS_MENU_BUTTON (widget) || GTK_IS_DROP_DOWN (widget))
    ep_named (gtk_widget_get_first_child (widget), name);
  return widget;
}

EpText
ep_without_mnemonic (const char *label)
{
  g_autoptr (GString) text = g_string_new (label);
  for (gsize i = 0; i < text->len; i++)
    if (text->str[i] == '_')
      g_string_erase (text, (gssize) i, 1);
  return ep_text (text->str);
}

EpText
ep_escape_mnemonic (const char *text)
{
  g_autoptr (GString) label = g_string_new (text);
  g_string_replace (label, "_", "__", 0);
  return ep_text (label->str);
}

GtkWidget *
ep_name_buttons (GtkWidget *widget)
{
  for (GtkWidget *child = gtk_widget_get_first_child (widget); child != NULL;
       child = gtk_widget_get_next_sibling (child))
    ep_name_buttons (child);
  const char *label = GTK_IS_BUTTON (widget) ? gtk_button_get_label (GTK_BUTTON (widget)) : NULL;
  const char *tooltip = gtk_widget_get_tooltip_text (widget);
  if (label != NULL)
    return ep_named (widget, ep_without_mnemonic (label));
  return tooltip != NULL ? ep_named (widget, tooltip) : widget;
}

GtkWidget *
ep_styled (GtkWidget *widget, const char *css_class)
{
  if (css_class != NULL)
    gtk_widget_add_css_class (widget, css_class);
  return widget;
}

GtkWidget *
ep_wide (GtkWidget *widget)
{
  gtk_widget_set_hexpand (widget, TRUE);
  return widget;
}

GtkWidget *
ep_tall (GtkWidget *widget)
{
  gtk_widget_set_vexpand (widget, TRUE);
  return widget;
}

GtkWidget *
ep_hinted (GtkWidget *widget, const char *tooltip)
{
  gtk_widget_set_tooltip_text (widget, tooltip);
  return widget;
}

GtkWidget *
ep_box (GtkOrientation orientation, gint spacing_px, GtkWidget *const *children)
{
  GtkWidget *box = gtk_box_new (orientation, spacing_px);
  for (; *children != NULL; children++)
    gtk_box_append (GTK_BOX (box), *children);
  return box;
}

void
ep_empty (GtkWidget *container)
{
  if (GTK_IS_LIST_BOX (container)) {
    GtkListBoxRow *row = NULL;
    while ((row = gtk_list_box_get_row_at_index (GTK_LIST_BOX (container), 0)) != NULL)
      gtk_list_box_remove (GTK_LIST_BOX (container), GTK_WIDGET (row));
    return;
  }
  while (gtk_widget_get_first_child (container) != NULL)
    gtk_box_remove (GTK_BOX (container), gtk_widget_get_first_child (container));
}

GtkWidget *
ep_spacer (void)
{
  return ep_wide (gtk_box_new (GTK_ORIENTATION_HORIZONTAL, 0));
}

GtkWidget *
ep_scrolled (GtkWidget *child)
{
  return g_object_new (GTK_TYPE_SCROLLED_WINDOW, "hscrollbar-policy", GTK_POLICY_NEVER, "vexpand",
                       TRUE, "child", child, NULL);
}

GtkWidget *
ep_label (const char *text, const char *css_class)
{
  GtkWidget *label = gtk_label_new (text);
  gtk_label_set_xalign (GTK_LABEL (label), 0);
  return ep_styled (label, css_class);
}

GtkWidget *
ep_short_label (const char *text, const char *css_class)
{
  GtkWidget *label = ep_label (text, css_class);
  gtk_label_set_ellipsize (GTK_LABEL (label), PANGO_ELLIPSIZE_END);
  return label;
}

GtkWidget *
ep_paragraph (const char *text, const char *css_class)
{
  GtkWidget *label = ep_label (text, css_class);
  g_object_set (label, "wrap", TRUE, "wrap-mode", PANGO_WRAP_WORD_CHAR, "max-width-chars", 40,
                NULL);
  return label;
}

void
ep_set_text (GtkWidget *label, const char *text)
{
  if (!g_str_equal (gtk_label_get_text (GTK_LABEL (label)), text))
    gtk_label_set_text (GTK_LABEL (label), text);
}

void
ep_set_printf (GtkWidget *label, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  ep_set_text (label, text);
}

void
ep_set_style (GtkWidget *widget, const char *css_class, gboolean on)
{
  if (on)
    gtk_widget_add_css_class (widget, css_class);
  else
    gtk_widget_remove_css_class (widget, css_class);
}

GtkWidget *
ep_button (const char *label, EpCallback clicked, gpointer data)
{
  GtkWidget *button = gtk_button_new_with_mnemonic (label);
  g_signal_connect_swapped (button, "clicked", G_CALLBACK (clicked), data);
  gtk_widget_set_valign (button, GTK_ALIGN_CENTER);
  return ep_name_buttons (button);
}

GtkWidget *
ep_action_toggle (const char *label, const char *action)
{
  GtkWidget *button = g_object_new (GTK_TYPE_TOGGLE_BUTTON, "label", label, "use-underline", TRUE,
                                    "focus-on-click", FALSE, "valign", GTK_ALIGN_CENTER, NULL);
  if (action != NULL)
    gtk_actionable_set_action_name (GTK_ACTIONABLE (button), action);
  return ep_name_buttons (button);
}

GtkWidget *
ep_list_row (const char *title, const char *detail, EpCallback activated, gpointer data,
             GDestroyNotify destroy)
{
  GtkWidget *row = g_object_new (ADW_TYPE_ACTION_ROW, "use-markup", FALSE, "activatable",
                                 activated != NULL, NULL);
  g_object_set (row, "title", title, "subtitle", ep_text_or_empty (detail), NULL);
  g_object_set_data_full (G_OBJECT (row), "ep-row-data", data, destroy);
  if (activated != NULL)
    g_signal_connect_swapped (row, "activated", G_CALLBACK (activated), data);
  return ep_named (row, title);
}

gpointer
ep_listen (GtkWidget *widget, gpointer controller, const char *signal, GCallback callback,
           gpointer data)
{
  g_signal_connect_swapped (controller, signal, callback, data);
  gtk_widget_add_controller (widget, controller);
  return controller;
}

typedef struct {
  gpointer state;
  GDestroyNotify clear;
} Holder;

static void
free_holder (gpointer data)
{
  Holder *holder = data;
  if (holder->clear != NULL)
    holder->clear (holder->state);
  g_free (holder->state);
  g_free (holder);
}

void
ep_widget_data_adopt (GtkWidget *widget, gpointer state, GDestroyNotify clear)
{
  Holder *holder = g_new (Holder, 1);
  *holder = (Holder){ state, clear };
  g_object_set_data_full (G_OBJECT (widget), "ep-state", holder, free_holder);
}

gpointer
ep_widget_data_new (GtkWidget *widget, gsize size, GDestroyNotify clear)
{
  gpointer state = g_malloc0 (size);
  ep_widget_data_adopt (widget, state, clear);
  return state;
}

gpointer
ep_widget_data (GtkWidget *widget)
{
  const Holder *holder = g_object_get_data (G_OBJECT (widget), "ep-state");
  return holder != NULL ? holder->state : NULL;
}

char *
ep_clock_text (gdouble time_s, gint decimals)
{
  const gdouble unit = pow (10, decimals);
  const gint64 ticks = (gint64) floor (MAX (time_s, 0) * unit + 1e-6);
  const gint64 whole_s = ticks / (gint64) unit;
  GString *text = g_string_new (NULL);
  g_string_printf (text, "%02d:%02d:%02d", (gint) (whole_s / 3600), (gint) (whole_s / 60 % 60),
                   (gint) (whole_s % 60));
  if (decimals > 0)
    g_string_append_printf (text, ".%0*d", decimals, (gint) (ticks % (gint64) unit));
  return g_string_free (text, FALSE);
}

gdouble
ep_step_below (gdouble value)
{
  const gdouble decade = pow (10, floor (log10 (value) + 1e-9));
  const gdouble digit = value / decade + 1e-9;
  return decade * (digit >= 5 ? 5 : digit >= 2 ? 2 : 1);
}

GtkWidget *
ep_with_help (GtkWidget *widget, const char *title, const char *text)
{
  g_object_set_data (G_OBJECT (widget), "ep-help-title", (gpointer) title);
  g_object_set_data (G_OBJECT (widget), "ep-help-text", (gpointer) text);
  return widget;
}

GtkWidget *
ep_menu_popover (GMenuModel *menu)
{
  return g_object_new (GTK_TYPE_POPOVER_MENU, "menu-model", menu, "has-arrow", FALSE, NULL);
}
