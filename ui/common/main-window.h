/* What the windows that stand on their own share: the dark ground, the size and the large text. */
#pragma once

#include "ui/kit/kit.h"

/* An empty AdwApplicationWindow, of the size that @settings remember. */
GtkWidget *ep_main_window_new (GtkApplication *application, GSettings *settings, const char *title,
                               gboolean may_maximize);
