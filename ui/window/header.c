/* The top of the window: Record, Freeze, the patient, the source and the heart's rate. */
#include "ui/window/actions.h"
#include "ui/window/parts.h"

typedef struct {
  EpViewState *view;
  GtkWidget *record;
  GtkWidget *record_icon;
  GtkWidget *record_label;
  GtkWidget *freeze;
  GtkWidget *patient;
  GtkWidget *source;
  GtkWidget *rig;
  GtkWidget *rate;
} Header;

static void
show_record (const Header *self, const EpWorkspace *workspace)
{
  const EpDocument *document = ep_view_document (self->view);
  const EpRemoteState server = ep_document_server (document);
  const gboolean recording = server.in_control
                                 ? server.recording
                                 : workspace != NULL && ep_document_is_recording (document);
  if (recording != gtk_widget_has_css_class (self->record, "destructive-action")) {
    ep_set_style (self->record, "destructive-action", recording);
    gtk_image_set_from_icon_name (GTK_IMAGE (self->record_icon),
                                  recording ? "media-playback-stop-symbolic"
                                            : "media-record-symbolic");
    const char *name = recording ? _ ("Stop recording") : _ ("Record");
    ep_hinted (ep_named (self->record, name), name);
  }
  if (server.in_control && recording) {
    g_autofree char *clock = ep_clock_text (server.recorded_s, 0);
    ep_set_printf (self->record_label, _ ("Stop server  %s"), clock);
    return;
  }
  if (server.attached && !recording) {
    ep_set_text (self->record_label,
                 server.in_control ? _ ("Record on server") : _ ("Record a copy"));
    return;
  }
  if (!recording || !workspace->reviewable || workspace->stopping) {
    ep_set_text (self->record_label, !recording            ? _ ("Record")
                                     : workspace->stopping ? _ ("Saving…")
                                                           : _ ("Starting…"));
    return;
  }
  g_autofree char *clock = ep_clock_text (
      (gdouble) (ep_recording_extent (workspace->recording).end - workspace->record_start)
          / ep_document_rate_hz (document),
      0);
  ep_set_printf (self->record_label, _ ("Stop  %s"), clock);
}

static void
refresh (gpointer data)
{
  const Header *self = data;
  const EpWorkspace *workspace = ep_view_workspace (self->view);
  show_record (self, workspace);
  /* The buttons take their places while a source or file opens, so none slides under a click. */
  const char *opening = ep_view_document (self->view)->opening;
  const gboolean live = workspace != NULL ? workspace->acquisition != NULL
                                          : opening != NULL && !g_path_is_absolute (opening);
  gtk_widget_set_visible (self->record, live);
  gtk_widget_set_visible (self->freeze, live);
  gtk_widget_set_visible (gtk_widget_get_parent (self->patient),
                          workspace != NULL || opening != NULL);
  gtk_widget_set_visible (self->rate, workspace != NULL);
  gtk_widget_set_visible (self->rig, workspace != NULL);
  if (workspace == NULL) {
    ep_set_text (self->patient, _ ("Patient…"));
    ep_set_text (self->source, _ ("Choose a source…"));
    return;
  }
  const EpPatient *patient = ep_workspace_patient (workspace);
  const char *who
      = *ep_text_or_empty (patient->name) != '\0' ? patient->name : ep_text_or_empty (patient->id);
  ep_set_text (self->patient, *who != '\0' ? who : _ ("Patient…"));
  const EpStream *stream = workspace->recording->stream;
  g_autofree char *name = workspace->acquisition == NULL
                              ? g_filename_display_basename (workspace->recording->path)
                              : g_strdup (stream->origin);
  ep_set_text (self->source, name);
  ep_set_printf (self->rig,
                 ngettext ("%u channel, %g Hz", "%u channels, %g Hz", stream->n_channels),
                 stream->n_channels, stream->rate_hz);
}

GtkWidget *
ep_header_new (EpViewState *view)
{
  GtkWidget *ui = ep_ui_load ("window/header");
  Header *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Header){ view,
                    EP_CHILD (ui, record),
                    EP_CHILD (ui, record_icon),
                    EP_CHILD (ui, record_label),
                    EP_CHILD (ui, freeze),
                    EP_CHILD (ui, patient),
                    EP_CHILD (ui, source),
                    EP_CHILD (ui, rig),
                    .rate = ep_ui_put (ui, "rate", ep_rate_label_new (view)) };
  g_autoptr (GMenuModel) items = ep_actions_menu_new (EP_MENU_MAIN);
  gtk_menu_button_set_popover (ep_ui_get (ui, "menu"), ep_menu_popover (items));
  ep_watch (view, EP_CHANGE_STATE | EP_CHANGE_EDITS, ui, refresh, self);
  return ui;
}
