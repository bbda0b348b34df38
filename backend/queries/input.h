/* A recording, opened with the options that every command and the library take for one. */
#pragma once

#include "core/recording.h"

/* Start from { 0 }. */
typedef struct {
  gdouble rate_hz;
  char *rate; /* as typed; it sets `rate_hz` */
  char *unit;
  char *kind;
  char *species;
  gboolean transpose;
  gboolean to_describe;        /* as in EpOpenOptions */
  gboolean needs_every_sample; /* damage fails the command; otherwise it is a gap and a warning */
  char *annotator;
  char *profile;
  char *layout;
  GOptionEntry entries[9];

  /* Set by ep_input_load(). */
  EpRecording *recording;
  EpEdits *edits; /* as ep_edits_load() gives them; never NULL */
  EpSetup *setup; /* the command's own copy, with the edits' settings and the options applied */
} EpInput;

/* --rate, --unit, --kind, --species, --transpose, --annotator, --profile and --layout. */
const GOptionEntry *ep_input_entries (EpInput *input);

/* Fails on an option whose value is wrong. ep_input_load() calls it. */
gboolean ep_input_check (EpInput *input, GError **error);

/* Opens @path. Where that succeeds and its edits or options fail, `recording` is set all the same.
 */
gboolean ep_input_load (EpInput *input, const char *path, GError **error);

/* Makes the lead @name, or "all" electrograms, the reference; fails with EP_ERROR_NOT_FOUND. */
gboolean ep_input_set_reference (EpInput *input, const char *name, GError **error);

void ep_input_clear (EpInput *input);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EpInput, ep_input_clear)

/* Reads the time that @option gives as @text. Leaves *@seconds alone where @text is NULL. */
gboolean ep_input_seconds (const char *option, const char *text, gdouble *seconds, GError **error);

/* These too leave @value alone where @text is NULL, and otherwise fail with EP_ERROR_USAGE, naming
 * @option. */
gboolean ep_option_number (const char *option, const char *text, gdouble lowest, gdouble highest,
                           gdouble *value, GError **error);

/* The index of @text in the NULL-terminated @names. */
gboolean ep_option_choice (const char *option, const char *text, const char *const *names,
                           guint *value, GError **error);
