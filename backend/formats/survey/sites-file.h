/* The sites CSV of a Laplacian survey. */
#pragma once

#include "laplacian/survey.h"

/* The sites, in the file's order and as yet unmeasured. @warnings, unless NULL, gets a char *
 * for what is odd about the file. */
EpSurvey *ep_sites_read (const char *path, GPtrArray *warnings, GError **error);

/* Replaces @path atomically. */
gboolean ep_sites_write (const EpSurvey *survey, const char *path, GError **error);
