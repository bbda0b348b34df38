#include "ui/window/stage.h"

#include "ui/kit/dialog.h"
#include "ui/window/window.h"

static void
close_with_workspace (GtkWidget *dialog, guint changes)
{
  if ((changes & EP_CHANGE_WORKSPACE) == 0)
    return;
  /* What was half typed must not reach the next workspace. */
  gtk_widget_set_sensitive (dialog, FALSE);
  gtk_window_destroy (GTK_WINDOW (dialog));
}

GtkWidget *
ep_stage_dialog (EpStage *stage, const char *title, gint width_px, gint height_px)
{
  if (ep_dialog_raise (stage->window, title))
    return NULL;
  GtkWidget *dialog = ep_dialog_new (stage->window, title, width_px, height_px);
  g_signal_connect_object (stage->viewer, "changed", G_CALLBACK (close_with_workspace), dialog,
                           G_CONNECT_SWAPPED);
  return dialog;
}

static void
open_waiting_source (gpointer data)
{
  const EpStage *stage = data;
  ep_document_open (stage->document,
                    &(EpOpenRequest){ .source = g_object_get_data (G_OBJECT (stage->window),
                                                                   "ep-waiting-source") },
                    NAN);
}

void
ep_stage_open (EpStage *stage, const EpOpenRequest *opening, gdouble start_sample)
{
  if (!ep_document_is_recording (stage->document)) {
    ep_document_open (stage->document, opening, start_sample);
  } else if (opening->path != NULL) {
    g_autoptr (EpDocument) document = ep_document_new (stage->document->settings);
    ep_window_new (gtk_window_get_application (GTK_WINDOW (stage->window)), document, FALSE);
    ep_document_open (document, opening, start_sample);
  } else {
    g_object_set_data_full (G_OBJECT (stage->window), "ep-waiting-source",
                            g_strdup (opening->source), g_free);
    ep_ask (stage->window, _ ("Stop recording?"),
            _ ("Changing the source ends this session. What has been recorded is kept."),
            _ ("Keep recording"), _ ("Stop and change"), open_waiting_source, stage);
  }
}

void
ep_stage_open_path (gpointer stage, const char *path)
{
  ep_stage_open (stage, &(EpOpenRequest){ .path = path }, NAN);
}
