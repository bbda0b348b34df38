#include "app/options/survey-options.h"
#include "report/study-report.h"
#include "store/file.h"

static gboolean
run_report (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (EpInput) input = { 0 };
  g_autofree char *output = NULL;
  g_autofree char *paper_name = NULL;
  g_autofree char *conclusion = NULL;
  g_autofree char *reference = NULL;
  g_autofree char *sites = NULL;
  gboolean force = FALSE;
  guint paper = EP_PAPER_A4;
  const GOptionEntry entries[] = {
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &output, N_ ("The PDF to write"), "OUT.pdf" },
    { "paper", 0, 0, G_OPTION_ARG_STRING, &paper_name, N_ ("a4 (the default) or letter"), "SIZE" },
    { "conclusion", 0, 0, G_OPTION_ARG_STRING, &conclusion,
      N_ ("In place of the one that is saved"), "TEXT" },
    { "reference", 0, 0, G_OPTION_ARG_STRING, &reference, N_ ("Find the beats on this lead"),
      "NAME" },
    { "sites", 0, 0, G_OPTION_ARG_FILENAME, &sites, N_ ("Add this Laplacian survey"), "SITES.csv" },
    { "force", 0, 0, G_OPTION_ARG_NONE, &force, N_ ("Replace the PDF if it exists") },
    { 0 },
  };
  g_auto (GStrv) operands
      = ep_command_parse (command, arguments, entries, ep_input_entries (&input), 1, error);
  if (operands == NULL || !ep_option_choice ("--paper", paper_name, ep_paper_names, &paper, error))
    return FALSE;
  if (output == NULL || !ep_path_has_extension (output, ".pdf"))
    return ep_fail (error, EP_ERROR_USAGE,
                    "the report needs a name that ends in .pdf: give -o OUT.pdf");
  if (!ep_input_open (&input, operands[0], error)
      || !ep_input_set_reference (&input, reference, error))
    return FALSE;
  if (conclusion != NULL)
    input.edits->conclusion = ep_text (conclusion);
  g_autoptr (EpSurvey) survey
      = sites != NULL ? ep_input_survey (&input, sites, reference, error) : NULL;
  if (sites != NULL && survey == NULL)
    return FALSE;
  const EpReportRequest request
      = { input.recording, input.setup, input.edits, .paper = paper, .survey = survey };
  return ep_report_save (output, &request, force, ep_command_progress (), error);
}

const EpCommand ep_command_report = { "report", "FILE -o OUT.pdf [--paper a4|letter]",
                                      N_ ("Write the report of a study"), run_report };
