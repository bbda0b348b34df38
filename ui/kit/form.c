#include "ui/kit/form.h"

typedef enum { NUMBER, OPTIONAL, SWITCH, TEXT, LINES, CHOICE } Type;

typedef struct Field Field;

typedef struct {
  EpCallback changed;
  gpointer data;
  GPtrArray *fields;
  gint n_rows;
  gboolean refreshing;
  const Field *last;
} Form;

struct Field {
  Form *form;
  EpText label;
  Type type;
  GtkWidget *control;
  gpointer value;
  gdouble lowest;
  gdouble highest;
};

static void
clear_form (gpointer data)
{
  g_ptr_array_unref (((Form *) data)->fields);
}

static GtkWidget *
make_form (GtkWidget *widget, EpCallback changed, gpointer data)
{
  Form *form = ep_widget_data_new (widget, sizeof *form, clear_form);
  *form = (Form){ changed, data, g_ptr_array_new_with_free_func (g_free) };
  return widget;
}

GtkWidget *
ep_form_new (EpCallback changed, gpointer data)
{
  return make_form (
      g_object_new (GTK_TYPE_GRID, "row-spacing", EP_GAP_PX, "column-spacing", 2 * EP_GAP_PX, NULL),
      changed, data);
}

GtkWidget *
ep_form_new_bar (EpCallback changed, gpointer data)
{
  return make_form (gtk_box_new (GTK_ORIENTATION_HORIZONTAL, EP_GAP_PX), changed, data);
}

static void
show_text (GtkWidget *entry, const char *text)
{
  if (!g_str_equal (gtk_editable_get_text (GTK_EDITABLE (entry)), text))
    gtk_editable_set_text (GTK_EDITABLE (entry), text);
}

static char *
optional_text (const Field *field)
{
  const gdouble number = *(const gdouble *) field->value;
  return isnan (number) ? g_strdup ("") : g_strdup_printf ("%g", number);
}

static void
show (const Field *field)
{
  const gboolean was_refreshing = field->form->refreshing;
  g_autofree char *text = NULL;
  field->form->refreshing = TRUE;
  switch (field->type) {
  case NUMBER:
    gtk_spin_button_set_value (GTK_SPIN_BUTTON (field->control), *(const gdouble *) field->value);
    break;
  case OPTIONAL:
    text = optional_text (field);
    show_text (field->control, text);
    break;
  case SWITCH:
    gtk_switch_set_active (GTK_SWITCH (field->control), *(const gboolean *) field->value);
    break;
  case TEXT:
    show_text (field->control, ep_text_or_empty (*(const EpText *) field->value));
    break;
  case LINES:
    gtk_text_buffer_set_text (gtk_text_view_get_buffer (GTK_TEXT_VIEW (field->control)),
                              ep_text_or_empty (*(const EpText *) field->value), -1);
    break;
  case CHOICE:
    gtk_drop_down_set_selected (GTK_DROP_DOWN (field->control),
                                (guint) MAX (*(const gint *) field->value, 0));
    break;
  }
  field->form->refreshing = was_refreshing;
}

/* Returns whether the field holds a new number that is in range. A decimal comma is accepted. */
static gboolean
read_optional (const Field *field)
{
  g_autofree char *old = optional_text (field);
  g_autofree char *text = g_strdup (gtk_editable_get_text (GTK_EDITABLE (field->control)));
  g_strdelimit (g_strstrip (text), ",", '.');
  char *end = NULL;
  const gdouble number = *text == '\0' ? (gdouble) NAN : g_ascii_strtod (text, &end);
  const gboolean valid
      = *text == '\0' || (*end == '\0' && number >= field->lowest && number <= field->highest);
  g_autofree char *hint
      = g_strdup_printf (_ ("Type a number from %g to %g"), field->lowest, field->highest);
  ep_set_style (field->control, "error", !valid);
  gtk_entry_set_icon_from_icon_name (GTK_ENTRY (field->control), GTK_ENTRY_ICON_SECONDARY,
                                     valid ? NULL : "dialog-warning-symbolic");
  gtk_widget_set_tooltip_text (field->control, valid ? NULL : hint);
  if (!valid || g_str_equal (old, text))
    return FALSE;
  *(gdouble *) field->value = number;
  return TRUE;
}

static gboolean
read_text (const Field *field)
{
  g_autofree char *lines = NULL;
  if (field->type == LINES)
    g_object_get (gtk_text_view_get_buffer (GTK_TEXT_VIEW (field->control)), "text", &lines, NULL);
  const EpText text
      = ep_text (lines != NULL ? lines : gtk_editable_get_text (GTK_EDITABLE (field->control)));
  const gboolean differs = !g_str_equal (text, ep_text_or_empty (*(const EpText *) field->value));
  *(EpText *) field->value = text;
  return differs;
}

static void
on_changed (const Field *field)
{
  Form *form = field->form;
  GtkRoot *root = gtk_widget_get_root (field->control);
  if (form->refreshing || root == NULL || !gtk_widget_get_sensitive (GTK_WIDGET (root)))
    return;
  if (field->type == NUMBER)
    *(gdouble *) field->value = gtk_spin_button_get_value (GTK_SPIN_BUTTON (field->control));
  else if (field->type == SWITCH)
    *(gboolean *) field->value = gtk_switch_get_active (GTK_SWITCH (field->control));
  else if (field->type == CHOICE)
    *(gint *) field->value = (gint) gtk_drop_down_get_selected (GTK_DROP_DOWN (field->control));
  else if (!(field->type == OPTIONAL ? read_optional (field) : read_text (field)))
    return;
  form->last = field;
  if (form->changed != NULL)
    form->changed (form->data);
}

void
ep_form_refresh (GtkWidget *form)
{
  const GPtrArray *fields = ((Form *) ep_widget_data (form))->fields;
  for (guint i = 0; i < fields->len; i++)
    show (fields->pdata[i]);
}

gconstpointer
ep_form_changed (GtkWidget *form)
{
  return ((Form *) ep_widget_data (form))->last->value;
}

char *
ep_form_describe_change (GtkWidget *form)
{
  const Field *field = ((Form *) ep_widget_data (form))->last;
  const char *text = "";
  if (field->type == CHOICE)
    text = gtk_string_object_get_string (
        gtk_drop_down_get_selected_item (GTK_DROP_DOWN (field->control)));
  else if (field->type == SWITCH)
    text = *(const gboolean *) field->value ? _ ("on") : _ ("off");
  else if (GTK_IS_EDITABLE (field->control))
    text = gtk_editable_get_text (GTK_EDITABLE (field->control));
  if (field->type == CHOICE && g_str_has_prefix (text, field->label))
    return g_strdup (text);
  return g_strdup_printf ("%s: %s", field->label,
                          *text != '\0' || field->type != OPTIONAL ? text : _ ("automatic"));
}

GtkWidget *
ep_form_add (GtkWidget *form, const char *label, GtkWidget *control)
{
  if (GTK_IS_BOX (form)) {
    gtk_widget_set_focus_on_click (control, FALSE);
    gtk_box_append (GTK_BOX (form), ep_hinted (control, ep_without_mnemonic (label)));
    return control;
  }
  const gint row = ((Form *) ep_widget_data (form))->n_rows++;
  GtkWidget *target = GTK_IS_SCROLLED_WINDOW (control)
                          ? gtk_scrolled_window_get_child (GTK_SCROLLED_WINDOW (control))
                          : control;
  GtkWidget *caption
      = g_object_new (GTK_TYPE_LABEL, "label", label, "use-underline", TRUE, "xalign", 0.0, NULL);
  if (strchr (label, '_') != NULL) {
    gtk_label_set_mnemonic_widget (GTK_LABEL (caption), target);
    ep_named (target, ep_without_mnemonic (label));
  }
  g_object_bind_property (control, "visible", caption, "visible", G_BINDING_DEFAULT);
  gtk_grid_attach (GTK_GRID (form), caption, 0, row, 1, 1);
  gtk_grid_attach (GTK_GRID (form), ep_wide (control), 1, row, 1, 1);
  return control;
}

static Field *
bind (GtkWidget *form, const char *label, Type type, GtkWidget *control, gpointer value)
{
  Field *field = g_new (Field, 1);
  const EpText name = ep_without_mnemonic (label);
  *field = (Field){ ep_widget_data (form), name, type, ep_named (control, name), value };
  g_ptr_array_add (field->form->fields, field);
  show (field);
  return field;
}

static GtkWidget *
add (GtkWidget *form, const char *label, Field *field, const char *signal)
{
  g_signal_connect_swapped (field->control, signal, G_CALLBACK (on_changed), field);
  return ep_form_add (form, label, field->control);
}

static GtkWidget *
add_settling (GtkWidget *form, const char *label, Field *field)
{
  ep_listen (field->control, gtk_event_controller_focus_new (), "leave", G_CALLBACK (on_changed),
             field);
  return add (form, label, field, "activate");
}

GtkWidget *
ep_form_number (GtkWidget *form, const char *label, gdouble *value, gdouble lowest, gdouble highest,
                gdouble step)
{
  return add (
      form, label,
      bind (form, label, NUMBER, gtk_spin_button_new_with_range (lowest, highest, step), value),
      "value-changed");
}

GtkWidget *
ep_form_optional (GtkWidget *form, const char *label, gdouble *value, gdouble lowest,
                  gdouble highest, const char *placeholder)
{
  GtkWidget *entry = g_object_new (GTK_TYPE_ENTRY, "placeholder-text", placeholder, "width-chars",
                                   10, "max-width-chars", 10, NULL);
  Field *field = bind (form, label, OPTIONAL, entry, value);
  field->lowest = lowest;
  field->highest = highest;
  return add_settling (form, label, field);
}

GtkWidget *
ep_form_switch (GtkWidget *form, const char *label, gboolean *value)
{
  GtkWidget *control
      = g_object_new (GTK_TYPE_SWITCH, "halign", GTK_ALIGN_START, "valign", GTK_ALIGN_CENTER, NULL);
  return add (form, label, bind (form, label, SWITCH, control, value), "notify::active");
}

GtkWidget *
ep_form_text (GtkWidget *form, const char *label, EpText *value)
{
  GtkWidget *entry = g_object_new (GTK_TYPE_ENTRY, "activates-default", TRUE, NULL);
  return add (form, label, bind (form, label, TEXT, entry, value), "changed");
}

GtkWidget *
ep_form_word (GtkWidget *form, const char *label, EpText *value)
{
  GtkWidget *entry = g_object_new (GTK_TYPE_ENTRY, "width-chars", 10, "max-width-chars", 12, NULL);
  return add_settling (form, label, bind (form, label, TEXT, entry, value));
}

GtkWidget *
ep_form_lines (GtkWidget *form, const char *label, EpText *value)
{
  GtkWidget *view
      = g_object_new (GTK_TYPE_TEXT_VIEW, "wrap-mode", GTK_WRAP_WORD_CHAR, "accepts-tab", FALSE,
                      "left-margin", 8, "right-margin", 8, "top-margin", 6, NULL);
  Field *field = bind (form, label, LINES, view, value);
  g_signal_connect_swapped (gtk_text_view_get_buffer (GTK_TEXT_VIEW (view)), "changed",
                            G_CALLBACK (on_changed), field);
  GtkWidget *frame = ep_scrolled (view);
  g_object_set (frame, "has-frame", TRUE, "min-content-height", 90, NULL);
  ep_form_add (form, label, frame);
  return view;
}

static gboolean
on_popover_event (GtkWidget *popover, GdkEvent *event)
{
  GdkSurface *window = gtk_native_get_surface (GTK_NATIVE (gtk_widget_get_root (popover)));
  if (gdk_event_get_event_type (event) == GDK_BUTTON_PRESS
      && gdk_event_get_surface (event) == window)
    gtk_popover_popdown (GTK_POPOVER (popover));
  return FALSE;
}

/* Once a list within a popover has closed, GTK swallows clicks outside that and leaves it open. */
static void
close_popover_on_outside_click (GtkWidget *control)
{
  GtkWidget *popover = gtk_widget_get_ancestor (control, GTK_TYPE_POPOVER);
  if (popover != NULL && g_object_get_data (G_OBJECT (popover), "ep-closer") == NULL)
    g_object_set_data (
        G_OBJECT (popover), "ep-closer",
        ep_listen (popover,
                   g_object_new (GTK_TYPE_EVENT_CONTROLLER_LEGACY, "propagation-phase",
                                 GTK_PHASE_CAPTURE, "propagation-limit", GTK_LIMIT_NONE, NULL),
                   "event", G_CALLBACK (on_popover_event), popover));
}

GtkWidget *
ep_form_choice (GtkWidget *form, const char *label, gint *value, const char *const *choices)
{
  GtkStringList *list = gtk_string_list_new (NULL);
  for (; choices != NULL && *choices != NULL; choices++)
    gtk_string_list_append (list, _ (*choices));
  GtkWidget *control = gtk_drop_down_new (G_LIST_MODEL (list), NULL);
  gtk_widget_set_focus_on_click (gtk_widget_get_first_child (control), FALSE);
  g_signal_connect (control, "map", G_CALLBACK (close_popover_on_outside_click), NULL);
  return add (form, label, bind (form, label, CHOICE, control, value), "notify::selected");
}

char *
ep_choice_title (const char *choice)
{
  static const char *const abbreviations[]
      = { "af", "av", "avnrt", "avrt", "cs", "hra", "lv", "rv", "rva", "vf", "vt", "wpw", NULL };
  if (g_str_equal (choice, "vt-vf"))
    return g_strdup (_ ("VT, then VF"));
  g_auto (GStrv) words = g_strsplit (choice, "-", -1);
  for (GStrv word = words; *word != NULL; word++)
    for (char *letter = g_strv_contains (abbreviations, *word) ? *word : NULL;
         letter != NULL && *letter != '\0'; letter++)
      *letter = g_ascii_toupper (*letter);
  char *title = g_strjoinv ("-", words);
  *title = g_ascii_toupper (*title);
  return title;
}

static GtkWidget *
add_choice (GtkWidget *form, const EpControl *control, gint *choice)
{
  g_auto (GStrv) titles = g_new0 (char *, g_strv_length ((GStrv) control->choices) + 1);
  for (gsize i = 0; control->choices[i] != NULL; i++)
    titles[i] = ep_choice_title (control->choices[i]);
  return ep_form_choice (form, ep_escape_mnemonic (control->label), choice,
                         (const char *const *) titles);
}

GtkWidget *
ep_form_control (GtkWidget *form, const EpControl *control, gdouble *number, gint *choice)
{
  if (control->type == EP_CONTROL_SWITCH)
    return ep_form_switch (form, ep_escape_mnemonic (control->label), choice);
  if (control->type == EP_CONTROL_CHOICE)
    return add_choice (form, control, choice);
  return ep_form_number (form, ep_escape_mnemonic (control->label), number, control->lowest,
                         control->highest, control->step > 0 ? control->step : 1);
}

void
ep_form_heading (GtkWidget *form, const char *text)
{
  const gint row = ((Form *) ep_widget_data (form))->n_rows++;
  GtkWidget *heading = ep_label (text, "heading");
  gtk_widget_set_margin_top (heading, row > 0 ? 2 * EP_GAP_PX : 0);
  gtk_grid_attach (GTK_GRID (form), heading, 0, row, 2, 1);
}

void
ep_form_set_choices (GtkWidget *form, GtkWidget *control, const GPtrArray *choices)
{
  GtkStringList *list = GTK_STRING_LIST (gtk_drop_down_get_model (GTK_DROP_DOWN (control)));
  const guint n_old = g_list_model_get_n_items (G_LIST_MODEL (list));
  gboolean same = n_old == choices->len;
  for (guint i = 0; same && i < n_old; i++)
    same = g_str_equal (gtk_string_list_get_string (list, i), choices->pdata[i]);
  if (!same) {
    g_autofree const char **strings = g_new0 (const char *, choices->len + 1);
    for (guint i = 0; i < choices->len; i++)
      strings[i] = choices->pdata[i];
    Form *state = ep_widget_data (form);
    state->refreshing = TRUE;
    gtk_string_list_splice (list, 0, n_old, strings);
    state->refreshing = FALSE;
  }
  ep_form_refresh (form);
}
