/* Option values that the analysis commands share. Each parser leaves @value alone where @text is
 * NULL, and otherwise fails with EP_ERROR_USAGE, naming @option. */
#pragma once

#include "app/options/input.h"
#include "laplacian/survey.h"

gboolean ep_option_number (const char *option, const char *text, gdouble lowest, gdouble highest,
                           gdouble *value, GError **error);

/* The index of @text in the NULL-terminated @names. */
gboolean ep_option_choice (const char *option, const char *text, const char *const *names,
                           guint *value, GError **error);

/* Makes the lead @name, or "all" electrograms, the reference; fails with EP_ERROR_NOT_FOUND. */
gboolean ep_input_set_reference (EpInput *input, const char *name, GError **error);

/* The beats up to sample @end, with the operator's reference marks put in. */
GArray *ep_input_beats (const EpInput *input, gint64 end, GError **error);

/* The survey in the sites file @path, opened with the options of @input. Prints what is wrong with
 * each site. */
EpSurvey *ep_input_survey (EpInput *input, const char *path, const char *reference, GError **error);
