/* A Laplacian survey as pictures. */
#pragma once

#include "laplacian/survey.h"
#include "render/picture.h"

/* The views are the maps, and then these. */
enum { EP_SURVEY_WAVES = EP_N_SURVEY_MAPS, EP_SURVEY_ALL };

/* As commands spell the views; NULL-terminated. */
extern const char *const ep_survey_view_names[];

/* The averaged tripolar and bipolar waves, each at its site and all on one scale. */
void ep_survey_paint_waves (cairo_t *cr, const EpSurvey *survey, gboolean dark, gdouble width_px,
                            gdouble height_px);

/* One view, or two maps side by side. */
typedef struct {
  const EpSurvey *survey;
  guint n_views;
  guint views[2];
  gdouble at_ms;
  EpPalette palette;
} EpSurveySheet;

/* An EpPaintFunc for an EpSurveySheet. */
void ep_survey_sheet_paint (cairo_t *cr, gdouble width_px, gdouble height_px, gconstpointer data);

/* @name, which may be NULL, says under the title whose survey it is. */
gboolean ep_survey_save_picture (const char *path, const EpSurveySheet *sheet, const char *name,
                                 gboolean overwrite, GError **error);
