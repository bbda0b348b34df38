/* The controls that the running source offers, and nothing else. */
#include "ui/kit/form.h"
#include "ui/panels/panels.h"

/* With this many buttons, the settings go behind one more, so that all of them show at once. */
#define MANY_ACTIONS 4
#define BUTTON_ROW_PX 36
#define FORM_PX 236

typedef struct Device Device;

typedef struct {
  Device *device;
  guint index;
  gdouble number;
  gint choice; /* also the state of a switch */
  GtkWidget *widget;
} Setting;

struct Device {
  EpViewState *view;
  GtkWidget *holder;
  GtkWidget *state;
  GtkWidget *form;
  GtkWidget *summary;         /* of the settings, where they are behind a button; or NULL */
  EpAcquisition *acquisition; /* whose controls the form has */
  Setting *settings;
};

static void
clear_device (gpointer data)
{
  Device *self = data;
  g_clear_pointer (&self->settings, g_free);
}

static const GArray *
controls_of (const Device *self)
{
  return ep_acquisition_source (self->acquisition)->controls;
}

/* The buttons act on the settings, so those that are out of sight are told in short. */
static void
show_summary (const Device *self)
{
  g_autoptr (GString) text = g_string_new (NULL);
  for (guint i = 0; i < controls_of (self)->len; i++) {
    const EpControl *control = &g_array_index (controls_of (self), EpControl, i);
    const char *comma = text->len > 0 ? ", " : "";
    if (control->type == EP_CONTROL_CHOICE) {
      g_autofree char *title = ep_choice_title (control->choices[self->settings[i].choice]);
      g_string_append_printf (text, "%s%s", comma, title);
    } else if (control->type == EP_CONTROL_NUMBER) {
      g_string_append_printf (text, "%s%.*s%g", comma, (gint) strcspn (control->label, "("),
                              control->label, self->settings[i].number);
    }
  }
  ep_set_text (self->summary, text->str);
}

static void
on_changed (gpointer data)
{
  const Device *self = data;
  const gconstpointer changed = ep_form_changed (self->form);
  for (guint i = 0; i < controls_of (self)->len; i++) {
    const Setting *setting = &self->settings[i];
    if (changed == &setting->number || changed == &setting->choice)
      ep_acquisition_set_control (self->acquisition, i,
                                  changed == &setting->number ? setting->number : setting->choice);
  }
  if (self->summary != NULL)
    show_summary (self);
}

static void
on_action (gpointer data)
{
  const Setting *setting = data;
  ep_acquisition_set_control (setting->device->acquisition, setting->index, 1);
}

static void
add_control (Device *self, guint index, GtkWidget *actions)
{
  const EpControl *control = &g_array_index (controls_of (self), EpControl, index);
  Setting *setting = &self->settings[index];
  const gdouble value = ep_acquisition_control (self->acquisition, index);
  *setting = (Setting){ self, index, value, (gint) value };
  setting->widget = control->type == EP_CONTROL_ACTION
                        ? ep_button (ep_escape_mnemonic (control->label), on_action, setting)
                        : ep_form_control (self->form, control, &setting->number, &setting->choice);
  ep_set_style (setting->widget, "destructive-action", g_str_equal (control->key, "shock"));
  if (control->type == EP_CONTROL_ACTION)
    gtk_flow_box_append (GTK_FLOW_BOX (actions), setting->widget);
}

static void
show_state (gpointer data)
{
  const Device *self = data;
  const EpWorkspace *workspace = ep_view_workspace (self->view);
  const EpSource *source = workspace != NULL && workspace->acquisition != NULL
                               ? ep_acquisition_source (workspace->acquisition)
                               : NULL;
  g_autofree char *text = source != NULL && source->ops->describe != NULL
                              ? source->ops->describe ((EpSource *) source)
                              : NULL;
  gtk_widget_set_visible (self->state, text != NULL);
  ep_set_text (self->state, ep_text_or_empty (text));
  const EpRemoteState server = ep_document_server (ep_view_document (self->view));
  if (source == NULL || !server.attached || self->acquisition != workspace->acquisition)
    return;
  for (guint i = 0; i < controls_of (self)->len; i++)
    gtk_widget_set_sensitive (self->settings[i].widget, ep_remote_allows (&server, i));
}

static guint
count_actions (const EpWorkspace *workspace)
{
  const GArray *controls = ep_has_controls (workspace)
                               ? ep_acquisition_source (workspace->acquisition)->controls
                               : NULL;
  guint count = 0;
  for (guint i = 0; controls != NULL && i < controls->len; i++)
    count += g_array_index (controls, EpControl, i).type == EP_CONTROL_ACTION ? 1 : 0;
  return count;
}

/* A server has a line about its state as well, and so keeps the taller panel. */
static gboolean
is_compact (const EpWorkspace *workspace)
{
  return count_actions (workspace) >= MANY_ACTIONS
         && ep_acquisition_source (workspace->acquisition)->ops->describe == NULL;
}

guint
ep_device_panel_height_px (const EpWorkspace *workspace)
{
  const guint n_rows = (count_actions (workspace) + 1) / 2 + 1;
  return !is_compact (workspace) ? FORM_PX : n_rows * BUTTON_ROW_PX + 2 * EP_GAP_PX;
}

static void
rebuild (gpointer data)
{
  Device *self = data;
  const EpWorkspace *workspace = ep_view_workspace (self->view);
  ep_empty (self->holder);
  clear_device (self);
  self->summary = NULL;
  self->acquisition = workspace != NULL ? workspace->acquisition : NULL;
  if (self->acquisition == NULL)
    return;
  self->settings = g_new (Setting, controls_of (self)->len);
  self->form = ep_form_new (on_changed, self);
  GtkWidget *actions = g_object_new (GTK_TYPE_FLOW_BOX, "selection-mode", GTK_SELECTION_NONE,
                                     "min-children-per-line", 2, NULL);
  for (guint i = 0; i < controls_of (self)->len; i++)
    add_control (self, i, actions);
  if (ep_document_server (ep_view_document (self->view)).attached)
    gtk_flow_box_append (GTK_FLOW_BOX (actions),
                         ep_action_toggle (_ ("Record here too"), "view.record-here"));
  gtk_widget_set_visible (actions, gtk_widget_get_first_child (actions) != NULL);
  gtk_box_append (GTK_BOX (self->holder), actions);
  if (!is_compact (workspace)) {
    gtk_box_append (GTK_BOX (self->holder), self->form);
  } else {
    GtkWidget *popover
        = g_object_new (GTK_TYPE_POPOVER, "has-arrow", FALSE, "child", self->form, NULL);
    self->summary = ep_wide (ep_short_label ("", "summary"));
    gtk_label_set_ellipsize (GTK_LABEL (self->summary), PANGO_ELLIPSIZE_MIDDLE);
    GtkWidget *button
        = g_object_new (GTK_TYPE_MENU_BUTTON, "child", self->summary, "always-show-arrow", TRUE,
                        "popover", popover, "focus-on-click", FALSE, NULL);
    gtk_box_append (GTK_BOX (self->holder), ep_named (button, _ ("Settings")));
    show_summary (self);
  }
  show_state (self);
}

GtkWidget *
ep_device_panel_new (EpViewState *view, GtkWidget *tools)
{
  GtkWidget *holder = ep_styled (gtk_box_new (GTK_ORIENTATION_VERTICAL, EP_GAP_PX), "bar");
  GtkWidget *state = ep_styled (ep_paragraph ("", "heading"), "bar");
  GtkWidget *widget = ep_scrolled (EP_COLUMN (state, holder));
  Device *self = ep_widget_data_new (widget, sizeof *self, clear_device);
  *self = (Device){ view, holder, state };
  ep_watch (view, EP_CHANGE_STATE, widget, show_state, self);
  ep_watch (view, EP_CHANGE_WORKSPACE, widget, rebuild, self);
  return widget;
}
