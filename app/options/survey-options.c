#include "app/options/survey-options.h"

#include "formats/survey/survey-folder.h"

EpSurvey *
ep_input_survey (EpInput *input, const char *path, const char *reference, GError **error)
{
  if (!ep_input_check (input, error))
    return NULL;
  g_autoptr (GPtrArray) warnings = g_ptr_array_new_with_free_func (g_free);
  const EpSurveyOptions options
      = { { input->rate_hz, input->unit, input->transpose }, input->profile, reference, warnings };
  EpSurvey *survey = ep_survey_load (path, &options, ep_command_progress (), error);
  for (guint i = 0; i < warnings->len; i++)
    ep_command_warn ("%s", (const char *) warnings->pdata[i]);
  for (guint i = 0; survey != NULL && i < survey->sites->len; i++) {
    const EpSurveySite *site = ep_survey_site (survey, i);
    if (site->status != EP_SURVEY_OK)
      ep_command_warn ("site %s: %s", site->name, site->problem);
  }
  return survey;
}
