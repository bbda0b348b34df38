/* The options of every command that reads a recording. */
#pragma once

#include "app/options/command.h"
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

  /* Set by ep_input_open(). */
  EpRecording *recording;
  EpEdits *edits; /* as ep_edits_load() gives them; never NULL */
  EpSetup *setup; /* the command's own copy, with the edits' settings and the options applied */
} EpInput;

/* --rate, --unit, --kind, --species, --transpose, --annotator, --profile and --layout, for
 * ep_command_parse().
 */
const GOptionEntry *ep_input_entries (EpInput *input);

/* Fails on an option whose value is wrong. ep_input_open() calls it. */
gboolean ep_input_check (EpInput *input, GError **error);

/* Opens @path, and prints its warnings. */
gboolean ep_input_open (EpInput *input, const char *path, GError **error);

/* Reads the time that @option gives as @text. Leaves *@seconds alone where @text is NULL. */
gboolean ep_input_seconds (const char *option, const char *text, gdouble *seconds, GError **error);

/* Also warns of the damaged stretches that the command has met. */
void ep_input_clear (EpInput *input);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EpInput, ep_input_clear)
