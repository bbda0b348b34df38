/* The question for a file that states no sampling rate. */
#include "ui/dialogs/dialogs.h"
#include "ui/kit/form.h"

static const char *const units[] = { "mV", "uV", "V", NULL };

typedef struct {
  EpContext *context;
  GtkWidget *dialog;
  EpOpenRequest opening;
  gint unit;
} Question;

static void
on_open (gpointer data)
{
  Question *self = data;
  gtk_window_set_focus (GTK_WINDOW (self->dialog), NULL);
  if (isnan (self->opening.options.rate_hz)) {
    gtk_widget_child_focus (self->dialog, GTK_DIR_TAB_FORWARD);
    return;
  }
  self->opening.options.unit = units[self->unit];
  ep_context_open (self->context, &self->opening, NAN);
  ep_dialog_close (self->dialog);
}

void
ep_show_rate_question (EpContext *context)
{
  GtkWidget *dialog
      = ep_dialog_new (context->window, _ ("This file states no sampling rate"), 440, -1);
  Question *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  *self = (Question){ context, dialog, context->document->refused };
  self->opening.options.rate_hz = NAN;
  GtkWidget *form = ep_form_new (NULL, NULL);
  GtkWidget *rate = ep_form_optional (form, _ ("_Sampling rate (Hz)"),
                                      &self->opening.options.rate_hz, 0.001, EP_MAX_RATE_HZ, "");
  gtk_entry_set_activates_default (GTK_ENTRY (rate), TRUE);
  ep_form_choice (form, _ ("_Unit, where it states none"), &self->unit, units);
  ep_form_switch (form, _ ("_A matrix is frames by leads"), &self->opening.options.transpose);
  GtkWidget *open = ep_button (_ ("_Open"), on_open, self);
  ep_dialog_present (
      dialog, form,
      EP_ROW (ep_spacer (), ep_button (_ ("_Cancel"), ep_dialog_close, dialog), open));
  ep_dialog_default (dialog, open);
}
