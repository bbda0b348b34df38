/* The parts of the survey's window. */
#pragma once

#include "render/survey-painter.h"
#include "ui/survey/survey-run.h"

/* The chest from the front, with the strap where it goes next and the quality of each site. */
void ep_chest_paint (gpointer survey_run, cairo_t *cr, gdouble width_px, gdouble height_px);

/* The position whose column lies at @x_px, or 0. */
guint ep_chest_position_at (const EpSurveyRun *run, gdouble width_px, gdouble height_px,
                            gdouble x_px);

/* The maps and the waves, under their tabs. */
GtkWidget *ep_results_new (void);
void ep_results_show (GtkWidget *results, const EpSurvey *survey, EpPalette palette);

/* What it shows now; the survey is borrowed. */
EpSurveySheet ep_results_sheet (GtkWidget *results);
