#include "formats/survey/survey-folder.h"

#include "formats/survey/sites-file.h"
#include "store/file.h"
#include "store/identity.h"
#include "store/study.h"

#define PLAN_NAME "survey.json"
#define PLAN_FORMAT "epicard-survey"
#define PLAN_VERSION 1

static const EpField plan_fields[] = {
  EP_FIELD (EpSurveyPlan, n_positions, DOUBLE),
  EP_FIELD (EpSurveyPlan, across_mm, DOUBLE),
  EP_FIELD (EpSurveyPlan, down_mm, DOUBLE),
  EP_FIELD (EpSurveyPlan, first_x_mm, DOUBLE),
  EP_FIELD (EpSurveyPlan, top_y_mm, DOUBLE),
  EP_FIELD (EpSurveyPlan, length_s, DOUBLE),
  { 0 },
};

/* A sites file that was written on Windows has its separators. */
static char *
find_file (const char *folder, const char *name)
{
  char *path = g_path_is_absolute (name) ? g_strdup (name) : g_build_filename (folder, name, NULL);
  if (!g_file_test (path, G_FILE_TEST_EXISTS))
    g_strdelimit (path + strlen (path) - MIN (strlen (name), strlen (path)), "\\", '/');
  return path;
}

static gboolean
measure_file (const char *folder, const EpSurveyOptions *options, const GPtrArray *sites,
              GError **error)
{
  const EpText name = ((const EpSurveySite *) sites->pdata[0])->file;
  if (name[0] == '\0')
    return ep_fail (error, EP_ERROR_NOT_FOUND, "it names no file");
  g_autofree char *path = find_file (folder, name);
  if (!g_file_test (path, G_FILE_TEST_EXISTS))
    return ep_fail (error, EP_ERROR_NOT_FOUND, "%s: no such file", name);
  g_autoptr (EpRecording) recording = ep_formats_open (path, &options->open, error);
  g_autoptr (EpEdits) edits = recording != NULL ? ep_edits_load (recording, error) : NULL;
  if (edits == NULL)
    return FALSE;
  g_autoptr (EpSetup) setup
      = ep_setup_make (recording->stream, edits->setup != NULL ? edits->setup : recording->setup,
                       options->profile, NULL, error);
  if (setup == NULL)
    return FALSE;
  if ((gdouble) recording->n_samples > EP_MOST_SURVEY_S * recording->stream->rate_hz)
    ep_recording_warn (recording, "%s: only its first %g s are averaged", path, EP_MOST_SURVEY_S);
  for (guint i = 0; options->warnings != NULL && i < recording->warnings->len; i++)
    g_ptr_array_add (options->warnings, g_strdup (recording->warnings->pdata[i]));
  ep_survey_measure (recording, setup, options->reference, (EpSurveySite **) sites->pdata,
                     sites->len);
  return TRUE;
}

/* Measures, file by file, the sites that have neither waves nor a problem yet. */
static gboolean
measure_rest (EpSurvey *survey, const char *folder, const EpSurveyOptions *options,
              const EpProgress *progress, GError **error)
{
  const guint n = survey->sites->len;
  for (guint first = 0; first < n; first++) {
    g_autoptr (GPtrArray) sites = g_ptr_array_new ();
    g_autoptr (GError) cause = NULL;
    for (guint i = first; i < n; i++) {
      EpSurveySite *site = ep_survey_site (survey, i);
      if (site->file == ep_survey_site (survey, first)->file && site->waves == NULL
          && site->problem == NULL)
        g_ptr_array_add (sites, site);
    }
    if (!ep_progress_step (progress, (gdouble) first / n, error))
      return FALSE;
    if (sites->len > 0 && !measure_file (folder, options, sites, &cause))
      for (guint i = 0; i < sites->len; i++)
        ((EpSurveySite *) sites->pdata[i])->problem = ep_text (cause->message);
  }
  ep_survey_relate (survey);
  return ep_progress_step (progress, 1, error);
}

EpSurvey *
ep_survey_load (const char *path, const EpSurveyOptions *options, const EpProgress *progress,
                GError **error)
{
  g_autofree char *folder = g_path_get_dirname (path);
  g_autoptr (EpSurvey) survey = ep_sites_read (path, options->warnings, error);
  return survey != NULL && measure_rest (survey, folder, options, progress, error)
             ? g_steal_pointer (&survey)
             : NULL;
}

char *
ep_survey_path_in (const char *folder)
{
  g_autoptr (EpStudy) study = folder != NULL ? ep_study_read (folder, NULL, NULL) : NULL;
  if (study == NULL)
    return NULL;
  g_autofree char *path = g_build_filename (folder, EP_SITES_NAME, NULL);
  return g_file_test (path, G_FILE_TEST_EXISTS) ? g_steal_pointer (&path) : NULL;
}

gboolean
ep_survey_plan_load (const char *folder, EpSurveyPlan *plan, GError **error)
{
  *plan = (EpSurveyPlan){ 12, 12, 36, -36, 108, 30 };
  g_autofree char *path = folder != NULL ? g_build_filename (folder, PLAN_NAME, NULL) : NULL;
  if (path == NULL || !g_file_test (path, G_FILE_TEST_EXISTS))
    return TRUE;
  g_autoptr (JsonObject) object = ep_json_file_load (path, PLAN_FORMAT, PLAN_VERSION, error);
  EpSurveyPlan saved = *plan;
  if (object == NULL)
    return FALSE;
  ep_fields_read (plan_fields, object, &saved);
  if (!(saved.n_positions >= 1 && saved.n_positions <= EP_MOST_POSITIONS && saved.across_mm >= 1
        && saved.down_mm >= 1 && saved.length_s >= 1 && saved.length_s <= EP_MOST_SURVEY_S
        && saved.across_mm + saved.down_mm + fabs (saved.first_x_mm) + fabs (saved.top_y_mm) < 1e4))
    return ep_fail (error, EP_ERROR_DAMAGED, "%s holds no usable grid; remove it", path);
  *plan = saved;
  return TRUE;
}

EpSurveySite
ep_survey_plan_site (const EpSurveyPlan *plan, guint position, guint sensor)
{
  return (EpSurveySite){ .name = sensor < 26 ? ep_text_printf ("%c%u", 'A' + sensor, position)
                                             : ep_text_printf ("R%u-%u", sensor + 1, position),
                         .x_mm = plan->first_x_mm + (position - 1) * plan->across_mm,
                         .y_mm = plan->top_y_mm - sensor * plan->down_mm,
                         .position = position,
                         .status = EP_SURVEY_MISSING };
}

char *
ep_survey_session_path (const char *folder, guint position)
{
  g_autofree char *path = g_strdup_printf ("%s/position-%02u.h5", folder, position);
  return g_file_test (path, G_FILE_TEST_EXISTS) ? ep_session_unused_path (path, 2)
                                                : g_steal_pointer (&path);
}

static gint
compare_positions (gconstpointer first, gconstpointer second)
{
  return (gint) ((const EpSurveySite *) first)->position
         - (gint) ((const EpSurveySite *) second)->position;
}

EpSurvey *
ep_survey_add_position (const EpSurvey *survey, const EpSurveyPlan *plan, guint position,
                        const GArray *sensors, const char *session, GError **error)
{
  g_autofree char *folder = g_path_get_dirname (session);
  g_autofree char *name = g_path_get_basename (session);
  g_autofree char *plan_path = g_build_filename (folder, PLAN_NAME, NULL);
  g_autofree char *sites_path = g_build_filename (folder, EP_SITES_NAME, NULL);
  g_autoptr (JsonObject) object = ep_fields_write (plan_fields, plan);
  g_autoptr (EpSurvey) next = ep_survey_new ();
  for (guint i = 0; i < survey->sites->len; i++)
    if (ep_survey_site (survey, i)->position != position)
      ep_survey_add (next, ep_survey_site (survey, i));
  for (guint i = 0; i < sensors->len; i++) {
    EpSurveySite site = ep_survey_plan_site (plan, position, i);
    site.file = ep_text (name);
    site.sensor = g_array_index (sensors, EpRingSensor, i);
    ep_survey_add (next, &site);
  }
  g_array_sort (next->sites, compare_positions);
  return ep_json_file_save (object, plan_path, PLAN_FORMAT, PLAN_VERSION, error)
                 && ep_sites_write (next, sites_path, error)
                 && measure_rest (next, folder, &(EpSurveyOptions){ 0 }, NULL, error)
             ? g_steal_pointer (&next)
             : NULL;
}
