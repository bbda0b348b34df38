/* The traces between their two margins: each lane's name, and its time in the chosen beat. */
#include "beats/detector.h"
#include "render/paint.h"
#include "ui/common/lead-picker.h"
#include "ui/kit/overlay.h"
#include "ui/kit/ui-file.h"
#include "ui/traces/trace-view.h"

#define MAX_NAME_CHARS 12
#define CROWDED_FROM_LANES 17

typedef struct Pane Pane;

typedef struct {
  Pane *pane;
  guint index;
  GtkWidget *button;
  GtkWidget *name;
  GtkWidget *figure;
} Lane;

struct Pane {
  EpViewState *view;
  GtkWidget *widget;
  GtkWidget *picker;
  Lane lanes[EP_MAX_LANES];
};

static const char *
absence_text (EpStatus status)
{
  switch (status) {
  case EP_STATUS_LOW:
    return _ ("low");
  case EP_STATUS_BAD:
    return _ ("faulty");
  case EP_STATUS_OUTLIER:
    return _ ("outlier");
  case EP_STATUS_GAP:
    return _ ("gap");
  default:
    return _ ("off");
  }
}

static void
show_figure (const Pane *self, const Lane *lane)
{
  const guint lead = ep_view_lanes (self->view)->leads[lane->index];
  const EpSetup *setup = ep_view_setup (self->view);
  const EpBeat *beat = ep_view_beat (self->view);
  /* The figures go with the marks, which give way to the landmarks of the intervals. */
  const gboolean marked = beat != NULL && !ep_view_has (self->view, EP_FEATURE_INTERVALS);
  const EpMark *mark = marked ? &beat->marks[lead] : NULL;
  const gboolean mapped = mark != NULL && ep_status_is_mapped (mark->status);
  const gboolean reference = ep_detector_reference_lead (setup) == (gint) lead;
  const gboolean electrogram = ep_kind_is_electrogram (ep_setup_lead (setup, lead)->kind);
  g_autofree char *number = mapped ? ep_paint_number (mark->lat_ms, 0.1) : NULL;
  if (marked && beat->is_wave && mark->status == EP_STATUS_LOW)
    ep_set_text (lane->figure, electrogram ? "–" : "");
  else if (mapped && (electrogram || !reference))
    ep_set_text (lane->figure, number);
  else
    ep_set_text (lane->figure, reference                     ? _ ("ref")
                               : mark != NULL && electrogram ? absence_text (mark->status)
                                                             : "");
  ep_set_style (lane->figure, "absent", !mapped);
  ep_set_style (lane->figure, "doubtful", mapped && mark->doubtful);
  if (g_strcmp0 (gtk_widget_get_tooltip_text (lane->figure), mark != NULL ? mark->reason : NULL)
      != 0)
    gtk_widget_set_tooltip_text (lane->figure, mark != NULL ? mark->reason : NULL);
}

static void
show_figures (gpointer data)
{
  const Pane *self = data;
  for (guint i = 0; i < ep_view_lanes (self->view)->n_lanes; i++)
    show_figure (self, &self->lanes[i]);
}

static void
show_lanes (gpointer data)
{
  const Pane *self = data;
  const EpViewState *view = self->view;
  /* Room for the longest name, so that the traces stay put while the channels scroll. */
  glong n_chars = 3;
  for (guint lead = 0; lead < ep_view_setup (view)->leads->len; lead++)
    n_chars = CLAMP (g_utf8_strlen (ep_setup_lead (ep_view_setup (view), lead)->name, -1) + 1,
                     n_chars, MAX_NAME_CHARS);
  for (guint i = 0; i < EP_MAX_LANES; i++) {
    const Lane *lane = &self->lanes[i];
    gtk_widget_set_visible (lane->button, i < ep_view_lanes (view)->n_lanes);
    gtk_widget_set_visible (lane->figure, i < ep_view_lanes (view)->n_lanes);
    if (i >= ep_view_lanes (view)->n_lanes)
      continue;
    const char *name = ep_setup_lead (ep_view_setup (view), ep_view_lanes (view)->leads[i])->name;
    g_autofree char *title = g_strdup_printf (_ ("Lane %u: %s"), i + 1, name);
    const GdkRGBA colour = ep_trace_colour (ep_view_colour (view, i));
    gtk_label_set_width_chars (GTK_LABEL (lane->name), (gint) n_chars);
    gtk_label_set_max_width_chars (GTK_LABEL (lane->name), (gint) n_chars);
    ep_set_text (lane->name, name);
    ep_label_set_colour (lane->name, &colour);
    ep_hinted (ep_named (lane->button, title), title);
    ep_set_style (lane->button, "chosen",
                  !ep_view_is_follower (view) && i == ep_view_lanes (view)->chosen);
  }
  ep_set_style (self->widget, "crowded", ep_view_lanes (view)->n_lanes >= CROWDED_FROM_LANES);
  show_figures (data);
}

static void
on_picked (gpointer data, gint lead)
{
  const Pane *self = data;
  if (ep_view_workspace (self->view) != NULL
      && lead < (gint) ep_view_setup (self->view)->leads->len)
    ep_view_set_lane (self->view, ep_view_lanes (self->view)->chosen, (guint) lead);
}

static void
on_lane_clicked (const Lane *lane)
{
  const Pane *self = lane->pane;
  const EpSetup *setup = ep_view_setup (self->view);
  ep_view_choose_lane (self->view, lane->index);
  GtkAllocation place;
  gtk_widget_get_allocation (lane->button, &place);
  gtk_popover_set_pointing_to (GTK_POPOVER (self->picker), &place);
  ep_lead_picker_fill (self->picker, setup, setup->leads->len, NULL);
  gtk_popover_popup (GTK_POPOVER (self->picker));
}

GtkWidget *
ep_trace_pane_new (EpViewState *view, gboolean large, GMenuModel *menu)
{
  GtkWidget *ui = ep_ui_load ("traces/trace-pane");
  GtkWidget *traces = ep_ui_put (ui, "traces", ep_trace_view_new (view, large, menu));
  Pane *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Pane){ view, ui, ep_lead_picker_new (on_picked, self) };
  gtk_popover_set_position (GTK_POPOVER (self->picker), GTK_POS_RIGHT);
  gtk_box_append (ep_ui_get (ui, "names"), self->picker);
  for (guint i = 0; i < EP_MAX_LANES; i++) {
    Lane *lane = &self->lanes[i];
    *lane
        = (Lane){ self, i, .name = ep_short_label ("", NULL), .figure = ep_short_label ("", NULL) };
    g_object_set (lane->figure, "xalign", 1.0, "width-chars", 6, "max-width-chars", 6, NULL);
    lane->button = g_object_new (GTK_TYPE_BUTTON, "child", lane->name, "has-frame", FALSE,
                                 "focus-on-click", FALSE, "can-target", !ep_view_is_follower (view),
                                 "can-focus", !ep_view_is_follower (view), NULL);
    g_signal_connect_swapped (lane->button, "clicked", G_CALLBACK (on_lane_clicked), lane);
    gtk_box_append (ep_ui_get (ui, "names"), lane->button);
    gtk_box_append (ep_ui_get (ui, "figures"), lane->figure);
  }
  g_signal_connect_swapped (self->picker, "closed", G_CALLBACK (gtk_widget_grab_focus), traces);
  ep_watch (view, EP_CHANGE_LANES, ui, show_lanes, self);
  ep_watch (view, EP_CHANGE_MAPS | EP_CHANGE_OPTIONS, ui, show_figures, self);
  ep_set_style (ui, "large", large);
  return ui;
}
