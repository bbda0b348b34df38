/* Writing a recording in another format. Everything here waits for the disk; any thread. */
#pragma once

#include "formats/common/export-request.h"

typedef struct {
  const char *extension; /* ".edf" */
  const char *title;     /* to be translated */
} EpExportFormat;

/* Row @index of the table of writable formats; NULL past the last. */
const EpExportFormat *ep_formats_writable (guint index);

/* Writes unfiltered values in the format of @path's extension. A failed or cancelled export leaves
 * no file, and the recording's own file is never replaced. */
gboolean ep_formats_export (EpRecording *recording, const char *path, const EpExport *request,
                            GError **error);
