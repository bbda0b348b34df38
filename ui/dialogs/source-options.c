/* What a front end must be told before it starts: where it is, and the options that it offers. */
#include "ui/dialogs/dialogs.h"
#include "ui/kit/form.h"

#define MAX_OPTIONS 8

typedef struct {
  GtkWidget *dialog;
  GtkWidget *start;
  EpOffer offer;
  EpTextCallback chosen;
  gpointer data;
  EpText place;
  EpText key_file;
  guint n_options;
  gdouble numbers[MAX_OPTIONS];
  gint choices[MAX_OPTIONS];
} Dialog;

static void
append_option (GString *spec, const EpControl *option, gdouble number, gint choice)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  if ((option->type == EP_CONTROL_NUMBER ? number : choice) != option->value)
    g_string_append_printf (spec, ",%s=%s", option->key,
                            option->type == EP_CONTROL_NUMBER
                                ? g_ascii_dtostr (text, sizeof text, number)
                            : option->type == EP_CONTROL_CHOICE ? option->choices[choice]
                            : choice                            ? "yes"
                                                                : "no");
}

static void
on_start (gpointer data)
{
  /* A number that is still being typed counts too. */
  gtk_window_set_focus (GTK_WINDOW (((Dialog *) data)->dialog), NULL);
  const Dialog self = *(Dialog *) data;
  g_autofree char *place = g_strstrip (g_strdup (self.place));
  g_autoptr (GString) spec
      = g_string_new (g_str_has_prefix (place, self.offer.spec) ? "" : self.offer.spec);
  g_string_append (spec, place);
  if (*self.key_file != '\0')
    g_string_append_printf (spec, ",key=%s", self.key_file);
  for (guint i = 0; i < self.n_options; i++)
    append_option (spec, &self.offer.options[i], self.numbers[i], self.choices[i]);
  ep_dialog_close (self.dialog);
  self.chosen (self.data, spec->str);
}

static void
refresh (gpointer data)
{
  const Dialog *self = data;
  gtk_widget_set_sensitive (self->start, self->offer.asks == NULL || *self->place != '\0');
}

/* What is wrong in @last keeps its default. */
static void
recall (Dialog *self, const char *last)
{
  g_autoptr (EpSpec) spec
      = g_str_has_prefix (last, self->offer.spec) ? ep_spec_parse (last, NULL) : NULL;
  if (spec == NULL)
    return;
  self->place = ep_text (self->offer.asks != NULL ? ep_spec_argument (spec) : "");
  self->key_file = ep_text (ep_spec_text (spec, "key"));
  for (guint i = 0; i < self->n_options; i++) {
    const EpControl *option = &self->offer.options[i];
    if (option->type == EP_CONTROL_NUMBER
        && !ep_spec_number (spec, option->key, option->lowest, option->highest, &self->numbers[i],
                            NULL))
      self->numbers[i] = option->value;
    else if (option->type == EP_CONTROL_CHOICE)
      ep_spec_choice (spec, option->key, option->choices, &self->choices[i], NULL);
    else if (option->type == EP_CONTROL_SWITCH)
      ep_spec_switch (spec, option->key, &self->choices[i], NULL);
  }
}

void
ep_ask_source_options (GtkWidget *owner, const EpOffer *offer, const char *last,
                       EpTextCallback chosen, gpointer data)
{
  if (ep_dialog_raise (owner, offer->title))
    return;
  GtkWidget *dialog = ep_dialog_new (owner, offer->title, 560, -1);
  Dialog *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  *self
      = (Dialog){ dialog,      ep_dialog_default (dialog, ep_button (_ ("_Start"), on_start, self)),
                  *offer,      chosen,
                  data,        ep_text (""),
                  ep_text ("") };
  for (const EpControl *option = offer->options;
       option != NULL && option->key != NULL && self->n_options < MAX_OPTIONS; option++) {
    self->numbers[self->n_options] = option->value;
    self->choices[self->n_options++] = (gint) option->value;
  }
  recall (self, last);
  GtkWidget *form = ep_form_new (refresh, self);
  GtkWidget *place = offer->asks != NULL ? ep_form_text (form, _ ("_Address"), &self->place) : NULL;
  if (offer->keyed)
    g_object_set (ep_form_text (form, _ ("_Key file"), &self->key_file), "placeholder-text",
                  "~/.config/epicard/client.key", NULL);
  for (guint i = 0; offer->options != NULL && i < self->n_options; i++) {
    EpControl option = offer->options[i];
    option.label = _ (option.label);
    ep_form_control (form, &option, &self->numbers[i], &self->choices[i]);
  }
  refresh (self);
  ep_dialog_present (
      dialog, form,
      EP_ROW (ep_spacer (), ep_button (_ ("_Cancel"), ep_dialog_close, dialog), self->start));
  if (place != NULL)
    gtk_entry_set_placeholder_text (GTK_ENTRY (ep_hinted (place, offer->asks)), offer->asks);
  gtk_widget_grab_focus (place != NULL ? place : self->start);
}
