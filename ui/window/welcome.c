/* What stands in for the views while nothing is open, and says why. */
#include "ui/window/parts.h"

typedef struct {
  EpDocument *document;
  GtkWidget *title;
  GtkWidget *detail;
  GtkWidget *again;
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
  GtkWidget *widget
      = g_object_new (GTK_TYPE_BOX, "orientation", GTK_ORIENTATION_VERTICAL, "spacing",
                      3 * EP_GAP_PX, "halign", GTK_ALIGN_CENTER, "valign", GTK_ALIGN_CENTER, NULL);
  Welcome *self = ep_widget_data_new (widget, sizeof *self, NULL);
  *self = (Welcome){ ep_view_document (view), ep_label ("", "title-1"),
                     ep_paragraph ("", "title-4"), ep_button (_ ("Try again"), try_again, self) };
  gtk_label_set_max_width_chars (GTK_LABEL (self->detail), 60);
  gtk_box_append (GTK_BOX (widget), self->title);
  gtk_box_append (GTK_BOX (widget), self->detail);
  gtk_box_append (GTK_BOX (widget),
                  EP_ROW (self->again, ep_action_button (_ ("Choose a source…"), "view.sources"),
                          ep_action_button (_ ("Open a file…"), "view.open"),
                          ep_action_button (_ ("Studies…"), "view.studies")));
  ep_watch (ep_view_document (view), EP_CHANGE_STATE, widget, refresh, self);
  return widget;
}
