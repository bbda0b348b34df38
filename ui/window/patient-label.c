/* Whose signals these are: the name, ID and birth date, never cut short. */
#include "ui/window/parts.h"

/* A longer line wraps where there is no room for it. */
#define UNWRAPPED_CHARS 24

typedef struct {
  EpViewState *view;
  const char *nobody;
  GtkWidget *name;
  GtkWidget *details;
} Label;

static void
show_whole (GtkWidget *label, const char *text)
{
  ep_set_text (label, text);
  const gboolean long_line = g_utf8_strlen (text, -1) > UNWRAPPED_CHARS;
  gtk_label_set_wrap (GTK_LABEL (label), long_line);
  gtk_label_set_width_chars (GTK_LABEL (label), long_line ? UNWRAPPED_CHARS : -1);
  gtk_widget_set_visible (label, *text != '\0');
}

static void
refresh (gpointer data)
{
  const Label *self = data;
  const EpWorkspace *workspace = ep_view_workspace (self->view);
  const EpPatient patient
      = workspace != NULL ? *ep_workspace_patient (workspace) : ep_patient_empty ();
  const char *name = ep_text_or_empty (patient.name);
  g_autoptr (GString) details = g_string_new (NULL);
  if (*ep_text_or_empty (patient.id) != '\0')
    g_string_append_printf (details, _ ("ID %s"), patient.id);
  if (*ep_text_or_empty (patient.birth_date) != '\0') {
    g_string_append (details, details->len > 0 ? "   " : "");
    g_string_append_printf (details, _ ("born %s"), patient.birth_date);
  }
  show_whole (self->name, *name != '\0' ? name : details->len > 0 ? _ ("No name") : self->nobody);
  show_whole (self->details, details->str);
}

GtkWidget *
ep_patient_label_new (EpViewState *view, const char *nobody)
{
  GtkWidget *ui = ep_ui_load ("window/patient-label");
  Label *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Label){ view, nobody, EP_CHILD (ui, name), EP_CHILD (ui, details) };
  ep_watch (view, EP_CHANGE_STATE | EP_CHANGE_EDITS, ui, refresh, self);
  return ui;
}
