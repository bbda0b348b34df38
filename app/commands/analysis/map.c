#include "app/options/input.h"

static gboolean
run_map (const EpCommand *command, char **arguments, GError **error)
{
  return ep_command_answer (command, arguments, ep_query_map, error);
}

const EpCommand ep_command_map
    = { "map",
        "FILE [--layout L] [--beat N | --all | --from S --to S | --wave N] [--reference NAME] "
        "[--method M] "
        "[--summary] [-o PICTURE]",
        N_ ("Mark each channel's activation, and draw the map"), run_map };
