/* The window in which a point-by-point study is reviewed. */
#pragma once

#include "ui/model/point-document.h"

GtkWidget *ep_point_window_new (GtkApplication *application, EpPointDocument *document);
