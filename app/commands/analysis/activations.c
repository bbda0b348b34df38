#include "app/options/input.h"

static gboolean
run_activations (const EpCommand *command, char **arguments, GError **error)
{
  return ep_command_answer (command, arguments, ep_query_activations, error);
}

const EpCommand ep_command_activations
    = { "activations", "FILE [--layout L] [--from S] [--to S] [--waves | --rotors]",
        N_ ("List every activation of every electrogram, or their waves or rotors"),
        run_activations };
