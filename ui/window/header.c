/* The top of the window: Record, Freeze, the patient, the source and the vitals. */
#include "ui/window/actions.h"
#include "ui/window/parts.h"

typedef struct {
  EpViewState *view;
  GtkWidget *record;
  GtkWidget *record_icon;
  GtkWidget *record_label;
  GtkWidget *record_detail;
  GtkWidget *freeze;
  GtkWidget *patient;
  GtkWidget *source;
  GtkWidget *rig;
  GtkWidget *vitals;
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
  /* The button keeps its width whatever it says, so that Freeze never moves. */
  const gboolean starting = recording && !server.in_control && !workspace->reviewable;
  const gboolean stopping = recording && !server.in_control && workspace->stopping;
  ep_set_text (self->record_label, !recording ? _ ("Record")
                                   : stopping ? _ ("Saving…")
                                   : starting ? _ ("Starting")
                                              : _ ("Stop…"));
  if (recording && !starting && !stopping) {
    g_autofree char *clock = ep_clock_text (ep_document_recorded_s (document), 0);
    ep_set_printf (self->record_detail, server.in_control ? _ ("Server %s") : _ ("REC %s"), clock);
  } else {
    ep_set_text (self->record_detail, recording || !server.attached ? ""
                                      : server.in_control           ? _ ("on the server")
                                                                    : _ ("a copy"));
  }
  gtk_widget_set_visible (self->record_detail,
                          *gtk_label_get_text (GTK_LABEL (self->record_detail)) != '\0');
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
  gtk_widget_set_visible (gtk_widget_get_ancestor (self->patient, GTK_TYPE_BUTTON),
                          workspace != NULL || opening != NULL);
  gtk_widget_set_visible (self->vitals, workspace != NULL);
  gtk_widget_set_visible (self->rig, workspace != NULL);
  if (workspace == NULL) {
    ep_set_text (self->source, _ ("Choose a source…"));
    return;
  }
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
  *self
      = (Header){ view,
                  EP_CHILD (ui, record),
                  EP_CHILD (ui, record_icon),
                  EP_CHILD (ui, record_label),
                  EP_CHILD (ui, record_detail),
                  EP_CHILD (ui, freeze),
                  .patient = ep_ui_put (ui, "patient", ep_patient_label_new (view, _ ("Patient…"))),
                  EP_CHILD (ui, source),
                  EP_CHILD (ui, rig),
                  .vitals = ep_ui_put (ui, "vitals", ep_vitals_new (view)) };
  g_autoptr (GMenuModel) items = ep_actions_menu_new (EP_MENU_MAIN);
  gtk_menu_button_set_popover (ep_ui_get (ui, "menu"), ep_menu_popover (items));
  ep_watch (view, EP_CHANGE_STATE | EP_CHANGE_EDITS, ui, refresh, self);
  return ui;
}
