/* What the user can say about a file that does not say it itself. */
#pragma once

#include "core/base.h"

typedef struct {
  gdouble rate_hz;  /* for a file that states none; otherwise 0 */
  const char *unit; /* for channels that state none, or an unknown one; otherwise NULL */
  gboolean transpose;
  gboolean to_describe; /* no sample will be read, so a file with no channels opens too */
  const char *kind;     /* of every electrogram, from ep_kind_names; otherwise NULL */
  /* A person has chosen these against a preview. They replace what is remembered for the file, and
   * their rate overrules one that is only guessed. */
  gboolean confirmed;
  const char *annotator; /* the extension of the WFDB annotation file to read, or NULL */
} EpOpenOptions;
