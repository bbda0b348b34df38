/* The strip under the header, which is there only when something matters. */
#pragma once

#include "ui/model/document.h"

/* @window may be NULL for one without buttons. */
GtkWidget *ep_banner_new (EpDocument *document, GtkWidget *window);
