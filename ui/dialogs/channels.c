/* The page of every channel's settings, which is also the editor of rig profiles. */
#include "ui/dialogs/channels.h"

#include "dsp/twelve-lead.h"
#include "formats/setup/profile.h"
#include "ui/dialogs/dialogs.h"
#include "ui/kit/dialog.h"
#include "ui/kit/task.h"
#include "ui/model/settings.h"

typedef struct {
  EpStage *stage;
  GtkWidget *dialog;
  GtkWidget *profile;
} Dialog;

typedef struct {
  Dialog *dialog;
  EpText profile;
  EpStream *stream;
  EpSetup *setup;
} Errand;

static void
clear_errand (gpointer data)
{
  Errand *errand = data;
  ep_stream_unref (errand->stream);
  g_clear_pointer (&errand->setup, ep_setup_unref);
}

/* The source starts with this profile from now on. */
static void
remember (const EpDocument *document, const char *profile)
{
  if (document->source != NULL)
    ep_settings_store (document->settings, "profiles", document->source, profile);
}

static gboolean
load (gpointer data, const EpProgress *progress, GError **error)
{
  Errand *errand = data;
  errand->setup = ep_profile_load (errand->profile, errand->stream, error);
  return errand->setup != NULL;
}

static void
on_loaded (gpointer data, const GError *error)
{
  const Errand *errand = data;
  const EpStage *stage = errand->dialog->stage;
  if (error != NULL)
    return;
  remember (stage->document, errand->profile);
  ep_document_set_setup (stage->document, errand->setup, _ ("Profile %s applied"),
                         errand->setup->profile);
  ep_view_state_show_page (stage->viewer, 0);
}

static gboolean
save (gpointer data, const EpProgress *progress, GError **error)
{
  const Errand *errand = data;
  return ep_profile_save (errand->setup, errand->stream, errand->profile, TRUE, error);
}

static void
on_saved (gpointer data, const GError *error)
{
  const Errand *errand = data;
  if (error != NULL)
    return;
  remember (errand->dialog->stage->document, errand->profile);
  ep_document_say (errand->dialog->stage->document, "%s", _ ("Profile saved"));
}

static void
run (Dialog *self, const EpTask *task, const char *profile, EpSetup *setup)
{
  const Errand errand
      = { self, ep_intern (profile),
          ep_stream_ref (self->stage->document->workspace->recording->stream), setup };
  ep_task_run (self->dialog, task, &errand, sizeof errand);
}

static void
load_from (gpointer data, const char *profile)
{
  run (data, &(EpTask){ N_ ("Applying the profile"), load, on_loaded, clear_errand }, profile,
       NULL);
}

static void
save_to (gpointer data, const char *path)
{
  run (data, &(EpTask){ N_ ("Saving the profile"), save, on_saved, clear_errand }, path,
       ep_setup_ref (ep_view_state_setup (((Dialog *) data)->stage->viewer)));
}

static void
on_save (gpointer data)
{
  ep_choose_path (((Dialog *) data)->dialog, GTK_FILE_CHOOSER_ACTION_SAVE, _ ("Save the profile"),
                  "profile.csv", save_to, data);
}

static void
on_profile (gpointer data)
{
  const Errand *choice = data;
  Dialog *self = choice->dialog;
  EpDocument *document = self->stage->document;
  gtk_menu_button_popdown (GTK_MENU_BUTTON (self->profile));
  if (choice->profile == NULL) {
    ep_choose_path (self->dialog, GTK_FILE_CHOOSER_ACTION_OPEN, _ ("Open a profile"), NULL,
                    load_from, self);
  } else if (*choice->profile != '\0') {
    load_from (self, choice->profile);
  } else {
    remember (document, NULL);
    ep_document_set_setup (document, document->workspace->recording->setup, "%s",
                           _ ("Settings put back to the source's own"));
  }
}

static void
add_profile (Dialog *self, GtkWidget *list, const char *title, const char *detail, EpText profile)
{
  gtk_list_box_append (GTK_LIST_BOX (list),
                       ep_list_row (title, detail, on_profile,
                                    g_memdup2 (&(Errand){ self, profile }, sizeof (Errand)),
                                    g_free));
}

static GtkWidget *
list_profiles (Dialog *self)
{
  GtkWidget *list = ep_list (_ ("Profiles"));
  g_autoptr (GArray) profiles = ep_profiles_list ();
  for (guint i = 0; i < profiles->len; i++) {
    const EpProfileInfo *info = &g_array_index (profiles, EpProfileInfo, i);
    g_autofree char *detail = g_strdup_printf (_ ("%u channels"), info->n_channels);
    add_profile (self, list, info->title, detail, info->name);
  }
  add_profile (self, list, _ ("From a file…"), NULL, NULL);
  add_profile (self, list, _ ("None: the source's own settings"), NULL, "");
  gtk_widget_set_size_request (list, 320, -1);
  return list;
}

static void
on_twelve (gpointer data)
{
  const Dialog *self = data;
  g_autoptr (EpSetup) setup = ep_setup_copy (ep_view_state_setup (self->stage->viewer));
  g_autoptr (GError) error = NULL;
  if (ep_setup_add_twelve_leads (setup, &error))
    ep_document_set_setup (self->stage->document, setup, "%s", _ ("The 12 leads are derived"));
  else
    ep_tell (self->dialog, _ ("The 12 leads cannot be derived"), error->message);
}

static void
on_layouts (gpointer data)
{
  ep_show_arrays (((Dialog *) data)->stage);
}

void
ep_show_channels (EpStage *stage)
{
  GtkWidget *dialog = ep_stage_dialog (stage, _ ("Channels and profile"), 1230, 690);
  if (dialog == NULL)
    return;
  Dialog *self = ep_state_new (dialog, sizeof *self, NULL);
  *self = (Dialog){ stage, dialog };
  self->profile = ep_popover_button (_ ("Apply a profile"), NULL, _ ("Apply a profile"),
                                     list_profiles (self));
  GtkSelectionModel *selection = NULL;
  GtkWidget *table = ep_channel_table_new (stage->viewer, &selection);
  gtk_selection_model_select_item (selection, 0, TRUE);
  ep_dialog_present (dialog, EP_ROW (table, ep_channel_editor_new (stage->viewer, selection)),
                     EP_ROW (self->profile, ep_button (_ ("Save as a profile…"), on_save, self),
                             ep_button (_ ("Layouts…"), on_layouts, self),
                             ep_button (_ ("Derive the 12 leads"), on_twelve, self), ep_spacer (),
                             ep_button (_ ("Done"), ep_dialog_close, dialog)));
}
