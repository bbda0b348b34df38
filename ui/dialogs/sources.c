/* The source chooser. It looks again every second, so devices come and go as they are plugged. */
#include "sources/sources.h"
#include "sources/remote/local.h"
#include "ui/dialogs/dialogs.h"
#include "ui/kit/task.h"
#include "ui/model/settings.h"

#define LOOK_EVERY_MS 1000

typedef struct {
  EpContext *context;
  GtkWidget *dialog;
  GtkWidget *devices;
  GtkWidget *absent;
  GtkWidget *simulations;
  GtkWidget *in_server;
  char *shown; /* what the lists hold, to tell when they must change */
  guint timer;
} Chooser;

typedef struct {
  Chooser *chooser;
  EpOffer offer;
} Choice;

typedef struct {
  EpContext *context;
  EpText source;
  char *studies_folder;
  char *remote;
} Launch;

static gboolean
launch_server (gpointer data, const EpProgress *progress, GError **error)
{
  Launch *launch = data;
  g_autofree char *program = g_file_read_link ("/proc/self/exe", error);
  if (program != NULL)
    launch->remote = ep_local_server_start (program, launch->source, launch->studies_folder, error);
  return launch->remote != NULL;
}

static void
on_launched (gpointer data, const GError *error)
{
  const Launch *launch = data;
  if (error != NULL)
    return;
  ep_context_open (launch->context,
                   &(EpOpenRequest){ .source = ep_text_printf ("%s,control=yes", launch->remote) },
                   NAN);
  ep_document_say (launch->context->document, "%s",
                   _ ("The server is recording, and goes on if this window closes"));
}

static void
clear_launch (gpointer data)
{
  g_free (((Launch *) data)->studies_folder);
  g_free (((Launch *) data)->remote);
}

static void
start (gpointer data, const char *spec)
{
  Chooser *self = data;
  static const EpTask task
      = { N_ ("Starting the server"), launch_server, on_launched, clear_launch };
  const gboolean in_server = gtk_check_button_get_active (GTK_CHECK_BUTTON (self->in_server))
                             && !g_str_has_prefix (spec, "remote");
  EpContext *context = self->context;
  const EpText source = ep_intern (spec);
  if (in_server && ep_document_is_recording (context->document)) {
    ep_tell (self->dialog, _ ("Stop recording first"),
             _ ("This window must let go of its source before a server can start."));
    return;
  }
  if (in_server && ep_document_unsaved (context->document) != NULL) {
    ep_tell (self->dialog, _ ("Edits are not saved"), ep_document_unsaved (context->document));
    return;
  }
  g_settings_set_string (context->document->settings, "source", ep_text (source));
  ep_dialog_close (self->dialog);
  if (!in_server) {
    ep_context_open (context, &(EpOpenRequest){ .source = source }, NAN);
    return;
  }
  /* The window may hold the very device; the queue starts the server once that is closed. */
  ep_document_close (context->document);
  ep_task_queue (
      context->window, &task,
      &(Launch){ context, source, ep_settings_studies_folder (context->document->settings) },
      sizeof (Launch));
}

static void
on_chosen (gpointer data)
{
  const Choice *choice = data;
  const EpOffer *offer = &choice->offer;
  if (offer->asks == NULL && offer->options == NULL) {
    start (choice->chooser, offer->spec);
    return;
  }
  g_autofree char *last
      = g_settings_get_string (choice->chooser->context->document->settings, "source");
  ep_ask_source_options (choice->chooser->dialog, offer, last, start, choice->chooser);
}

typedef struct {
  Chooser *chooser;
  GArray *offers;
} Look;

static gboolean
look (gpointer data, const EpProgress *progress, GError **error)
{
  ((Look *) data)->offers = ep_sources_list ();
  return TRUE;
}

static void
show_offers (gpointer data, const GError *error)
{
  const Look *found = data;
  Chooser *self = found->chooser;
  g_autoptr (GString) summary = g_string_new (NULL);
  for (guint i = 0; i < found->offers->len; i++) {
    const EpOffer *offer = &g_array_index (found->offers, EpOffer, i);
    g_string_append_printf (summary, "%s %d\n", offer->spec, offer->present);
  }
  if (g_strcmp0 (self->shown, summary->str) == 0)
    return;
  g_free (self->shown);
  self->shown = g_strdup (summary->str);
  ep_empty (self->devices);
  ep_empty (self->absent);
  ep_empty (self->simulations);
  for (guint i = 0; i < found->offers->len; i++) {
    const Choice choice = { self, g_array_index (found->offers, EpOffer, i) };
    GtkWidget *list = choice.offer.simulated ? self->simulations
                      : choice.offer.present ? self->devices
                                             : self->absent;
    /* What follows a semicolon is for the command line. */
    g_autofree char *detail = g_strndup (choice.offer.detail, strcspn (choice.offer.detail, ";"));
    if (!g_str_has_prefix (choice.offer.spec, "file"))
      gtk_list_box_append (GTK_LIST_BOX (list),
                           ep_list_row (choice.offer.title, detail, on_chosen,
                                        g_memdup2 (&choice, sizeof choice), g_free));
  }
}

static void
clear_look (gpointer data)
{
  g_array_unref (((Look *) data)->offers);
}

static gboolean
look_again (gpointer data)
{
  static const EpTask task = { NULL, look, show_offers, clear_look };
  Chooser *self = data;
  ep_task_run (self->dialog, &task, &(Look){ self }, sizeof (Look));
  return G_SOURCE_CONTINUE;
}

static void
stop_looking (Chooser *self)
{
  g_clear_handle_id (&self->timer, g_source_remove);
  g_clear_pointer (&self->shown, g_free);
}

typedef struct {
  Chooser *chooser;
  EpText path;
} Recent;

static void
on_recent (gpointer data)
{
  const Recent recent = *(Recent *) data;
  EpContext *context = recent.chooser->context;
  ep_dialog_close (recent.chooser->dialog);
  ep_context_open_path (context, recent.path);
}

static void
on_open (gpointer data)
{
  const Chooser *self = data;
  GtkWidget *window = self->context->window;
  ep_dialog_close (self->dialog);
  gtk_widget_activate_action (window, "view.open", NULL);
}

static void
list_recent (Chooser *self, GtkWidget *list)
{
  g_auto (GStrv) paths = g_settings_get_strv (self->context->document->settings, "recent-files");
  gtk_list_box_append (
      GTK_LIST_BOX (list),
      ep_list_row (_ ("Open a file…"), _ ("Or drop one on the window"), on_open, self, NULL));
  for (gsize i = 0; paths[i] != NULL; i++) {
    g_autofree char *name = g_path_get_basename (paths[i]);
    g_autofree char *folder = g_path_get_dirname (paths[i]);
    const Recent recent = { self, ep_intern (paths[i]) };
    gtk_list_box_append (
        GTK_LIST_BOX (list),
        ep_list_row (name, folder, on_recent, g_memdup2 (&recent, sizeof recent), g_free));
  }
}

void
ep_show_sources (EpContext *context)
{
  if (ep_dialog_raise (context->window, _ ("Choose a source")))
    return;
  GtkWidget *dialog = ep_dialog_new (context->window, _ ("Choose a source"), 1080, 680);
  Chooser *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  GtkWidget *ui = ep_ui_load ("dialogs/sources");
  *self = (Chooser){ context,
                     dialog,
                     EP_CHILD (ui, devices),
                     EP_CHILD (ui, absent),
                     EP_CHILD (ui, simulations),
                     EP_CHILD (ui, in_server) };
  list_recent (self, ep_ui_get (ui, "recent"));
  ep_named (self->in_server,
            ep_without_mnemonic (gtk_check_button_get_label (GTK_CHECK_BUTTON (self->in_server))));
  ep_dialog_show (dialog, ui);
  g_signal_connect_swapped (dialog, "unrealize", G_CALLBACK (stop_looking), self);
  self->timer = g_timeout_add (LOOK_EVERY_MS, look_again, self);
  look_again (self);
}
