#include "app/options/survey-options.h"
#include "laplacian/ensemble.h"
#include "render/survey-painter.h"

#include <stdio.h>

static void
print_site (const EpSurveySite *site, gdouble at_ms)
{
  ep_print_text (TRUE, site->name);
  printf (",%.10g,%.10g", site->x_mm, site->y_mm);
  ep_print_number (FALSE, site->status == EP_SURVEY_OK ? site->lag_ms : (gdouble) NAN, 2);
  ep_print_text (FALSE, ep_survey_status_names[site->status]);
  ep_print_number (FALSE, ep_site_value (site, EP_WAVE_TRIPOLAR, at_ms), 7);
  ep_print_number (FALSE, ep_site_value (site, EP_WAVE_BIPOLAR, at_ms), 7);
  ep_print_number (FALSE, site->correlation, 4);
  ep_print_number (FALSE, site->selectivity, 4);
  ep_print_number (FALSE, site->mapped_ms, 2);
  ep_print_number (FALSE, ep_site_size (site, EP_WAVE_TRIPOLAR), 7);
  ep_print_number (FALSE, ep_site_size (site, EP_WAVE_BIPOLAR), 7);
  ep_print_number (FALSE, site->waves != NULL ? site->n_beats : (gdouble) NAN, 0);
  putchar ('\n');
}

static gboolean
run_laplacian (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (EpInput) input = { 0 };
  g_autofree char *reference = NULL;
  g_autofree char *output = NULL;
  g_autofree char *show = NULL;
  g_autofree char *at = NULL;
  g_autofree char *midline = NULL;
  g_autofree char *nipple = NULL;
  g_autofree char *palette = NULL;
  gboolean force = FALSE;
  const GOptionEntry entries[] = {
    { "reference", 0, 0, G_OPTION_ARG_STRING, &reference,
      N_ ("Time the beats by this lead, not by II"), "NAME" },
    { "at-ms", 0, 0, G_OPTION_ARG_STRING, &at, N_ ("Give the Laplacian this long after the R peak"),
      "MS" },
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &output, N_ ("Draw a PNG, SVG or PDF"), "PICTURE" },
    { "show", 0, 0, G_OPTION_ARG_STRING, &show,
      N_ ("all (the default), moa, tripolar, bipolar, correlation, selectivity or waves"), "VIEW" },
    { "midline-mm", 0, 0, G_OPTION_ARG_STRING, &midline, N_ ("The x of the midline, if not 0"),
      "X" },
    { "nipple-mm", 0, 0, G_OPTION_ARG_STRING, &nipple, N_ ("The y of the nipple line, if not 0"),
      "Y" },
    { "palette", 0, 0, G_OPTION_ARG_STRING, &palette,
      N_ ("clinical, or safe for colour-blind readers"), "NAME" },
    { "force", 0, 0, G_OPTION_ARG_NONE, &force, N_ ("Replace the picture if it exists") },
    { 0 },
  };
  EpSurveySheet sheet = { NULL, 1, { EP_SURVEY_ALL } };
  gdouble midline_mm = 0;
  gdouble nipple_mm = 0;
  g_auto (GStrv) operands
      = ep_command_parse (command, arguments, entries, ep_input_entries (&input), 1, error);
  if (operands == NULL
      || !ep_option_choice ("--show", show, ep_survey_view_names, sheet.views, error)
      || !ep_option_choice ("--palette", palette, ep_palette_names, &sheet.palette, error)
      || !ep_option_number ("--at-ms", at, -EP_BEAT_REACH_MS, EP_BEAT_REACH_MS, &sheet.at_ms, error)
      || !ep_option_number ("--midline-mm", midline, -1e6, 1e6, &midline_mm, error)
      || !ep_option_number ("--nipple-mm", nipple, -1e6, 1e6, &nipple_mm, error)
      || (output != NULL && !ep_picture_check_path (output, error)))
    return FALSE;
  g_autoptr (EpSurvey) survey = ep_input_survey (&input, operands[0], reference, error);
  if (survey == NULL)
    return FALSE;
  survey->midline_mm = midline_mm;
  survey->nipple_mm = nipple_mm;
  sheet.survey = survey;
  gboolean any = FALSE;
  puts ("site,x_mm,y_mm,moa_ms,status,tripolar_mv_cm2,bipolar_mv_cm2,correlation,selectivity,"
        "mapped_ms,tripolar_pp_mv_cm2,bipolar_pp_mv_cm2,beats");
  for (guint i = 0; i < survey->sites->len; i++) {
    print_site (ep_survey_site (survey, i), sheet.at_ms);
    any = any || ep_survey_site (survey, i)->waves != NULL;
  }
  if (!any)
    return ep_fail (error, EP_ERROR_NOT_FOUND, "%s: no site could be measured", operands[0]);
  g_autofree char *name = g_path_get_basename (operands[0]);
  return output == NULL || ep_survey_save_picture (output, &sheet, name, force, error);
}

const EpCommand ep_command_laplacian
    = { "laplacian", "SITES.csv [--reference NAME] [-o PICTURE]",
        N_ ("Map the moment of activation from ring sensors on the chest"), run_laplacian };
