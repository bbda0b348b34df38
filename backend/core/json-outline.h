/* The guard before json-glib, which parses by recursion and keeps only one of several objects. */
#pragma once

#include "core/base.h"

/* Whether @text holds at most one object or array, of bounded depth. It also refuses what json-glib
 * takes beyond JSON and could hide a bracket in: comments, single quotes and broken \u escapes. */
gboolean ep_json_check_outline (const char *text, GError **error);
