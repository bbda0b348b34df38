#include "app/workstation.h"

#include "app/options/input.h"
#include "formats/points/point-files.h"
#include "ui/dialogs/dialogs.h"
#include "ui/kit/clicks.h"
#include "ui/kit/task.h"
#include "ui/model/settings.h"
#include "ui/points/point-window.h"
#include "ui/window/window.h"

#include <glib-unix.h>
#include <signal.h>

typedef struct {
  GtkApplication *application;
  GSettings *settings;
  EpOpenRequest opening;
} Launch;

static gboolean
on_signal (gpointer data)
{
  GtkApplication *application = data;
  while (gtk_application_get_windows (application) != NULL)
    gtk_window_destroy (gtk_application_get_windows (application)->data);
  return G_SOURCE_CONTINUE;
}

static void
on_activate (const Launch *launch)
{
  if (launch->opening.path != NULL && ep_point_study_recognise (launch->opening.path)) {
    g_autoptr (EpPointDocument) points
        = ep_point_document_open (launch->settings, launch->opening.path);
    ep_point_window_new (launch->application, points);
    return;
  }
  g_autoptr (EpDocument) document = ep_document_new (launch->settings);
  EpContext *context = ep_window_new (launch->application, document, FALSE);
  ep_document_open (document, &launch->opening, NAN);
  ep_offer_session_repair (context);
}

static gboolean
parse (char **arguments, EpInput *input, char **source, char **path, GError **error)
{
  const GOptionEntry entries[] = {
    { "source", 0, 0, G_OPTION_ARG_FILENAME, source, N_ ("The source to start"), "SPEC" },
    { NULL },
  };
  g_autoptr (GOptionContext) context = g_option_context_new ("[FILE]");
  g_option_context_add_main_entries (context, entries, EP_DOMAIN);
  g_option_context_add_main_entries (context, ep_input_entries (input), EP_DOMAIN);
  g_auto (GStrv) words = g_strdupv (arguments);
  g_autoptr (GError) wrong = NULL;
  if (!g_option_context_parse_strv (context, &words, &wrong))
    return ep_fail (error, EP_ERROR_USAGE, "%s; see `epicard --help`", wrong->message);
  char **operands = words + (g_strcmp0 (words[1], "--") == 0 ? 2 : 1);
  const gboolean exists = operands[0] != NULL && g_file_test (operands[0], G_FILE_TEST_EXISTS);
  if (operands[0] != NULL && !exists && strpbrk (operands[0], "./") == NULL)
    return ep_fail (error, EP_ERROR_USAGE,
                    "there is no command or file \"%s\"; see `epicard --help`", operands[0]);
  if (g_strv_length (operands) > (*source != NULL ? 0 : 1))
    return ep_fail (error, EP_ERROR_USAGE, "the window opens one file, or one --source");
  *path = g_strdup (operands[0]);
  return ep_input_check (input, error);
}

gboolean
ep_workstation_run (char **arguments, GError **error)
{
  g_auto (EpInput) input = { 0 };
  g_autofree char *source = NULL;
  g_autofree char *path = NULL;
  if (!parse (arguments, &input, &source, &path, error))
    return FALSE;
  gtk_disable_setlocale ();
  if (!gtk_init_check ())
    return ep_fail (error, EP_ERROR_UNSUPPORTED,
                    "the window needs a display, and there is none; `epicard --help` lists the "
                    "commands that work without");
  ep_clicks_protect ();
  g_autoptr (GSettings) settings = ep_settings_new (error);
  if (settings == NULL)
    return FALSE;
  g_autofree char *last_source = g_settings_get_string (settings, "source");
  g_autoptr (AdwApplication) application
      = adw_application_new (EP_APP_ID, G_APPLICATION_NON_UNIQUE);
  const Launch launch = { GTK_APPLICATION (application),
                          settings,
                          { path,
                            source != NULL ? source : last_source,
                            { input.rate_hz, input.unit, input.transpose },
                            input.profile,
                            input.layout,
                            input.kind,
                            input.species } };
  g_signal_connect_swapped (application, "activate", G_CALLBACK (on_activate), (gpointer) &launch);
  const gint signals[] = { SIGINT, SIGTERM, SIGHUP };
  for (gsize i = 0; i < G_N_ELEMENTS (signals); i++)
    g_unix_signal_add (signals[i], on_signal, application);
  g_application_run (G_APPLICATION (application), 0, NULL);
  ep_tasks_finish ();
  return TRUE;
}
