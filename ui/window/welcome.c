/* What stands in for the traces and maps while nothing is open, and says why. */
#include "ui/window/parts.h"

typedef struct {
  EpDocument *document;
  GtkWidget *title;
  GtkWidget *detail;
  GtkWidget *again;
  GtkWidget *live;
} Welcome;

static void
refresh (gpointer data)
{
  const Welcome *self = data;
  const EpDocument *document = self->document;
  const GError *error = document->open_error;
  ep_set_text (self->title, document->opening != NULL        ? _ ("Opening…")
                            : error == NULL                  ? _ ("Nothing is open")
                            : document->refused.path != NULL ? _ ("The file cannot be opened")
                                                             : _ ("The source cannot be started"));
  ep_set_text (self->detail, document->opening != NULL ? document->opening
                             : error != NULL           ? ep_text (error->message)
                                                       : "");
  gtk_widget_set_visible (self->again, error != NULL);
  gtk_widget_set_visible (self->live,
                          document->workspace == NULL && ep_document_live (self->document) != NULL);
}

static void
try_again (gpointer data)
{
  EpDocument *document = ((Welcome *) data)->document;
  ep_document_open (document, &document->refused, NAN);
}

GtkWidget *
ep_welcome_new (EpViewState *view)
{
  GtkWidget *ui = ep_ui_load ("window/welcome");
  Welcome *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Welcome){ ep_view_document (view), EP_CHILD (ui, title), EP_CHILD (ui, detail),
                     EP_CHILD (ui, again), EP_CHILD (ui, live) };
  ep_ui_on_click (ui, "again", try_again, self);
  ep_watch (self->document, EP_CHANGE_STATE, ui, refresh, self);
  return ui;
}
