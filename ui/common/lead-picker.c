#include "ui/common/lead-picker.h"
#include "ui/kit/ui-file.h"

typedef struct {
  GtkWidget *popover;
  GtkWidget *entry;
  GtkWidget *list;
  GtkStringList *shown;
  GArray *shown_leads; /* gint */
  EpSetup *setup;
  guint n_leads;
  const char *const *extras;
  const EpSetup *(*get_setup) (gpointer data);
  EpLeadCallback picked;
  gpointer data;
} Picker;

static void
clear_picker (gpointer data)
{
  Picker *self = data;
  g_array_unref (self->shown_leads);
  g_clear_pointer (&self->setup, ep_setup_unref);
}

static void
consider (Picker *self, GPtrArray *texts, const char *sought, gint lead, const char *name,
          const char *group)
{
  char *text = *group != '\0' ? g_strdup_printf ("%s  ·  %s", name, group) : g_strdup (name);
  g_autofree char *folded = g_utf8_casefold (text, -1);
  if (strstr (folded, sought) == NULL) {
    g_free (text);
    return;
  }
  /* "E1" and Enter must give E1, not E10 or PACE1. */
  const guint place = ep_names_match (name, sought) ? 0 : texts->len;
  g_ptr_array_insert (texts, (gint) place, text);
  g_array_insert_val (self->shown_leads, place, lead);
}

static void
filter (Picker *self)
{
  if (self->setup == NULL)
    return;
  g_autofree char *sought
      = g_strstrip (g_utf8_casefold (gtk_editable_get_text (GTK_EDITABLE (self->entry)), -1));
  g_autoptr (GPtrArray) texts = g_ptr_array_new_with_free_func (g_free);
  g_array_set_size (self->shown_leads, 0);
  for (gint i = 0; self->extras != NULL && self->extras[i] != NULL; i++)
    consider (self, texts, sought, -1 - i, _ (self->extras[i]), "");
  for (guint i = 0; i < self->n_leads; i++) {
    const EpLead *lead = ep_setup_lead (self->setup, i);
    consider (self, texts, sought, (gint) i, lead->name, ep_text_or_empty (lead->group));
  }
  g_ptr_array_add (texts, NULL);
  gtk_string_list_splice (self->shown, 0, g_list_model_get_n_items (G_LIST_MODEL (self->shown)),
                          (const char *const *) texts->pdata);
}

static void
pick (Picker *self, guint position)
{
  if (position >= self->shown_leads->len)
    return;
  gtk_popover_popdown (GTK_POPOVER (self->popover));
  self->picked (self->data, g_array_index (self->shown_leads, gint, position));
}

static void
pick_first (Picker *self)
{
  pick (self, 0);
}

GtkWidget *
ep_lead_picker_new (EpLeadCallback picked, gpointer data)
{
  GtkWidget *ui = ep_ui_load ("common/lead-picker");
  Picker *self = ep_widget_data_new (ui, sizeof *self, clear_picker);
  *self = (Picker){
    ui,          EP_CHILD (ui, entry), EP_CHILD (ui, list), EP_CHILD (ui, shown), .picked = picked,
    .data = data
  };
  self->shown_leads = g_array_new (FALSE, FALSE, sizeof (gint));

  g_signal_connect_swapped (self->entry, "changed", G_CALLBACK (filter), self);
  g_signal_connect_swapped (self->entry, "activate", G_CALLBACK (pick_first), self);
  g_signal_connect_swapped (self->list, "activate", G_CALLBACK (pick), self);
  g_signal_connect_swapped (ui, "map", G_CALLBACK (gtk_widget_grab_focus), self->entry);
  return ui;
}

void
ep_lead_picker_fill (GtkWidget *picker, const EpSetup *setup, guint n_leads,
                     const char *const *extras)
{
  Picker *self = ep_widget_data (picker);
  g_clear_pointer (&self->setup, ep_setup_unref);
  gtk_editable_set_text (GTK_EDITABLE (self->entry), "");
  self->setup = ep_setup_ref (setup);
  self->n_leads = n_leads;
  self->extras = extras;
  filter (self);
}

static void
on_show (Picker *self)
{
  const EpSetup *setup = self->get_setup (self->data);
  ep_lead_picker_fill (self->popover, setup, setup->leads->len, self->extras);
}

GtkWidget *
ep_lead_button_new (const char *name, const EpSetup *(*setup) (gpointer data),
                    const char *const *extras, EpLeadCallback picked, gpointer data)
{
  GtkWidget *picker = ep_lead_picker_new (picked, data);
  Picker *self = ep_widget_data (picker);
  self->get_setup = setup;
  self->extras = extras;
  g_signal_connect_swapped (picker, "show", G_CALLBACK (on_show), self);
  return ep_named (g_object_new (GTK_TYPE_MENU_BUTTON, "label", "", "popover", picker,
                                 "tooltip-text", name, "focus-on-click", FALSE, "valign",
                                 GTK_ALIGN_CENTER, NULL),
                   name);
}

void
ep_lead_button_show (GtkWidget *button, gint lead)
{
  const Picker *self
      = ep_widget_data (GTK_WIDGET (gtk_menu_button_get_popover (GTK_MENU_BUTTON (button))));
  const char *text = lead < 0 ? _ (self->extras[-1 - lead])
                              : ep_setup_lead (self->get_setup (self->data), (guint) lead)->name;
  gtk_menu_button_set_label (GTK_MENU_BUTTON (button), text);
  ep_named (button, gtk_widget_get_tooltip_text (button));
}
