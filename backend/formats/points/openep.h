/* OpenEP's MAT files: one map, in the struct `userdata`. */
#pragma once

#include "points/point-fields.h"

/* In `notes`, what Epicard says of a map that it has written. */
#define EP_OPENEP_NAME_NOTE "Map: "
#define EP_OPENEP_SIMULATED_NOTE "SIMULATED"

gboolean ep_openep_recognise (const char *path);
EpPointStudy *ep_openep_open (const char *path, GError **error);

/* Writes version 5, with Epicard's own marks and voltages. Adds a char * to @warnings for what it
 * leaves out. The signals are streamed, so memory does not grow with them. */
gboolean ep_openep_write (EpPointFields *fields, const char *path, gboolean anonymize,
                          gboolean overwrite, GPtrArray *warnings, const EpProgress *progress,
                          GError **error);
