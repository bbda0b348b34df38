/* The patient's details. */
#include "ui/dialogs/dialogs.h"
#include "ui/kit/form.h"

typedef struct {
  EpContext *context;
  GtkWidget *dialog;
  GtkWidget *problem;
  EpPatient patient;
} Dialog;

static void
on_typed (gpointer data)
{
  ep_set_text (((Dialog *) data)->problem, "");
}

static void
on_save (gpointer data)
{
  Dialog *self = data;
  g_autoptr (GError) error = NULL;
  if (!ep_patient_check (&self->patient, &error)) {
    ep_set_text (self->problem, error->message);
    return;
  }
  ep_document_set_patient (self->context->document, &self->patient);
  ep_dialog_close (self->dialog);
}

void
ep_show_patient (EpContext *context)
{
  GtkWidget *dialog = ep_context_dialog (context, _ ("Patient details"), 540, 540);
  if (dialog == NULL)
    return;
  GtkWidget *ui = ep_ui_load ("dialogs/patient");
  Dialog *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  *self = (Dialog){ context, dialog, ep_ui_get (ui, "problem"),
                    *ep_workspace_patient (context->document->workspace) };
  EpPatient *patient = &self->patient;
  GtkWidget *form = ep_ui_put (ui, "form", ep_form_new (on_typed, self));
  GtkWidget *name = ep_form_text (form, _ ("_Name"), &patient->name);
  ep_form_text (form, _ ("_ID"), &patient->id);
  gtk_entry_set_placeholder_text (
      GTK_ENTRY (ep_form_text (form, _ ("_Birth date"), &patient->birth_date)), _ ("YYYY-MM-DD"));
  ep_form_text (form, _ ("Sex _or species"), &patient->sex);
  ep_form_text (form, _ ("O_perator"), &patient->operator_name);
  ep_form_text (form, _ ("P_rocedure"), &patient->procedure);
  ep_form_lines (form, _ ("No_tes"), &patient->notes);
  ep_ui_on_click (ui, "save", on_save, self);
  ep_dialog_show (dialog, ui);
  ep_dialog_default (dialog, ep_ui_get (ui, "save"));
  gtk_widget_grab_focus (name);
}
