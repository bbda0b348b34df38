/* The traces with what stands round them: whether they are live, each lane's name, and its time in
 * the chosen beat. */
#include "beats/detector.h"
#include "render/paint.h"
#include "ui/common/lead-picker.h"
#include "ui/kit/overlay.h"
#include "ui/kit/ui-file.h"
#include "ui/traces/trace-view.h"

#define MAX_NAME_CHARS 12
#define CROWDED_FROM_LANES 17
#define LARGE_CROWDED_FROM_LANES 10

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
  GtkWidget *menu;
  GtkWidget *when;
  GtkWidget *figures;
  gboolean bare;     /* it stands beside another pane, whose names serve for both */
  gboolean dragging; /* the chosen lane is being dragged by its name */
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
  const EpMark *mark = beat != NULL ? &beat->marks[lead] : NULL;
  const gboolean mapped = mark != NULL && ep_status_is_mapped (mark->status);
  const gboolean reference = ep_detector_reference_lead (setup) == (gint) lead;
  const gboolean electrogram = ep_kind_is_electrogram (ep_setup_lead (setup, lead)->kind);
  g_autofree char *number = mapped ? ep_paint_number (mark->lat_ms, 0.1) : NULL;
  if (mark != NULL && beat->is_wave && mark->status == EP_STATUS_LOW)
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
  /* The figures go with the marks, which give way to the landmarks of the intervals. */
  gtk_widget_set_visible (self->figures,
                          !self->bare && !ep_view_has (self->view, EP_FEATURE_INTERVALS));
  for (guint i = 0; i < ep_view_lanes (self->view)->n_lanes; i++)
    show_figure (self, &self->lanes[i]);
}

static void
show_when (gpointer data)
{
  const Pane *self = data;
  const gboolean live = ep_view_time (self->view)->motion == EP_MOTION_LIVE;
  ep_set_style (self->when, "live", live);
  if (live || ep_view_workspace (self->view) == NULL) {
    ep_set_text (self->when, live ? _ ("LIVE") : "");
    return;
  }
  g_autofree char *clock
      = ep_clock_text (ep_view_moment (self->view) / ep_view_rate_hz (self->view), 0);
  ep_set_printf (self->when, _ ("REVIEW\n%s"), clock);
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
  gtk_widget_set_margin_top (gtk_widget_get_parent (self->picker), ep_headroom_px (view));
  gtk_widget_set_margin_top (self->figures, ep_headroom_px (view));
  ep_set_style (self->widget, "crowded",
                ep_view_lanes (view)->n_lanes >= (gtk_widget_has_css_class (self->widget, "large")
                                                      ? LARGE_CROWDED_FROM_LANES
                                                      : CROWDED_FROM_LANES));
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
pop_up (const Lane *lane, GtkWidget *popover)
{
  GtkAllocation place;
  ep_view_choose_lane (lane->pane->view, lane->index);
  gtk_widget_get_allocation (lane->button, &place);
  gtk_popover_set_pointing_to (GTK_POPOVER (popover), &place);
  gtk_popover_popup (GTK_POPOVER (popover));
}

static void
on_lane_clicked (const Lane *lane)
{
  const EpSetup *setup = ep_view_setup (lane->pane->view);
  ep_lead_picker_fill (lane->pane->picker, setup, setup->leads->len, NULL);
  pop_up (lane, lane->pane->picker);
}

static void
on_lane_menu (const Lane *lane)
{
  pop_up (lane, lane->pane->menu);
}

/* Once a name has left its lane, the press is a drag and no longer a click. */
static void
on_name_dragged (Pane *self, gdouble dx_px, gdouble dy_px, GtkGesture *drag)
{
  const EpViewLanes *lanes = ep_view_lanes (self->view);
  const gdouble lane_px
      = (gdouble) gtk_widget_get_height (gtk_widget_get_parent (self->picker)) / lanes->n_lanes;
  gdouble y_px = 0;
  gtk_gesture_drag_get_start_point (GTK_GESTURE_DRAG (drag), NULL, &y_px);
  const guint to = (guint) CLAMP ((y_px + dy_px) / lane_px, 0, lanes->n_lanes - 1);
  const guint from = self->dragging ? lanes->chosen : (guint) (y_px / lane_px);
  if (to == from)
    return;
  self->dragging = TRUE;
  gtk_gesture_set_state (drag, GTK_EVENT_SEQUENCE_CLAIMED);
  ep_view_move_lane (self->view, from, to);
}

static void
on_name_pressed (Pane *self)
{
  self->dragging = FALSE;
}

static void
add_lane (Pane *self, guint index, GtkBox *names)
{
  const gboolean usable = !ep_view_is_follower (self->view);
  Lane *lane = &self->lanes[index];
  *lane = (Lane){ self, index, .name = ep_short_label ("", NULL),
                  .figure = ep_short_label ("", NULL) };
  g_object_set (lane->figure, "xalign", 1.0, "width-chars", 6, "max-width-chars", 6, NULL);
  lane->button
      = g_object_new (GTK_TYPE_BUTTON, "child", lane->name, "has-frame", FALSE, "focus-on-click",
                      FALSE, "can-target", usable, "can-focus", usable, NULL);
  g_signal_connect_swapped (lane->button, "clicked", G_CALLBACK (on_lane_clicked), lane);
  ep_listen (lane->button,
             g_object_new (GTK_TYPE_GESTURE_CLICK, "button", GDK_BUTTON_SECONDARY, NULL), "pressed",
             G_CALLBACK (on_lane_menu), lane);
  gtk_box_append (names, lane->button);
  gtk_box_append (GTK_BOX (self->figures), lane->figure);
}

static void
add_popover (GtkBox *names, GtkWidget *popover, GtkWidget *traces)
{
  gtk_popover_set_position (GTK_POPOVER (popover), GTK_POS_RIGHT);
  gtk_box_append (names, popover);
  g_signal_connect_swapped (popover, "closed", G_CALLBACK (gtk_widget_grab_focus), traces);
}

GtkWidget *
ep_trace_pane_new (EpViewState *view, gboolean large, GMenuModel *menu)
{
  GtkWidget *ui = ep_ui_load ("traces/trace-pane");
  GtkWidget *traces = ep_ui_put (ui, "traces", ep_trace_view_new (view, large, menu));
  GtkBox *names = ep_ui_get (ui, "names");
  Pane *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Pane){ view,
                  ui,
                  ep_lead_picker_new (on_picked, self),
                  ep_lane_menu_new (view),
                  EP_CHILD (ui, when),
                  EP_CHILD (ui, figures),
                  .bare = ep_view_is_follower (view) && !large };
  gtk_widget_set_visible (GTK_WIDGET (names), !self->bare);
  ep_ui_put (ui, "ruler", ep_trace_margin_new (EP_TRACE_VIEW (traces), GTK_POS_TOP));
  ep_ui_put (ui, "scales", ep_trace_margin_new (EP_TRACE_VIEW (traces), GTK_POS_LEFT));
  add_popover (names, self->picker, traces);
  add_popover (names, self->menu, traces);
  for (guint i = 0; i < EP_MAX_LANES; i++)
    add_lane (self, i, names);
  if (!ep_view_is_follower (view)) {
    gpointer drag = ep_listen (
        GTK_WIDGET (names),
        g_object_new (GTK_TYPE_GESTURE_DRAG, "propagation-phase", GTK_PHASE_CAPTURE, NULL),
        "drag-update", G_CALLBACK (on_name_dragged), self);
    g_signal_connect_swapped (drag, "drag-begin", G_CALLBACK (on_name_pressed), self);
  }
  ep_watch (view, EP_CHANGE_LANES, ui, show_lanes, self);
  ep_watch (view, EP_CHANGE_MAPS | EP_CHANGE_OPTIONS, ui, show_figures, self);
  ep_watch (view, EP_CHANGE_POSITION | EP_CHANGE_MAPS, ui, show_when, self);
  ep_set_style (ui, "large", large);
  return ui;
}

void
ep_trace_pane_show_lane_menu (GtkWidget *pane)
{
  const Pane *self = ep_widget_data (pane);
  on_lane_menu (&self->lanes[ep_view_lanes (self->view)->chosen]);
}

static void
show_strip_name (gpointer data)
{
  const EpViewState *view = g_object_get_data (data, "ep-view");
  if (ep_view_workspace (view) != NULL)
    ep_set_printf (data, _ ("LIVE\n%s"),
                   ep_setup_lead (ep_view_setup (view), ep_view_lead (view))->name);
}

GtkWidget *
ep_trace_strip_new (EpViewState *view)
{
  GtkWidget *name = ep_styled (ep_label ("", "when"), "live");
  gtk_widget_set_valign (name, GTK_ALIGN_CENTER);
  g_object_set_data (G_OBJECT (name), "ep-view", view);
  ep_watch (view, EP_CHANGE_LANES, name, show_strip_name, name);
  return EP_ROW (name, ep_named (ep_trace_view_new (view, FALSE, NULL), _ ("Live strip")));
}
