#include "store/session/recover.h"
#include "app/options/command.h"

#include <stdio.h>

static gboolean
run (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (GStrv) operands = ep_command_parse (command, arguments, NULL, NULL, 1, error);
  EpRecovery result;
  if (operands == NULL || !ep_session_recover (operands[0], &result, error))
    return FALSE;
  fprintf (stderr,
           result.changed ? _ ("%s: recovered, with %.3f s of signal\n")
                          : _ ("%s: nothing to recover; it holds %.3f s of signal\n"),
           operands[0], (gdouble) result.n_samples / result.rate_hz);
  return TRUE;
}

const EpCommand ep_command_recover
    = { "recover", "FILE", N_ ("Make an interrupted session an ordinary HDF5 file"), run };
