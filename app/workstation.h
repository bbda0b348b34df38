/* The command that opens the window. */
#pragma once

#include "core/base.h"

/* @arguments start with the program's name. It returns when the last session is closed. */
gboolean ep_workstation_run (char **arguments, GError **error);
