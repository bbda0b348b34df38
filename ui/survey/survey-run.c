#include "ui/survey/survey-run.h"

#include "ui/kit/task.h"

#define LOOK_EVERY_MS 100

/* What a task works on. It touches `run` only when it is done. */
typedef struct {
  EpSurveyRun *run;
  EpText folder;
  EpText path;
  EpEditsWorker *edits_worker; /* the workspace is freed through the same queue, so after the job */
  EpPatient patient;
  gboolean of_study;
  gboolean is_own; /* the survey of the document's study */
  EpSurveyPlan plan;
  guint position;
  GArray *sensors;
  EpSurvey *survey;
} Job;

static void
clear_job (gpointer data)
{
  Job *job = data;
  g_clear_pointer (&job->sensors, g_array_unref);
  g_clear_pointer (&job->survey, ep_survey_unref);
}

static void
enter (EpSurveyRun *self, EpSurveyRunPhase phase, const GError *error)
{
  self->phase = phase;
  self->trouble = error != NULL ? ep_text (error->message) : NULL;
  self->changed (self->data);
}

static EpText
document_folder (const EpSurveyRun *self)
{
  g_autofree char *folder = ep_document_folder (self->document);
  return ep_intern (folder);
}

guint
ep_survey_run_n_sites (const EpSurveyRun *self, guint position)
{
  guint n = 0;
  for (guint i = 0; i < self->survey->sites->len; i++)
    n += ep_survey_site (self->survey, i)->position == position;
  return n;
}

guint
ep_survey_run_next_open (const EpSurveyRun *self, guint position)
{
  const guint n_positions = (guint) self->plan.n_positions;
  for (guint i = 0; i < n_positions; i++)
    if (ep_survey_run_n_sites (self, (position - 1 + i) % n_positions + 1) == 0)
      return (position - 1 + i) % n_positions + 1;
  return 0;
}

static gboolean
load (gpointer data, const EpProgress *progress, GError **error)
{
  Job *job = data;
  g_autofree char *folder
      = job->path != NULL ? g_path_get_dirname (job->path) : g_strdup (job->folder);
  g_autofree char *own = ep_survey_path_in (folder);
  const char *path = job->path != NULL ? job->path : own;
  job->of_study = own != NULL && g_str_equal (own, path);
  g_autoptr (EpStudy) study = job->of_study ? ep_study_read (folder, NULL, NULL) : NULL;
  job->patient = study != NULL ? study->patient : ep_patient_empty ();
  job->is_own = job->of_study && g_strcmp0 (folder, job->folder) == 0;
  if (!ep_survey_plan_load (job->of_study ? folder : NULL, &job->plan, error))
    return FALSE;
  job->survey = path != NULL ? ep_survey_load (path, &(EpSurveyOptions){ 0 }, NULL, error)
                             : ep_survey_new ();
  return job->survey != NULL;
}

static void
on_loaded (gpointer data, const GError *error)
{
  Job *job = data;
  EpSurveyRun *self = job->run;
  ep_survey_unref (self->survey);
  self->survey = error == NULL ? g_steal_pointer (&job->survey) : ep_survey_new ();
  /* A grid that was set before the study had a folder stays. */
  if (job->of_study)
    self->plan = job->plan;
  if (job->is_own)
    self->visited = NULL;
  self->of_study = job->of_study;
  self->patient = job->patient;
  self->unread = error != NULL;
  self->position = MAX (ep_survey_run_next_open (self, 1), 1);
  self->judged = 0;
  enter (self, EP_SURVEY_RUN_READY, error);
}

void
ep_survey_run_visit (EpSurveyRun *self, const char *path)
{
  static const EpTask task = { NULL, load, on_loaded, clear_job };
  if (self->phase != EP_SURVEY_RUN_READY)
    return;
  self->folder = document_folder (self);
  self->visited = ep_intern (path);
  ep_task_queue (self->owner, &task, &(Job){ self, self->folder, self->visited }, sizeof (Job));
  enter (self, EP_SURVEY_RUN_LOADING, NULL);
}

void
ep_survey_run_follow (EpSurveyRun *self)
{
  if (self->phase != EP_SURVEY_RUN_READY)
    return;
  g_array_unref (self->sensors);
  self->sensors = ep_setup_ring_sensors (self->document->workspace->setup);
  if (self->visited == NULL && document_folder (self) != self->folder)
    ep_survey_run_visit (self, NULL);
  else
    self->changed (self->data);
}

void
ep_survey_run_init (EpSurveyRun *self, EpDocument *document, GtkWidget *owner, EpCallback changed,
                    gpointer data)
{
  *self = (EpSurveyRun){ document,
                         owner,
                         changed,
                         data,
                         .survey = ep_survey_new (),
                         .sensors = ep_setup_ring_sensors (document->workspace->setup),
                         .position = 1 };
  ep_survey_plan_load (NULL, &self->plan, NULL);
}

gboolean
ep_survey_run_can_resume (const EpSurveyRun *self)
{
  const EpWorkspace *workspace = self->document->workspace;
  return self->visited != NULL && self->of_study && !self->unread
         && self->phase == EP_SURVEY_RUN_READY && ep_workspace_is_running (workspace)
         && !ep_document_is_recording (self->document) && workspace->sessions->len == 0;
}

const char *
ep_survey_run_obstacle (const EpSurveyRun *self)
{
  const EpWorkspace *workspace = self->document->workspace;
  if (self->visited != NULL)
    return _ ("This survey is not of the open study.");
  if (self->unread)
    return _ ("The study's survey cannot be read.");
  if (!ep_workspace_is_running (workspace))
    return _ ("To record, choose a source with ring sensors.");
  if (self->sensors->len == 0)
    return _ ("This source has no ring sensors. Load a profile with a tripolar lead for each.");
  if (ep_survey_reference (workspace->setup, NULL, NULL) < 0)
    return _ ("There is no lead II. Choose a reference lead with F2.");
  for (guint i = 0; i < self->survey->sites->len; i++)
    if (ep_survey_site (self->survey, i)->simulated && !workspace->recording->stream->simulated)
      return _ ("This survey is simulated. Choose Next patient first.");
  return NULL;
}

static gboolean
measure (gpointer data, const EpProgress *progress, GError **error)
{
  Job *job = data;
  g_autoptr (EpSurvey) before = job->survey;
  job->survey
      = ep_survey_add_position (before, &job->plan, job->position, job->sensors, job->path, error);
  return job->survey != NULL;
}

/* The strap stays where a sensor has failed. */
static void
on_measured (gpointer data, const GError *error)
{
  Job *job = data;
  EpSurveyRun *self = job->run;
  if (error == NULL) {
    ep_survey_unref (self->survey);
    self->survey = g_steal_pointer (&job->survey);
    self->judged = self->position;
    gboolean sound = TRUE;
    for (guint i = 0; i < self->survey->sites->len; i++) {
      const EpSurveySite *site = ep_survey_site (self->survey, i);
      sound = sound && (site->position != self->position || site->waves != NULL);
    }
    if (sound && ep_survey_run_next_open (self, self->position) > 0)
      self->position = ep_survey_run_next_open (self, self->position);
  }
  enter (self, EP_SURVEY_RUN_READY, error);
}

static void
drop_recorder (EpSurveyRun *self)
{
  g_clear_handle_id (&self->timer, g_source_remove);
  ep_task_dispose ((GDestroyNotify) ep_recorder_free, g_steal_pointer (&self->recorder));
}

static gboolean
look (gpointer data)
{
  static const EpTask task = { NULL, measure, on_measured, clear_job };
  EpSurveyRun *self = data;
  if (!ep_recorder_state (self->recorder).ended) {
    self->changed (self->data);
    return G_SOURCE_CONTINUE;
  }
  const GError *own = ep_recorder_error (self->recorder);
  g_autoptr (GError) error = own != NULL ? g_error_copy (own) : NULL;
  self->timer = 0;
  drop_recorder (self);
  if (error == NULL)
    ep_task_queue (self->owner, &task,
                   &(Job){ self, .path = self->session, .plan = self->plan,
                           .position = self->position, .sensors = g_array_ref (self->sensors),
                           .survey = ep_survey_ref (self->survey) },
                   sizeof (Job));
  enter (self, error == NULL ? EP_SURVEY_RUN_MEASURING : EP_SURVEY_RUN_READY, error);
  return G_SOURCE_REMOVE;
}

static gboolean
find_path (gpointer data, const EpProgress *progress, GError **error)
{
  Job *job = data;
  g_autofree char *session = ep_edits_worker_next_session (job->edits_worker, error);
  if (session == NULL)
    return FALSE;
  g_autofree char *folder = g_path_get_dirname (session);
  g_autofree char *path = ep_survey_session_path (folder, job->position);
  job->folder = ep_intern (folder);
  job->path = ep_intern (path);
  return TRUE;
}

static gint64
samples_arrived (const EpSurveyRun *self)
{
  return ep_ring_span (ep_acquisition_ring (self->document->workspace->acquisition)).end;
}

static void
start_session (gpointer data, const GError *error)
{
  const Job *job = data;
  EpSurveyRun *self = job->run;
  EpDocument *document = self->document;
  const EpWorkspace *workspace = document->workspace;
  /* The document may have gone to another study meanwhile. */
  if (error != NULL || document_folder (self) != job->folder) {
    enter (self, EP_SURVEY_RUN_READY, error);
    return;
  }
  const EpRecorderPlan plan
      = { .path = job->path,
          .setup = workspace->setup,
          .edits_worker = workspace->edits_worker,
          .without_edits = TRUE,
          .first_sample = samples_arrived (self),
          .n_samples = llround (self->plan.length_s * ep_document_rate_hz (document)) };
  self->folder = job->folder;
  self->session = job->path;
  self->first_sample = plan.first_sample;
  self->recorder = ep_recorder_start (workspace->acquisition, &plan);
  self->timer = g_timeout_add (LOOK_EVERY_MS, look, self);
  enter (self, EP_SURVEY_RUN_RECORDING, NULL);
}

/* Moves the simulator's strap to the position, as the operator moves a real one. */
static void
move_simulated_strap (const EpSurveyRun *self)
{
  static const char *const keys[] = { "x", "y", "pitch", NULL };
  EpAcquisition *acquisition = self->document->workspace->acquisition;
  const EpSource *source = ep_acquisition_source (acquisition);
  const EpSurveySite top = ep_survey_plan_site (&self->plan, self->position, 0);
  const gdouble values_mm[] = { top.x_mm, top.y_mm, self->plan.down_mm };
  for (guint i = 0; source->stream->simulated && i < source->controls->len; i++) {
    const gint key = ep_name_index (keys, g_array_index (source->controls, EpControl, i).key);
    if (key >= 0 && ep_acquisition_control (acquisition, i) != values_mm[key])
      ep_acquisition_set_control (acquisition, i, values_mm[key]);
  }
}

void
ep_survey_run_record (EpSurveyRun *self)
{
  static const EpTask task = { NULL, find_path, start_session, clear_job };
  ep_survey_run_follow (self);
  if (self->phase != EP_SURVEY_RUN_READY || ep_survey_run_obstacle (self) != NULL)
    return;
  ep_document_follow_studies_folder (self->document);
  move_simulated_strap (self);
  ep_task_queue (self->owner, &task,
                 &(Job){ self, .edits_worker = self->document->workspace->edits_worker,
                         .position = self->position },
                 sizeof (Job));
  enter (self, EP_SURVEY_RUN_STARTING, NULL);
}

gdouble
ep_survey_run_recorded_s (const EpSurveyRun *self)
{
  if (self->phase != EP_SURVEY_RUN_RECORDING)
    return self->phase == EP_SURVEY_RUN_MEASURING ? self->plan.length_s : 0;
  return MIN ((gdouble) (samples_arrived (self) - self->first_sample)
                  / ep_document_rate_hz (self->document),
              self->plan.length_s);
}

void
ep_survey_run_stop (EpSurveyRun *self)
{
  if (self->recorder == NULL)
    return;
  ep_recorder_stop (self->recorder);
  drop_recorder (self);
  self->phase = EP_SURVEY_RUN_READY;
}

void
ep_survey_run_clear (EpSurveyRun *self)
{
  ep_survey_run_stop (self);
  ep_survey_unref (self->survey);
  g_array_unref (self->sensors);
}
