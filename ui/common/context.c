#include "ui/common/context.h"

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
ep_context_dialog (EpContext *context, const char *title, gint width_px, gint height_px)
{
  if (ep_dialog_raise (context->window, title))
    return NULL;
  GtkWidget *dialog = ep_dialog_new (context->window, title, width_px, height_px);
  g_signal_connect_object (context->view, "changed", G_CALLBACK (close_with_workspace), dialog,
                           G_CONNECT_SWAPPED);
  return dialog;
}

static void
open_waiting_source (gpointer data)
{
  const EpContext *context = data;
  ep_document_open (context->document,
                    &(EpOpenRequest){ .source = g_object_get_data (G_OBJECT (context->window),
                                                                   "ep-waiting-source") },
                    NAN);
}

void
ep_context_open (EpContext *context, const EpOpenRequest *opening, gdouble start_sample)
{
  if (!ep_document_is_recording (context->document)) {
    ep_document_open (context->document, opening, start_sample);
  } else if (opening->path != NULL) {
    g_autoptr (EpDocument) document = ep_document_new (context->document->settings);
    context->new_window (gtk_window_get_application (GTK_WINDOW (context->window)), document,
                         FALSE);
    ep_document_open (document, opening, start_sample);
  } else {
    g_object_set_data_full (G_OBJECT (context->window), "ep-waiting-source",
                            g_strdup (opening->source), g_free);
    ep_ask (context->window, _ ("Stop recording?"),
            _ ("Changing the source ends this session. What has been recorded is kept."),
            _ ("_Keep recording"), _ ("_Stop and change"), open_waiting_source, context);
  }
}

void
ep_context_open_path (gpointer context, const char *path)
{
  ep_context_open (context, &(EpOpenRequest){ .path = path }, NAN);
}
