/* A study exported from CARTO 3: a folder, a zip of one, or the study's XML file in its folder. */
#pragma once

#include "points/point-study.h"

/* Whether the folder @path holds a study, or parts of one. */
gboolean ep_carto_is_folder (const char *path);

/* Reads the list of maps and points; the rest is read when it is needed. Fails with
 * EP_ERROR_FOREIGN where @path holds no study. */
EpPointStudy *ep_carto_open (const char *path, GError **error);
