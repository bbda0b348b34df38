/* How beats are found and marked. Each change takes effect at once. */
#include "ui/common/lead-picker.h"
#include "ui/kit/form.h"
#include "ui/setup/setup.h"

static const char *const references[]
    = { N_ ("Automatic"), N_ ("All channels together"), N_ ("Only marks placed by hand"), NULL };

typedef struct {
  EpContext *context;
  GtkWidget *form;
  GtkWidget *first;     /* the field that gets the focus */
  GtkWidget *reference; /* or NULL */
  EpRules rules;
} Dialog;

static const EpSetup *
setup_of (gpointer data)
{
  return ep_view_setup (((Dialog *) data)->context->view);
}

static void
refresh (gpointer data)
{
  Dialog *self = data;
  self->rules = setup_of (self)->rules;
  ep_form_refresh (self->form);
  if (self->reference != NULL)
    ep_lead_button_show (self->reference, self->rules.reference);
}

static void
on_changed (gpointer data)
{
  Dialog *self = data;
  g_autofree char *what = ep_form_describe_change (self->form);
  ep_document_set_rules (self->context->document, &self->rules, what);
}

static void
on_reference (gpointer data, gint lead)
{
  Dialog *self = data;
  self->rules.reference = lead;
  g_autofree char *what = g_strdup_printf (
      _ ("Reference: %s"),
      lead < 0 ? _ (references[-1 - lead]) : ep_setup_lead (setup_of (self), (guint) lead)->name);
  ep_document_set_rules (self->context->document, &self->rules, what);
}

static void
add_beat_rules (Dialog *self)
{
  static const char *const chambers[] = { N_ ("Ventricular"), N_ ("Atrial"), NULL };
  static const char *const species[]
      = { N_ ("Human"), N_ ("Dog"), N_ ("Pig"), N_ ("Mouse"), N_ ("Rabbit"), N_ ("Rat"), NULL };
  GtkWidget *form = self->form;
  EpRules *rules = &self->rules;
  self->reference = ep_lead_button_new (_ ("Reference"), setup_of, references, on_reference, self);
  ep_form_heading (form, _ ("Beats"));
  ep_form_add (form, _ ("Reference"), self->reference);
  ep_form_choice (form, _ ("_Species"), (gint *) &rules->species, species);
  ep_form_heading (form, _ ("Search window"));
  ep_form_choice (form, _ ("_Activation"), (gint *) &rules->chamber, chambers);
  self->first = ep_form_number (form, _ ("_Length (ms)"), &rules->window_ms, 5, 2000, 5);
  ep_form_optional (form, _ ("S_tart, from the reference (ms)"), &rules->window_start_ms, -2000,
                    2000, _ ("Automatic"));
}

static void
add_mark_rules (Dialog *self)
{
  static const char *const methods[] = { N_ ("By the channel's kind"), N_ ("Steepest downslope"),
                                         N_ ("Largest slope"), N_ ("Largest peak"), NULL };
  GtkWidget *form = self->form;
  EpRules *rules = &self->rules;
  ep_form_heading (form, _ ("Marks"));
  self->first = ep_form_choice (form, _ ("_Method"), (gint *) &rules->method, methods);
  ep_form_optional (form, _ ("Amplitude _threshold (mV)"), &rules->threshold_mv, 0, 1000,
                    _ ("Automatic"));
  ep_form_heading (form, _ ("Voltage map"));
  ep_form_number (form, _ ("Scar _under (mV)"), &rules->scar_mv, 0.05, 50, 0.05);
  ep_form_number (form, _ ("_Normal over (mV)"), &rules->normal_mv, 0.1, 100, 0.05);
}

void
ep_show_rules (EpContext *context, gint field)
{
  GtkWidget *dialog = ep_context_dialog (context,
                                         field == EP_RULE_WINDOW ? _ ("Reference and search window")
                                                                 : _ ("Method and threshold"),
                                         480, -1);
  if (dialog == NULL)
    return;
  Dialog *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  *self = (Dialog){ context, ep_form_new (on_changed, self),
                    .rules = ep_view_setup (context->view)->rules };
  if (field == EP_RULE_WINDOW)
    add_beat_rules (self);
  else
    add_mark_rules (self);
  ep_watch (context->view, EP_CHANGE_SETUP, self->form, refresh, self);
  ep_dialog_present (dialog, self->form, NULL);
  gtk_widget_grab_focus (self->first);
}
