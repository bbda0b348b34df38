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

/* Opens a file or a source here. While this window records or has edits that it cannot save, a file
 * opens in a new one, and a source only once the operator has agreed. */
void ep_context_open (EpContext *context, const EpOpenRequest *opening, gdouble start_sample);

/* As ep_document_next_patient(), but edits that cannot be saved are first asked about. */
void ep_context_next_patient (EpContext *context, const EpPatient *patient, const char *study);

/* Where edits cannot be saved, asks whether to @discard them, and returns TRUE. */
gboolean ep_context_ask_unsaved (EpContext *context, EpCallback discard, gpointer data);

/* An EpTextCallback that opens the file @path through an EpContext. A point-by-point study gets a
 * window of its own. */
void ep_context_open_path (gpointer context, const char *path);
