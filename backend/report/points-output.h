/* Hands a point-by-point map on: as a picture, VTK, CSV or OpenEP, or in a report. No output holds
 * the study's path or its date. */
#pragma once

#include "points/point-maps.h"
#include "report/paper.h"

typedef struct {
  EpPointKind kinds[2]; /* of a picture's maps, side by side */
  guint n_kinds;
  EpCamera camera;
  const char *view; /* the camera's name, or NULL */
  EpPalette palette;
  EpPaper paper;
  gboolean anonymize;
  gboolean overwrite;
} EpPointsOutput;

/* Fails with EP_ERROR_USAGE where the extension of @path is none that ep_points_save() knows. */
gboolean ep_points_check_path (const char *path, GError **error);

/* Adds a char * to @warnings for what it leaves out. */
gboolean ep_points_save (const char *path, EpPointFields *fields, const EpPointsOutput *output,
                         GPtrArray *warnings, const EpProgress *progress, GError **error);

/* As ep_point_fields_draw(), with the names that an output may give. */
EpMap *ep_points_draw_for_output (EpPointFields *fields, EpPointKind kind, const GArray *regions,
                                  gboolean anonymize);

/* A PDF on each of the EpPointFields in @maps, which are of one study. Unless it is anonymized, the
 * export's own name heads each page. */
gboolean ep_points_save_report (const char *path, const GPtrArray *maps,
                                const EpPointsOutput *output, const EpProgress *progress,
                                GError **error);
