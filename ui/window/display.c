/* The theatre's second display. It stays with the live source, whatever the window shows. */
#include "ui/common/banner.h"
#include "ui/traces/traces.h"
#include "ui/window/parts.h"

typedef struct {
  EpViewState *leader;
  EpDocument *live;
  GtkWidget *recording;
} Display;

static void
toggle_full_screen (gpointer window)
{
  g_object_set (window, "fullscreened", !gtk_window_is_fullscreen (window), NULL);
}

static void
show_recording (gpointer data)
{
  const Display *self = data;
  const gboolean recording
      = self->live->workspace != NULL
        && (ep_document_is_recording (self->live) || ep_document_server (self->live).recording);
  g_autofree char *clock
      = recording ? ep_clock_text (ep_document_recorded_s (self->live), 0) : NULL;
  if (recording)
    ep_set_printf (self->recording, _ ("REC %s"), clock);
  else
    ep_set_text (self->recording, _ ("Not recording"));
  ep_set_style (self->recording, "on", recording);
}

static void
fill (GtkWidget *window, guint changes)
{
  Display *self = ep_widget_data (window);
  if ((changes & EP_CHANGE_WORKSPACE) == 0 || gtk_widget_in_destruction (window))
    return;
  adw_window_set_content (ADW_WINDOW (window), NULL);
  self->live = ep_document_live (ep_view_document (self->leader));
  if (self->live == NULL) {
    gtk_window_destroy (GTK_WINDOW (window));
    return;
  }
  g_autoptr (EpViewState) view = self->live == ep_view_document (self->leader)
                                     ? ep_view_new_follower (self->leader)
                                     : ep_view_new (self->live);
  GtkWidget *ui = ep_ui_load ("window/display");
  self->recording = ep_ui_get (ui, "recording");
  ep_ui_put (ui, "patient", ep_styled (ep_patient_label_new (view, _ ("No name")), "large"));
  gtk_widget_set_halign (ep_ui_put (ui, "vitals", ep_styled (ep_vitals_new (view), "large")),
                         GTK_ALIGN_END);
  ep_ui_put (ui, "banner", ep_banner_new (self->live, NULL));
  ep_ui_put (ui, "traces", ep_trace_pane_new (view, TRUE, NULL));
  ep_ui_on_click (ui, "full_screen", toggle_full_screen, window);
  ep_watch (view, EP_CHANGE_STATE, self->recording, show_recording, self);
  adw_window_set_content (ADW_WINDOW (window), ui);
}

void
ep_show_display (EpContext *context)
{
  GtkWidget *window = g_object_new (ADW_TYPE_WINDOW, "title", _ ("Epicard display"),
                                    "default-width", 1200, "default-height", 740, NULL);
  Display *self = ep_widget_data_new (window, sizeof *self, NULL);
  *self = (Display){ context->view };
  g_signal_connect_object (context->view, "changed", G_CALLBACK (fill), window, G_CONNECT_SWAPPED);
  g_signal_connect_object (context->window, "unrealize", G_CALLBACK (gtk_window_destroy), window,
                           G_CONNECT_SWAPPED);
  fill (window, EP_CHANGE_ALL);
  gtk_window_present (GTK_WINDOW (window));
}
