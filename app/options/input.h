/* Opening the recording of a command, and answering a query about it. */
#pragma once

#include "app/options/command.h"
#include "queries/call.h"

/* ep_input_load(), which also prints the recording's warnings. */
gboolean ep_input_open (EpInput *input, const char *path, GError **error);

/* Once the command has run, warns of the damaged stretches that it met in what it opened. */
void ep_input_warn_of_damage (void);

/* Runs @query as @command, with its table on standard output. */
gboolean ep_command_answer (const EpCommand *command, char **arguments, EpQuery query,
                            GError **error);
