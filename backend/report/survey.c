/* The Laplacian survey of a study. */
#include "formats/survey/survey-folder.h"
#include "render/survey-painter.h"
#include "report/sections.h"

#define MAPS_PT 290.0
#define WAVES_PT 280.0

static void
add_survey (const EpDraft *draft, const EpSurvey *survey)
{
  static const struct {
    const char *caption;
    guint n_views;
    guint views[2];
  } figures[] = {
    { N_ ("Seen from the front"), 2, { EP_SURVEY_MOA, EP_SURVEY_TRIPOLAR } },
    { N_ ("Averaged waves at their sites"), 1, { EP_SURVEY_WAVES } },
    { N_ ("Tripolar against bipolar, and against neighbours"),
      2,
      { EP_SURVEY_CORRELATION, EP_SURVEY_SELECTIVITY } },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (figures); i++) {
    const EpSurveySheet sheet = {
      survey, figures[i].n_views, { figures[i].views[0], figures[i].views[1] }, 0, draft->palette
    };
    ep_pages_captioned (draft->pages, _ (figures[i].caption),
                        sheet.n_views > 1 ? MAPS_PT : WAVES_PT, ep_survey_sheet_paint, &sheet);
  }
  ep_pages_paragraph (draft->pages, ep_survey_summary (survey), FALSE);
  for (guint i = 0; i < survey->sites->len; i++) {
    const EpSurveySite *site = ep_survey_site (survey, i);
    const EpTableCell cells[] = { { site->name, 0.11, TRUE }, { site->problem, 0.89 } };
    if (site->status != EP_SURVEY_OK)
      ep_pages_row (draft->pages, cells, G_N_ELEMENTS (cells), TRUE);
  }
}

gboolean
ep_draft_add_survey (const EpDraft *draft, const EpSurvey *given, gboolean *simulated,
                     GError **error)
{
  g_autofree char *path = given == NULL ? ep_survey_path_in (draft->folder) : NULL;
  g_autoptr (GError) cause = NULL;
  g_autoptr (EpSurvey) own
      = path != NULL ? ep_survey_load (path, &(EpSurveyOptions){ 0 }, draft->progress, &cause)
                     : NULL;
  const EpSurvey *survey = given != NULL ? given : own;
  if (g_error_matches (cause, EP_ERROR, EP_ERROR_CANCELLED)) {
    g_propagate_error (error, g_steal_pointer (&cause));
    return FALSE;
  }
  ep_pages_heading (draft->pages, _ ("Laplacian ECG"));
  if (cause != NULL)
    ep_pages_paragraph (draft->pages, cause->message, TRUE);
  if (survey != NULL) {
    add_survey (draft, survey);
    *simulated = *simulated || ep_survey_is_simulated (survey);
  }
  return TRUE;
}
