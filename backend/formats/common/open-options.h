/* What the user can say about a file that does not say it itself. */
#pragma once

#include "core/base.h"

typedef struct {
  gdouble rate_hz;  /* for a file that states none; otherwise 0 */
  const char *unit; /* likewise; otherwise NULL */
  gboolean transpose;
  gboolean to_describe; /* no sample will be read, so a file with no channels opens too */
} EpOpenOptions;
