/* A window of the workstation, as its actions and dialogs see it. */
#pragma once

#include "ui/model/view-state.h"

typedef struct {
  GtkWidget *window;
  EpViewState *viewer;
  EpDocument *document;
  GtkWidget *maps;
  GtkWidget *panels;
  gboolean second; /* it reviews the document of another window */
  gboolean side_by_side;
} EpStage;

/* A dialog about the workspace, which closes with that. NULL where it is open already. */
GtkWidget *ep_stage_dialog (EpStage *stage, const char *title, gint width_px, gint height_px);

/* Opens a file or a source here. While this window records, a file opens in a new one, and a source
 * only once the operator has agreed to stop. */
void ep_stage_open (EpStage *stage, const EpOpenRequest *opening, gdouble start_sample);

/* An EpTextCallback that opens the file @path on the EpStage @stage. */
void ep_stage_open_path (gpointer stage, const char *path);

/* Says what F1 tells about @widget and all in it. Both texts are translated here. Returns it. */
GtkWidget *ep_with_help (GtkWidget *widget, const char *title, const char *text);
