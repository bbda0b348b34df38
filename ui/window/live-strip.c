/* One live lead, which is on the screen for as long as the traces above it are not live. */
#include "ui/traces/traces.h"
#include "ui/window/parts.h"

typedef struct {
  EpViewState *view;
  GtkWidget *widget;
  AdwBin *traces;
  const EpDocument *shown; /* only to notice another */
} Strip;

static void
refresh (gpointer data)
{
  Strip *self = data;
  EpDocument *live = ep_document_live (ep_view_document (self->view));
  const EpViewTime *time = ep_view_time (self->view);
  if (ep_view_workspace (self->view) == NULL || time->motion == EP_MOTION_LIVE
      || time->beside == EP_BESIDE_LIVE)
    live = NULL;
  if (live == self->shown)
    return;
  self->shown = live;
  g_autoptr (EpViewState) view = live != NULL ? ep_view_new_strip (live) : NULL;
  adw_bin_set_child (self->traces,
                     view == NULL ? NULL
                     /* The header names the patient of the file, who may be another. */
                     : live != ep_view_document (self->view)
                         ? EP_ROW (ep_trace_strip_new (view), ep_patient_label_new (view, ""))
                         : ep_trace_strip_new (view));
  gtk_widget_set_visible (self->widget, live != NULL);
}

GtkWidget *
ep_live_strip_new (EpViewState *view)
{
  GtkWidget *ui = ep_ui_load ("window/live-strip");
  Strip *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Strip){ view, ui, EP_CHILD (ui, traces) };
  ep_watch_always (view, EP_CHANGE_STATE | EP_CHANGE_POSITION | EP_CHANGE_OPTIONS, ui, refresh,
                   self);
  return ui;
}
