/* Every file that Epicard reads or writes, behind one table. */
#pragma once

#include "core/recording.h"

typedef struct {
  gdouble rate_hz;  /* for a file that states none; otherwise 0 */
  const char *unit; /* likewise; otherwise NULL */
  gboolean transpose;
  gboolean to_describe; /* no sample will be read, so a file with no channels opens too */
} EpOpenOptions;

/* Opens @path, whatever its format, which is recognised by content. @options may be NULL. The
 * result always has a `setup`. Fails with EP_ERROR_NEEDS_RATE where the rate is wanting. */
EpRecording *ep_formats_open (const char *path, const EpOpenOptions *options, GError **error);

/* Reads a built-in layout by its name, a layout CSV or map3d geometry. */
EpLayout *ep_formats_open_layout (const char *name_or_path, GError **error);

/* Reads a layout and adds it to @setup as the array @array_name (NULL for the layout's own name).
 * Where it does not fit, the error names the line of the file. */
gboolean ep_formats_add_layout (EpSetup *setup, const char *array_name, const char *name_or_path,
                                GError **error);

/* A copy of @own, or what @profile makes of @stream, with @layout in place of its arrays. Either
 * may be NULL. */
EpSetup *ep_formats_make_setup (const EpStream *stream, const EpSetup *own, const char *profile,
                                const char *layout, GError **error);
