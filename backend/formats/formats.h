/* Every file that Epicard reads or writes, behind one table. */
#pragma once

#include "core/recording.h"
#include "formats/common/open-options.h"
#include "formats/setup/layout.h"
#include "formats/setup/profile.h"

/* Opens @path, whatever its format, which is recognised by content. @options may be NULL. The
 * result always has a `setup`. Fails with EP_ERROR_NEEDS_RATE where the rate is wanting. */
EpRecording *ep_formats_open (const char *path, const EpOpenOptions *options, GError **error);
