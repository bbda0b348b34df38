/* Two widgets with a handle between them, which keep their shares when the window is resized. */
#pragma once

#include "ui/kit/kit.h"

/* @share is the first one's, from 0 to 1. */
GtkWidget *ep_split_new (GtkOrientation orientation, GtkWidget *first, GtkWidget *second,
                         gdouble share);
gdouble ep_split_share (GtkWidget *split);
/* A @share above 1 is a length in pixels. */
void ep_split_set_share (GtkWidget *split, gdouble share);
