/* What a dialog or an action knows of its window. For anything else it raises a GAction on
 * `window`. */
#pragma once

#include "ui/kit/dialog.h"
#include "ui/model/view.h"

typedef struct EpContext EpContext;
struct EpContext {
  GtkWidget *window;
  EpViewState *view;
  EpDocument *document;
  /* Shows another window. A @second one reviews beside the first, and closes with it. */
  EpContext *(*new_window) (GtkApplication *application, EpDocument *document, gboolean second);
};

/* A dialog about the workspace, which closes with that. NULL where it is open already. */
GtkWidget *ep_context_dialog (EpContext *context, const char *title, gint width_px, gint height_px);

/* Opens a file or a source here. While this window records, a file opens in a new one, and a source
 * only once the operator has agreed to stop. */
void ep_context_open (EpContext *context, const EpOpenRequest *opening, gdouble start_sample);

/* An EpTextCallback that opens the file @path through an EpContext. */
void ep_context_open_path (gpointer context, const char *path);
