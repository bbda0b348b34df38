/* The sections of the report. */
#pragma once

#include "laplacian/survey.h"
#include "report/draft.h"

gboolean ep_draft_add_measurements (const EpDraft *draft, GError **error);
gboolean ep_draft_add_strips (const EpDraft *draft, GError **error);
gboolean ep_draft_add_maps (const EpDraft *draft, GError **error);
void ep_draft_add_pictures (const EpDraft *draft);

/* @given, or else the study's own. Sets *@simulated where it is. */
gboolean ep_draft_add_survey (const EpDraft *draft, const EpSurvey *given, gboolean *simulated,
                              GError **error);
