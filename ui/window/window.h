/* The workstation's windows. */
#pragma once

#include "ui/common/context.h"

/* Shows a window on @document. A @second one reviews beside the first, and closes with it. */
EpContext *ep_window_new (GtkApplication *application, EpDocument *document, gboolean second);
