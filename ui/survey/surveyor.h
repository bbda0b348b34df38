/* A guided survey as its widgets see it: it loads, records and measures without ever waiting. */
#pragma once

#include "formats/survey/survey-folder.h"
#include "ui/model/document.h"

typedef enum {
  EP_SURVEYOR_READY,
  EP_SURVEYOR_LOADING,
  EP_SURVEYOR_STARTING,
  EP_SURVEYOR_RECORDING,
  EP_SURVEYOR_MEASURING,
} EpSurveyorPhase;

/* Its members are for reading, but for `plan` and `position` while it is ready. */
typedef struct {
  EpDocument *document;
  GtkWidget *owner;
  EpCallback changed;
  gpointer data;

  EpSurveyorPhase phase;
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
} EpSurveyor;

/* Starts on the survey of the document's study. @changed is called while @owner is on the screen.
 */
void ep_surveyor_init (EpSurveyor *self, EpDocument *document, GtkWidget *owner, EpCallback changed,
                       gpointer data);

/* Abandons a position that is being recorded. */
void ep_surveyor_stop (EpSurveyor *self);
void ep_surveyor_clear (EpSurveyor *self);

/* Follows the document's study and set-up. */
void ep_surveyor_follow (EpSurveyor *self);

/* Shows the sites file @path; or, with NULL, the survey of the document's study again. */
void ep_surveyor_visit (EpSurveyor *self, const char *path);

/* Whether the running source could go on with the visited survey; and does so, in its study. */
gboolean ep_surveyor_can_resume (const EpSurveyor *self);
void ep_surveyor_resume (EpSurveyor *self);

/* Why no position can be recorded, or NULL. */
const char *ep_surveyor_obstacle (const EpSurveyor *self);
void ep_surveyor_record (EpSurveyor *self);
gdouble ep_surveyor_recorded_s (const EpSurveyor *self);

/* How many sites @position has. */
guint ep_surveyor_n_sites (const EpSurveyor *self, guint position);

/* The first position from @position on, and round again, that has no sites; or 0. */
guint ep_surveyor_next_open (const EpSurveyor *self, guint position);
