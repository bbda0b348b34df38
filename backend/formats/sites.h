/* The sites CSV of a Laplacian survey. */
#pragma once

#include "analysis/laplacian/survey.h"

/* The sites, in the file's order and as yet unmeasured. */
EpSurvey *ep_sites_read (const char *path, GError **error);

/* Replaces @path atomically. */
gboolean ep_sites_write (const EpSurvey *survey, const char *path, GError **error);
