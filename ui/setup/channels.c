/* The page of every channel's settings, which is also the editor of rig profiles. */
#include "ui/setup/channels.h"

#include "dsp/twelve-lead.h"
#include "formats/setup/profile.h"
#include "ui/kit/task.h"
#include "ui/model/settings.h"
#include "ui/setup/setup.h"

typedef struct {
  EpContext *context;
  GtkWidget *dialog;
  GtkWidget *profile;
} Dialog;

typedef struct {
  Dialog *dialog;
  EpText profile;
  EpStream *stream;
  EpSetup *setup;
} Job;

static void
clear_job (gpointer data)
{
  Job *job = data;
  ep_stream_unref (job->stream);
  g_clear_pointer (&job->setup, ep_setup_unref);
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
  Job *job = data;
  job->setup = ep_profile_load (job->profile, job->stream, error);
  return job->setup != NULL;
}

static void
on_loaded (gpointer data, const GError *error)
{
  const Job *job = data;
  const EpContext *context = job->dialog->context;
  if (error != NULL)
    return;
  remember (context->document, job->profile);
  ep_document_set_setup (context->document, job->setup, _ ("Profile %s applied"),
                         job->setup->profile);
  ep_view_show_page (context->view, 0);
}

static gboolean
save (gpointer data, const EpProgress *progress, GError **error)
{
  const Job *job = data;
  return ep_profile_save (job->setup, job->stream, job->profile, TRUE, error);
}

static void
on_saved (gpointer data, const GError *error)
{
  const Job *job = data;
  if (error != NULL)
    return;
  remember (job->dialog->context->document, job->profile);
  ep_document_say (job->dialog->context->document, "%s", _ ("Profile saved"));
}

static void
run (Dialog *self, const EpTask *task, const char *profile, EpSetup *setup)
{
  const Job job = { self, ep_intern (profile),
                    ep_stream_ref (self->context->document->workspace->recording->stream), setup };
  ep_task_run (self->dialog, task, &job, sizeof job);
}

static void
load_from (gpointer data, const char *profile)
{
  run (data, &(EpTask){ N_ ("Applying the profile"), load, on_loaded, clear_job }, profile, NULL);
}

static void
save_to (gpointer data, const char *path)
{
  run (data, &(EpTask){ N_ ("Saving the profile"), save, on_saved, clear_job }, path,
       ep_setup_ref (ep_view_setup (((Dialog *) data)->context->view)));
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
  const Job *choice = data;
  Dialog *self = choice->dialog;
  EpDocument *document = self->context->document;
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
                                    g_memdup2 (&(Job){ self, profile }, sizeof (Job)), g_free));
}

static void
list_profiles (Dialog *self, GtkWidget *list)
{
  g_autoptr (GArray) profiles = ep_profiles_list ();
  for (guint i = 0; i < profiles->len; i++) {
    const EpProfileInfo *info = &g_array_index (profiles, EpProfileInfo, i);
    g_autofree char *detail = g_strdup_printf (_ ("%u channels"), info->n_channels);
    add_profile (self, list, info->title, detail, info->name);
  }
  add_profile (self, list, _ ("From a file…"), NULL, NULL);
  add_profile (self, list, _ ("None: the source's own settings"), NULL, "");
}

static void
on_twelve (gpointer data)
{
  const Dialog *self = data;
  g_autoptr (EpSetup) setup = ep_setup_copy (ep_view_setup (self->context->view));
  g_autoptr (GError) error = NULL;
  if (ep_setup_add_twelve_leads (setup, &error))
    ep_document_set_setup (self->context->document, setup, "%s", _ ("The 12 leads are derived"));
  else
    ep_tell (self->dialog, _ ("The 12 leads cannot be derived"), error->message);
}

void
ep_show_channels (EpContext *context)
{
  GtkWidget *dialog = ep_context_dialog (context, _ ("Channels and profile"), 1230, 690);
  if (dialog == NULL)
    return;
  Dialog *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  GtkWidget *ui = ep_ui_load ("setup/channels");
  *self = (Dialog){ context, dialog, EP_CHILD (ui, profile) };
  list_profiles (self, ep_ui_get (ui, "profiles"));
  GtkSelectionModel *selection = NULL;
  ep_ui_put (ui, "table", ep_channel_table_new (context->view, &selection));
  gtk_selection_model_select_item (selection, 0, TRUE);
  ep_ui_put (ui, "editor", ep_channel_editor_new (context->view, selection));
  ep_ui_on_click (ui, "save", on_save, self);
  ep_ui_on_click (ui, "twelve", on_twelve, self);
  ep_dialog_show (dialog, ui);
}
