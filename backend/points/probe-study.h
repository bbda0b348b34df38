/* The points that were taken with the roving probe, as a point-by-point study. */
#pragma once

#include "core/recording.h"
#include "points/point-study.h"

/* It has a map for each array and chamber that points were taken for, on the surface of that array
 * or on one between the points. Fails with EP_ERROR_NOT_FOUND where @edits have none. @path is the
 * file that holds the points, or "". */
EpPointStudy *ep_probe_study_new (EpRecording *recording, const char *path, const EpSetup *setup,
                                  const EpEdits *edits, GError **error);
