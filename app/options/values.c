#include "app/options/values.h"

#include "beats/detector.h"
#include "formats/survey/survey-folder.h"

gboolean
ep_option_number (const char *option, const char *text, gdouble lowest, gdouble highest,
                  gdouble *value, GError **error)
{
  if (text == NULL)
    return TRUE;
  char *end = NULL;
  *value = g_ascii_strtod (text, &end);
  return (end != text && *end == '\0' && *value >= lowest && *value <= highest)
         || ep_fail (error, EP_ERROR_USAGE, "%s %s: it must be a number from %g to %g", option,
                     text, lowest, highest);
}

gboolean
ep_option_choice (const char *option, const char *text, const char *const *names, guint *value,
                  GError **error)
{
  if (text == NULL)
    return TRUE;
  const gint index = ep_name_index (names, text);
  g_autofree char *all = g_strjoinv (", ", (char **) names);
  *value = (guint) MAX (index, 0);
  return index >= 0
         || ep_fail (error, EP_ERROR_USAGE, "%s %s: it must be one of %s", option, text, all);
}

gboolean
ep_input_set_reference (EpInput *input, const char *name, GError **error)
{
  if (name == NULL)
    return TRUE;
  const gboolean all = g_str_equal (name, "all") && ep_setup_find (input->setup, name) < 0;
  input->setup->rules.reference
      = all ? EP_REFERENCE_ALL : ep_setup_require (input->setup, name, error);
  return all || input->setup->rules.reference >= 0;
}

GArray *
ep_input_beats (const EpInput *input, gint64 end, GError **error)
{
  g_autoptr (GArray) detected = ep_beats_detect (input->recording, input->setup, (EpSpan){ 0, end },
                                                 ep_command_progress (), error);
  return detected != NULL
             ? ep_beats_with_edits (detected, input->edits, input->recording->stream->rate_hz)
             : NULL;
}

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
