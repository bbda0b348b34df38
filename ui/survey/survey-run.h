/* A guided survey as its widgets see it: it loads, records and measures without ever waiting. */
#pragma once

#include "formats/survey/survey-folder.h"
#include "ui/model/document.h"

typedef enum {
  EP_SURVEY_RUN_READY,
  EP_SURVEY_RUN_LOADING,
  EP_SURVEY_RUN_STARTING,
  EP_SURVEY_RUN_RECORDING,
  EP_SURVEY_RUN_MEASURING,
} EpSurveyRunPhase;

/* Its members are for reading, but for `plan` and `position` while it is ready. */
typedef struct {
  EpDocument *document;
  GtkWidget *owner;
  EpCallback changed;
  gpointer data;

  EpSurveyRunPhase phase;
  EpText folder;     /* of the document's study, or NULL */
  EpText visited;    /* a sites file that is shown in place of the document's survey, or NULL */
  gboolean of_study; /* that file is another study's survey */
  EpPatient patient; /* of that study */
  EpSurvey *survey;  /* never NULL */
  EpSurveyPlan plan;
  GArray *sensors; /* EpRingSensor, of the workspace's set-up */
  guint position;  /* where the strap goes next, from 1 */
  guint judged;    /* the position whose quality is told, or 0 */
  EpText trouble;  /* why the last step failed, or NULL */
  gboolean unread; /* the study's survey could not be read, so nothing may replace it */

  EpRecorder *recorder;
  EpText session;
  gint64 first_sample;
  guint timer;
} EpSurveyRun;

/* Starts on the survey of the document's study. @changed is called while @owner is on the screen.
 */
void ep_survey_run_init (EpSurveyRun *self, EpDocument *document, GtkWidget *owner,
                         EpCallback changed, gpointer data);

/* Abandons a position that is being recorded. */
void ep_survey_run_stop (EpSurveyRun *self);
void ep_survey_run_clear (EpSurveyRun *self);

/* Follows the document's study and set-up. */
void ep_survey_run_follow (EpSurveyRun *self);

/* Shows the sites file @path; or, with NULL, the survey of the document's study again. */
void ep_survey_run_visit (EpSurveyRun *self, const char *path);

/* Whether the running source could go on with the visited survey, in its study. */
gboolean ep_survey_run_can_resume (const EpSurveyRun *self);

/* Why no position can be recorded, or NULL. */
const char *ep_survey_run_obstacle (const EpSurveyRun *self);
void ep_survey_run_record (EpSurveyRun *self);
gdouble ep_survey_run_recorded_s (const EpSurveyRun *self);

/* How many sites @position has. */
guint ep_survey_run_n_sites (const EpSurveyRun *self, guint position);

/* The first position from @position on, and round again, that has no sites; or 0. */
guint ep_survey_run_next_open (const EpSurveyRun *self, guint position);
