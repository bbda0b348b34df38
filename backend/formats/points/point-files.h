/* Opens a point-by-point study of any system, and keeps its edits in a file beside it:
 * EXPORT.points.json. The export itself is never written to. Everything here waits for the disk. */
#pragma once

#include "points/point-edits.h"

/* Whether @path looks like a CARTO export or an OpenEP file, sound or not. */
gboolean ep_point_study_recognise (const char *path);

/* @path is a CARTO export, an OpenEP file, or a recording in which the probe has taken points. */
EpPointStudy *ep_point_study_open (const char *path, GError **error);

/* Without a file they are empty. One that is damaged adds a char * to @warnings. */
EpPointEdits *ep_point_edits_load (const EpPointStudy *study, GPtrArray *warnings, GError **error);

/* Makes the change from @before to @after in what the file holds now, under its lock. */
gboolean ep_point_edits_save_change (const EpPointStudy *study, const EpPointEdits *before,
                                     const EpPointEdits *after, GError **error);

/* Fails where @path is the file that @study was read from. */
gboolean ep_point_study_check_output (const EpPointStudy *study, const char *path, GError **error);
