/* Checking and mending sessions. Everything here waits for the disk; any thread. */
#pragma once

#include "core/base.h"

typedef struct {
  gboolean changed; /* FALSE where it was an ordinary file already */
  gint64 n_samples;
  gdouble rate_hz;
} EpRecovery;

/* Makes a session that is interrupted, cut or has a damaged index an ordinary HDF5 file that holds
 * all that was whole. If it fails or is killed, the file opens as it did before. @result may be
 * NULL. */
gboolean ep_session_recover (const char *path, EpRecovery *result, GError **error);

/* Whether @path is a session that was never closed, and that nothing is recording now. */
gboolean ep_session_is_interrupted (const char *path);

/* Reads every sample of the session @path against its checksum, and returns the damaged ranges as
 * an array of EpSpan; NULL where it cannot be opened, or its other contents are damaged. */
GArray *ep_session_verify (const char *path, const EpProgress *progress, GError **error);
