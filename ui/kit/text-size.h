/* Text that grows with the screen. The style sheet gives its sizes as shares of the window's. */
#pragma once

#include "ui/kit/kit.h"

/* That of a window that does not fill a large screen. */
#define EP_USUAL_TEXT_PX 15

/* Makes the text of @window larger for as long as that fills a large screen. A window that can be
 * resized keeps the usual size, since larger text would keep it from being made small again. */
void ep_text_grow_with_screen (GtkWindow *window);

/* The size of plain text in @widget. */
gint ep_text_size_px (GtkWidget *widget);
