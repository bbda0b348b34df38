#include "ui/survey/surveyor.h"

#include "store/study.h"
#include "ui/kit/task.h"
#include "ui/model/settings.h"

#define LOOK_EVERY_MS 100

/* What a task works on. It touches `surveyor` only when it is done. */
typedef struct {
  EpSurveyor *surveyor;
  EpText folder;
  EpText path;
  EpPatient patient;
  gboolean of_study;
  gboolean is_own; /* the survey of the document's study */
  EpSurveyPlan plan;
  guint position;
  GArray *sensors;
  EpSurvey *survey;
} Errand;

static void
clear_errand (gpointer data)
{
  Errand *errand = data;
  g_clear_pointer (&errand->sensors, g_array_unref);
  g_clear_pointer (&errand->survey, ep_survey_unref);
}

static void
enter (EpSurveyor *self, EpSurveyorPhase phase, const GError *error)
{
  self->phase = phase;
  self->trouble = error != NULL ? ep_text (error->message) : NULL;
  self->changed (self->data);
}

static EpText
document_folder (const EpSurveyor *self)
{
  g_autofree char *folder = ep_document_folder (self->document);
  return ep_intern (folder);
}

guint
ep_surveyor_n_sites (const EpSurveyor *self, guint position)
{
  guint n = 0;
  for (guint i = 0; i < self->survey->sites->len; i++)
    n += ep_survey_site (self->survey, i)->position == position;
  return n;
}

guint
ep_surveyor_next_open (const EpSurveyor *self, guint position)
{
  const guint n_positions = (guint) self->plan.n_positions;
  for (guint i = 0; i < n_positions; i++)
    if (ep_surveyor_n_sites (self, (position - 1 + i) % n_positions + 1) == 0)
      return (position - 1 + i) % n_positions + 1;
  return 0;
}

static gboolean
load (gpointer data, const EpProgress *progress, GError **error)
{
  Errand *errand = data;
  g_autofree char *folder
      = errand->path != NULL ? g_path_get_dirname (errand->path) : g_strdup (errand->folder);
  g_autofree char *own = ep_survey_path_in (folder);
  const char *path = errand->path != NULL ? errand->path : own;
  errand->of_study = own != NULL && g_str_equal (own, path)
                     && ep_study_get_patient (folder, &errand->patient, NULL);
  errand->is_own = errand->of_study && g_strcmp0 (folder, errand->folder) == 0;
  if (!ep_survey_plan_load (errand->of_study ? folder : NULL, &errand->plan, error))
    return FALSE;
  errand->survey = path != NULL ? ep_survey_load (path, &(EpSurveyOptions){ 0 }, NULL, error)
                                : ep_survey_new ();
  return errand->survey != NULL;
}

static void
on_loaded (gpointer data, const GError *error)
{
  Errand *errand = data;
  EpSurveyor *self = errand->surveyor;
  ep_survey_unref (self->survey);
  self->survey = error == NULL ? g_steal_pointer (&errand->survey) : ep_survey_new ();
  /* A grid that was set before the study had a folder stays. */
  if (errand->of_study)
    self->plan = errand->plan;
  if (errand->is_own)
    self->visited = NULL;
  self->of_study = errand->of_study;
  self->patient = errand->patient;
  self->unread = error != NULL;
  self->position = MAX (ep_surveyor_next_open (self, 1), 1);
  self->judged = 0;
  enter (self, EP_SURVEYOR_READY, error);
}

void
ep_surveyor_visit (EpSurveyor *self, const char *path)
{
  static const EpTask task = { NULL, load, on_loaded, clear_errand };
  if (self->phase != EP_SURVEYOR_READY)
    return;
  self->folder = document_folder (self);
  self->visited = ep_intern (path);
  ep_task_queue (self->owner, &task, &(Errand){ self, self->folder, self->visited },
                 sizeof (Errand));
  enter (self, EP_SURVEYOR_LOADING, NULL);
}

void
ep_surveyor_follow (EpSurveyor *self)
{
  if (self->phase != EP_SURVEYOR_READY)
    return;
  g_array_unref (self->sensors);
  self->sensors = ep_setup_ring_sensors (self->document->workspace->setup);
  if (self->visited == NULL && document_folder (self) != self->folder)
    ep_surveyor_visit (self, NULL);
  else
    self->changed (self->data);
}

void
ep_surveyor_init (EpSurveyor *self, EpDocument *document, GtkWidget *owner, EpCallback changed,
                  gpointer data)
{
  *self = (EpSurveyor){ document,
                        owner,
                        changed,
                        data,
                        .survey = ep_survey_new (),
                        .sensors = ep_setup_ring_sensors (document->workspace->setup),
                        .position = 1 };
  ep_survey_plan_load (NULL, &self->plan, NULL);
}

gboolean
ep_surveyor_can_resume (const EpSurveyor *self)
{
  const EpWorkspace *workspace = self->document->workspace;
  return self->visited != NULL && self->of_study && !self->unread
         && self->phase == EP_SURVEYOR_READY && ep_workspace_is_running (workspace)
         && !ep_document_is_recording (self->document) && workspace->sessions->len == 0;
}

void
ep_surveyor_resume (EpSurveyor *self)
{
  if (!ep_surveyor_can_resume (self))
    return;
  g_autofree char *folder = g_path_get_dirname (self->visited);
  self->folder = ep_intern (folder);
  self->visited = NULL;
  ep_document_set_study (self->document, self->folder, &self->patient);
  self->changed (self->data);
}

const char *
ep_surveyor_obstacle (const EpSurveyor *self)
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
      return _ ("This survey is simulated. Start a new study for a patient.");
  return NULL;
}

static gboolean
measure (gpointer data, const EpProgress *progress, GError **error)
{
  Errand *errand = data;
  g_autoptr (EpSurvey) before = errand->survey;
  errand->survey = ep_survey_add_position (before, &errand->plan, errand->position, errand->sensors,
                                           errand->path, error);
  return errand->survey != NULL;
}

/* The strap stays where a sensor has failed. */
static void
on_measured (gpointer data, const GError *error)
{
  Errand *errand = data;
  EpSurveyor *self = errand->surveyor;
  if (error == NULL) {
    ep_survey_unref (self->survey);
    self->survey = g_steal_pointer (&errand->survey);
    self->judged = self->position;
    gboolean sound = TRUE;
    for (guint i = 0; i < self->survey->sites->len; i++) {
      const EpSurveySite *site = ep_survey_site (self->survey, i);
      sound = sound && (site->position != self->position || site->waves != NULL);
    }
    if (sound && ep_surveyor_next_open (self, self->position) > 0)
      self->position = ep_surveyor_next_open (self, self->position);
  }
  enter (self, EP_SURVEYOR_READY, error);
}

static void
free_recorder (gpointer recorder)
{
  ep_recorder_free (recorder);
}

static void
drop_recorder (EpSurveyor *self)
{
  g_clear_handle_id (&self->timer, g_source_remove);
  ep_task_dispose (free_recorder, g_steal_pointer (&self->recorder));
}

static gboolean
look (gpointer data)
{
  static const EpTask task = { NULL, measure, on_measured, clear_errand };
  EpSurveyor *self = data;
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
                   &(Errand){ self, .path = self->session, .plan = self->plan,
                              .position = self->position, .sensors = g_array_ref (self->sensors),
                              .survey = ep_survey_ref (self->survey) },
                   sizeof (Errand));
  enter (self, error == NULL ? EP_SURVEYOR_MEASURING : EP_SURVEYOR_READY, error);
  return G_SOURCE_REMOVE;
}

static gboolean
find_path (gpointer data, const EpProgress *progress, GError **error)
{
  Errand *errand = data;
  g_autofree char *folder = errand->folder != NULL
                                ? g_strdup (errand->folder)
                                : ep_study_create (errand->path, &errand->patient, error);
  if (folder == NULL)
    return FALSE;
  g_autofree char *path = ep_survey_session_path (folder, errand->position);
  errand->folder = ep_intern (folder);
  errand->path = ep_intern (path);
  return TRUE;
}

static gint64
samples_arrived (const EpSurveyor *self)
{
  return ep_ring_span (ep_acquisition_ring (self->document->workspace->acquisition)).end;
}

static void
start_session (gpointer data, const GError *error)
{
  const Errand *errand = data;
  EpSurveyor *self = errand->surveyor;
  EpDocument *document = self->document;
  const EpWorkspace *workspace = document->workspace;
  /* The document may have gone to another study meanwhile. */
  if (error != NULL || document->starting
      || (document->study != NULL && document->study != errand->folder)) {
    enter (self, EP_SURVEYOR_READY, error);
    return;
  }
  const EpRecorderPlan plan
      = { .path = errand->path,
          .setup = workspace->setup,
          .patient = *ep_workspace_patient (workspace),
          .first_sample = samples_arrived (self),
          .n_samples = llround (self->plan.length_s * ep_document_rate_hz (document)) };
  self->folder = errand->folder;
  self->session = errand->path;
  self->first_sample = plan.first_sample;
  self->recorder = ep_recorder_start (workspace->acquisition, &plan);
  self->timer = g_timeout_add (LOOK_EVERY_MS, look, self);
  if (document->study == NULL)
    ep_document_set_study (document, errand->folder, &plan.patient);
  enter (self, EP_SURVEYOR_RECORDING, NULL);
}

/* No hand can move the simulator's strap. */
static void
move_simulated_strap (const EpSurveyor *self)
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
ep_surveyor_record (EpSurveyor *self)
{
  static const EpTask task = { NULL, find_path, start_session, clear_errand };
  ep_surveyor_follow (self);
  if (self->phase != EP_SURVEYOR_READY || ep_surveyor_obstacle (self) != NULL)
    return;
  g_autofree char *studies = ep_settings_studies_folder (self->document->settings);
  move_simulated_strap (self);
  ep_task_queue (self->owner, &task,
                 &(Errand){ self, self->folder, ep_intern (studies),
                            *ep_workspace_patient (self->document->workspace),
                            .position = self->position },
                 sizeof (Errand));
  enter (self, EP_SURVEYOR_STARTING, NULL);
}

gdouble
ep_surveyor_recorded_s (const EpSurveyor *self)
{
  if (self->phase != EP_SURVEYOR_RECORDING)
    return self->phase == EP_SURVEYOR_MEASURING ? self->plan.length_s : 0;
  return MIN ((gdouble) (samples_arrived (self) - self->first_sample)
                  / ep_document_rate_hz (self->document),
              self->plan.length_s);
}

void
ep_surveyor_stop (EpSurveyor *self)
{
  if (self->recorder == NULL)
    return;
  ep_recorder_stop (self->recorder);
  drop_recorder (self);
  self->phase = EP_SURVEYOR_READY;
}

void
ep_surveyor_clear (EpSurveyor *self)
{
  ep_surveyor_stop (self);
  ep_survey_unref (self->survey);
  g_array_unref (self->sensors);
}
