#include "sources/remote/keys.h"

#include "app/options/command.h"

#include <stdio.h>

static gboolean
run (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (GStrv) added = NULL;
  g_auto (GStrv) revoked = NULL;
  const GOptionEntry entries[] = {
    { "client", 0, 0, G_OPTION_ARG_STRING_ARRAY, &added,
      N_ ("Make NAME.key and allow it; may be repeated"), "NAME" },
    { "revoke", 0, 0, G_OPTION_ARG_STRING_ARRAY, &revoked, N_ ("Allow NAME's key no longer"),
      "NAME" },
    { NULL },
  };
  g_auto (GStrv) operands = ep_command_parse (command, arguments, entries, NULL, 1, error);
  if (operands == NULL)
    return FALSE;
  if (added == NULL && revoked == NULL)
    added = g_strsplit ("client", " ", -1);
  if (!ep_keys_make (operands[0], (const char *const *) added, (const char *const *) revoked,
                     error))
    return FALSE;
  for (gsize i = 0; added != NULL && added[i] != NULL; i++)
    fprintf (stderr, _ ("Move %s/%s.key to that machine, as ~/.config/epicard/client.key\n"),
             operands[0], added[i]);
  fprintf (stderr, _ ("Start the server with --keys %s\n"), operands[0]);
  return TRUE;
}

const EpCommand ep_command_keys
    = { "keys", "FOLDER [--client NAME]...",
        N_ ("Make the keys of a server and of the clients that it allows"), run };
