/* A Laplacian survey on the disk: its sites file, the recordings that it names, and the plan by
 * which a guided one is made. Everything here waits for the disk; any thread. */
#pragma once

#include "formats/formats.h"
#include "laplacian/survey.h"

/* What a study's survey is called in its folder. */
#define EP_SITES_NAME "sites.csv"

/* All zeros will do. */
typedef struct {
  EpOpenOptions open;
  const char *profile;
  const char *reference; /* NULL for lead II */
  GPtrArray *warnings;   /* gets a char * for what is odd about each file; may be NULL */
} EpSurveyOptions;

/* Reads the sites file @path and measures every site. It fails only where that file cannot be read,
 * or when cancelled: any other trouble is a site's status. */
EpSurvey *ep_survey_load (const char *path, const EpSurveyOptions *options,
                          const EpProgress *progress, GError **error);

/* The sites file of the study in @folder; NULL where that is no study, or has no survey. */
char *ep_survey_path_in (const char *folder);

/* The strap holds a column of sensors, and moves from the left of the picture to the right. */
typedef struct {
  gdouble n_positions;
  gdouble across_mm;  /* between positions */
  gdouble down_mm;    /* between sensors */
  gdouble first_x_mm; /* from the midline */
  gdouble top_y_mm;   /* from the nipple line */
  gdouble length_s;   /* of each recording */
} EpSurveyPlan;

#define EP_MOST_POSITIONS 40

/* The plan in @folder, which may be NULL; the usual one where there is none. */
gboolean ep_survey_plan_load (const char *folder, EpSurveyPlan *plan, GError **error);

/* Where the strap's @sensor (from 0, at the top) lies at @position (from 1), and its name there. */
EpSurveySite ep_survey_plan_site (const EpSurveyPlan *plan, guint position, guint sensor);

/* A path in @folder for a new recording of @position. */
char *ep_survey_session_path (const char *folder, guint position);

/* Measures the @session of @position, made with the EpRingSensor @sensors, and returns @survey with
 * its sites in place of that position's earlier ones. The sites file and @plan are saved beside the
 * session. */
EpSurvey *ep_survey_add_position (const EpSurvey *survey, const EpSurveyPlan *plan, guint position,
                                  const GArray *sensors, const char *session, GError **error);
