#include "app/options/input.h"

static gboolean
run_beats (const EpCommand *command, char **arguments, GError **error)
{
  return ep_command_answer (command, arguments, ep_query_beats, error);
}

const EpCommand ep_command_beats
    = { "beats", "FILE [--channel NAME]", N_ ("List the beats of a recording"), run_beats };
