/* The patient's details. */
#include "ui/dialogs/dialogs.h"
#include "ui/kit/form.h"

typedef struct {
  EpContext *context;
  GtkWidget *dialog;
  GtkWidget *problem;
  EpPatient patient;
  EpPatient shown; /* what the form started with */
} Dialog;

static void
on_typed (gpointer data)
{
  ep_set_text (((Dialog *) data)->problem, "");
}

static void
correct (gpointer data)
{
  Dialog *self = data;
  EpDocument *document = self->context->document;
  /* What another window has changed meanwhile stays. */
  EpPatient patient = *ep_workspace_patient (document->workspace);
  ep_fields_apply_change (ep_patient_fields, &self->shown, &self->patient, &patient);
  g_autoptr (GError) error = NULL;
  if (!ep_patient_check (&patient, &error)) {
    ep_set_text (self->problem, error->message);
    return;
  }
  ep_document_correct_patient (document, &patient);
  ep_dialog_close (self->dialog);
}

/* Only what was typed now is the next patient's: an ID or a birth date left in the form is not. */
static void
go_on (gpointer data)
{
  Dialog *self = data;
  EpContext *context = self->context;
  EpPatient next = ep_patient_empty ();
  next.operator_name = self->patient.operator_name;
  ep_fields_apply_change (ep_patient_fields, &self->shown, &self->patient, &next);
  ep_dialog_close (self->dialog);
  ep_context_next_patient (context, &next, NULL);
}

static void
ask_which (Dialog *self)
{
  const gboolean live = self->context->document->source != NULL;
  g_autofree char *body = g_strdup_printf (
      live ? _ ("This study is that of %s.\n\nA correction puts all of it under %s, and is "
                "logged.\n\nThe next patient gets a new study, with the details that you have just "
                "changed. Any recording ends and is kept.")
           : _ ("This recording is that of %s.\n\nA correction puts it, and the rest of its study, "
                "under %s, and is logged."),
      ep_patient_label (&self->shown), ep_patient_label (&self->patient));
  ep_ask_which (self->dialog,
                live ? _ ("The same patient, or the next?") : _ ("Is it the same patient?"), body,
                _ ("Correct _this patient's details"), correct, live ? _ ("_Next patient") : NULL,
                go_on, self);
}

static void
on_save (gpointer data)
{
  Dialog *self = data;
  g_autoptr (GError) error = NULL;
  const EpWorkspace *workspace = self->context->document->workspace;
  EpPatient changed = *ep_workspace_patient (workspace);
  ep_fields_apply_change (ep_patient_fields, &self->shown, &self->patient, &changed);
  if (!ep_patient_check (&self->patient, &error))
    ep_set_text (self->problem, error->message);
  else if (ep_workspace_is_renamed_by (workspace, &changed))
    ask_which (self);
  else
    correct (self);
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
  self->shown = *patient;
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
