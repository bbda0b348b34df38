#include "store/cache.h"

#include "app/options/command.h"

#include <stdio.h>

static gboolean
run (const EpCommand *command, char **arguments, GError **error)
{
  gboolean clear = FALSE;
  const GOptionEntry entries[] = {
    { "clear", 0, 0, G_OPTION_ARG_NONE, &clear, N_ ("Delete all that it holds") },
    { NULL },
  };
  g_auto (GStrv) operands = ep_command_parse (command, arguments, entries, NULL, 0, error);
  if (operands == NULL)
    return FALSE;
  g_autofree char *folder = ep_cache_folder ();
  const gint64 bytes = ep_cache_trim (clear ? 0 : G_MAXINT64);
  if (clear && bytes > 0)
    return ep_fail (error, EP_ERROR_IO, "%s: some of its files cannot be deleted", folder);
  puts ("folder,bytes,limit_bytes");
  ep_print_text (TRUE, folder);
  ep_print_number (FALSE, (gdouble) bytes, 0);
  ep_print_number (FALSE, (gdouble) ep_cache_limit_bytes (), 0);
  putchar ('\n');
  return TRUE;
}

const EpCommand ep_command_cache
    = { "cache", "[--clear]", N_ ("Show or empty the cache of beats and rhythms"), run };
