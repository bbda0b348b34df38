#include "ui/common/banner.h"

#include "ui/kit/dialog.h"

#define LOW_DISK_S 600.0

typedef struct {
  EpDocument *document;
  GtkWidget *window;
  GtkWidget *widget;
  GtkWidget *simulated;
  GtkWidget *label;
  GtkWidget *elsewhere;
} Banner;

static void
add (GString *text, const char *heading, const char *detail)
{
  g_string_append_printf (text, "%s%s%s%s", text->len > 0 ? "\n" : "", heading,
                          *heading != '\0' && *detail != '\0' ? ": " : "", detail);
}

static const GError *
record_error (const EpDocument *document)
{
  if (ep_document_is_recording (document))
    return NULL;
  return document->workspace->record_error;
}

/* Returns whether one of the lines is an alarm. */
static gboolean
describe (const EpDocument *document, GString *text)
{
  const EpWorkspace *workspace = document->workspace;
  const GError *error = record_error (document);
  if (error != NULL)
    add (text,
         g_error_matches (error, EP_ERROR, EP_ERROR_DISK_FULL) ? _ ("DISK FULL, NOT RECORDING")
                                                               : _ ("NOT RECORDING"),
         error->message);
  const EpText unsaved = ep_document_unsaved (document);
  if (unsaved != NULL)
    add (text, _ ("EDITS NOT SAVED"), unsaved);
  if (workspace->edits->patient_conflict != NULL)
    add (text, _ ("CHECK THE PATIENT"), workspace->edits->patient_conflict);
  if (workspace->acquisition == NULL) {
    const gboolean alarm = text->len > 0;
    const GPtrArray *warnings = workspace->recording->warnings;
    g_autofree char *damage = ep_recording_describe_damage (workspace->recording);
    if (damage != NULL)
      add (text, _ ("DAMAGED"), damage);
    if (warnings->len > 0)
      add (text, warnings->len > 1 ? _ ("See the log for warnings") : "", warnings->pdata[0]);
    return alarm;
  }
  const EpAcquisitionState state = ep_acquisition_state (workspace->acquisition);
  const GError *failure = ep_acquisition_error (workspace->acquisition);
  if (state.silent || state.ended)
    add (text, _ ("NO DATA"),
         failure != NULL ? failure->message
         : state.ended   ? _ ("the source has ended")
                         : state.warning);
  const gboolean alarm = text->len > 0;
  if (!state.silent && !state.ended && *state.warning != '\0')
    add (text, "", state.warning);
  if (workspace->recorder != NULL
      && ep_recorder_state (workspace->recorder).disk_left_s < LOW_DISK_S)
    add (text, "", _ ("Less than ten minutes are left on the disk"));
  if (workspace->recorder != NULL && ep_recorder_state (workspace->recorder).file_limit_bytes > 0)
    add (text, "",
         ep_describe_file_limit (ep_recorder_state (workspace->recorder).file_limit_bytes));
  return alarm;
}

static void
refresh (gpointer data)
{
  const Banner *self = data;
  const EpWorkspace *workspace = self->document->workspace;
  g_autoptr (GString) text = g_string_new (NULL);
  const gboolean alarm = workspace != NULL && describe (self->document, text);
  const gboolean simulated = workspace != NULL && workspace->recording->stream->simulated;
  if (alarm && !gtk_widget_has_css_class (self->widget, "alarm"))
    gdk_display_beep (gtk_widget_get_display (self->widget));
  ep_set_text (self->label, text->len > 0 || !simulated
                                ? ep_text (text->str)
                                : _ ("These signals come from a model, not from a patient"));
  ep_set_style (self->widget, "alarm", alarm);
  ep_set_style (self->widget, "notice", !alarm && text->len > 0);
  gtk_widget_set_visible (self->simulated, simulated);
  gtk_widget_set_visible (self->elsewhere, self->window != NULL && workspace != NULL
                                               && record_error (self->document) != NULL
                                               && ep_workspace_is_running (workspace));
  gtk_widget_set_visible (self->widget, simulated || text->len > 0);
}

static void
record_in (gpointer data, const char *folder)
{
  const Banner *self = data;
  if (self->document->workspace != NULL)
    ep_document_record (self->document, folder);
}

static void
on_elsewhere (gpointer data)
{
  const Banner *self = data;
  ep_choose_path (self->window, GTK_FILE_CHOOSER_ACTION_SELECT_FOLDER,
                  _ ("Continue in another folder"), NULL, record_in, data);
}

GtkWidget *
ep_banner_new (EpDocument *document, GtkWidget *window)
{
  GtkWidget *ui = ep_ui_load ("common/banner");
  Banner *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Banner){
    document, window, ui, EP_CHILD (ui, simulated), EP_CHILD (ui, label), EP_CHILD (ui, elsewhere)
  };
  ep_ui_on_click (ui, "elsewhere", on_elsewhere, self);
  g_object_bind_property (self->label, "label", self->label, "tooltip-text", G_BINDING_DEFAULT);
  ep_watch_always (document, EP_CHANGE_STATE, ui, refresh, self);
  return ui;
}
