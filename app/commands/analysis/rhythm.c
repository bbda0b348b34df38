#include "app/options/input.h"

static gboolean
run_rhythm (const EpCommand *command, char **arguments, GError **error)
{
  return ep_command_answer (command, arguments, ep_query_rhythm, error);
}

const EpCommand ep_command_rhythm
    = { "rhythm", "FILE [--channel NAME]", N_ ("List the rate and the rhythm at each second"),
        run_rhythm };
