#include "app/options/input.h"

static gboolean
run_intervals (const EpCommand *command, char **arguments, GError **error)
{
  return ep_command_answer (command, arguments, ep_query_intervals, error);
}

const EpCommand ep_command_intervals
    = { "intervals", "FILE [--protocols]",
        N_ ("List each beat's cycle, PA, AH, HV, VA, QRS, PR and QT"), run_intervals };
