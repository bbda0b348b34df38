/* What the commands of a survey share. */
#pragma once

#include "app/options/input.h"
#include "laplacian/survey.h"

/* The survey in the sites file @path, opened with the options of @input. Prints what is wrong with
 * each site. */
EpSurvey *ep_input_survey (EpInput *input, const char *path, const char *reference, GError **error);
