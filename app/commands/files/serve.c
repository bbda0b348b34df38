#include "app/options/acquiring.h"
#include "app/options/input.h"
#include "engine/server/server.h"
#include "sources/remote/local.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#define HISTORY_S 20

/* Tells the operator what happens until the server ends. */
static void
serve (EpServer *server, EpServedSource *served_source)
{
  g_autofree char *told = g_strdup ("");
  guint n_refusals = 0;
  while (!ep_command_interrupted () && ep_server_step (server, served_source)) {
    g_autofree char *before = told;
    told = ep_served_source_warning (served_source);
    if (told[0] != '\0' && !g_str_equal (told, before))
      ep_command_warn ("%s", told);
    /* A refused client keeps trying, and must not fill the log. */
    if (ep_server_refusals (server) > 2 * n_refusals) {
      n_refusals = ep_server_refusals (server);
      ep_command_warn ("connections refused for a key that is not allowed: %u", n_refusals);
    }
  }
}

static gboolean
run (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (EpAcquiring) options = { 0 };
  g_autofree char *listen = NULL;
  g_autofree char *keys = NULL;
  g_autofree char *studies = NULL;
  g_autofree char *history = NULL;
  gboolean record = FALSE;
  gboolean announce = FALSE;
  const GOptionEntry entries[] = {
    { "listen", 0, 0, G_OPTION_ARG_STRING, &listen,
      N_ ("Where to listen; 127.0.0.1:7455 by default"), "HOST:PORT" },
    { "keys", 0, 0, G_OPTION_ARG_FILENAME, &keys,
      N_ ("Allow only the clients that `epicard keys` listed here"), "FOLDER" },
    { "studies", 0, 0, G_OPTION_ARG_FILENAME, &studies,
      N_ ("Without -o, record into a new study here when a client asks"), "FOLDER" },
    { "record", 0, 0, G_OPTION_ARG_NONE, &record, N_ ("With --studies, start recording at once") },
    { "history", 0, 0, G_OPTION_ARG_STRING, &history,
      N_ ("Seconds kept for clients to catch up, beyond 12; 20 by default"), "S" },
    { "announce", 0, 0, G_OPTION_ARG_NONE, &announce,
      N_ ("List the server in this user's source chooser") },
    { NULL },
  };
  g_auto (GStrv) operands
      = ep_command_parse (command, arguments, ep_acquiring_entries (&options), entries, 0, error);
  EpServePlan plan = { options.source,
                       options.profile,
                       options.layout,
                       options.output,
                       options.force,
                       studies,
                       record || options.output != NULL,
                       HISTORY_S };
  if (operands == NULL || !ep_input_seconds ("--history", history, &plan.history_s, error))
    return FALSE;
  if (options.source == NULL)
    return ep_fail (error, EP_ERROR_USAGE, "--source is missing\nusage: epicard serve %s",
                    command->arguments);
  ep_command_catch_signals ();
  /* The window or terminal that started it may go. */
  signal (SIGPIPE, SIG_IGN);
  signal (SIGHUP, SIG_IGN);
  g_autoptr (EpServer) server = ep_server_new (listen != NULL ? listen : "", keys, error);
  g_autoptr (EpServedSource) served_source
      = server != NULL ? ep_served_source_new (&plan, error) : NULL;
  if (served_source == NULL)
    return FALSE;
  g_autoptr (EpFile) notice
      = announce ? ep_local_server_announce (ep_server_address (server)) : NULL;
  printf ("remote:%s\n", ep_server_address (server));
  fflush (stdout);
  serve (server, served_source);
  if (notice != NULL)
    unlink (notice->path);
  return ep_served_source_finish (served_source, error);
}

const EpCommand ep_command_serve = { "serve", "--source SPEC [--listen HOST:PORT] [-o OUT.h5]",
                                     N_ ("Acquire and record for windows on other machines"), run };
