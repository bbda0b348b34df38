/* The pointer on the traces: choosing, dragging marks and calipers, and scrolling. */
#include "ui/kit/task.h"
#include "ui/traces/trace-view.h"
#include "ui/window/actions.h"

#define REACH_PX 7.0
#define DRAG_FROM_PX 2.0
#define SCROLL_SHARE 0.1
#define WARM_UP_S 1.5

static gboolean
is_usable (const EpTraceView *self)
{
  return self->feed != NULL && self->n_lanes > 0 && self->n_lanes == self->viewer->n_lanes;
}

static guint
lane_at (const EpTraceView *self, gdouble y_px)
{
  return (guint) CLAMP (y_px / ep_trace_view_lane_px (self), 0, self->n_lanes - 1);
}

static gboolean
is_near (const EpTraceView *self, gdouble sample, gdouble x_px)
{
  return fabs (ep_sweep_x_px (&self->sweep, sample) - x_px) <= REACH_PX;
}

static EpGrip
grip_mark (const EpTraceView *self, guint lane, gdouble x_px)
{
  const EpMapResults *results = self->viewer->results;
  for (guint i = 0; results != NULL && i < results->marked->len; i++) {
    const EpMarked *marked = results->marked->pdata[i];
    const gdouble sample = marked->marks[self->leads[lane]].sample;
    for (gint kind = 0;
         ep_trace_view_shows_intervals (self) && marked->measured && kind < EP_N_LANDMARKS;
         kind++) {
      const EpLandmark *landmark = &marked->intervals.landmarks[kind];
      if (ep_trace_view_landmark_lane (self, landmark) == (gint) lane
          && is_near (self, landmark->sample, x_px))
        return (EpGrip){ EP_GRIP_LANDMARK, lane, kind, marked->time.sample, landmark->sample };
    }
    if (!marked->excluded && !ep_trace_view_shows_intervals (self) && is_near (self, sample, x_px))
      return (EpGrip){ EP_GRIP_MARK, lane, .beat_sample = marked->time.sample, .sample = sample };
  }
  return (EpGrip){ EP_GRIP_PAPER, lane, .sample = self->viewer->end_sample };
}

static EpGrip
grip_at (const EpTraceView *self, gdouble x_px, gdouble y_px)
{
  const guint lane = lane_at (self, y_px);
  if (self->viewer->motion != EP_MOTION_FROZEN)
    return (EpGrip){ EP_GRIP_NONE, lane };
  if (!self->viewer->measuring)
    return grip_mark (self, lane, x_px);
  const GArray *calipers = ep_view_state_workspace (self->viewer)->edits->calipers;
  /* A caliper is held in its own lane, so that the next can start on the same spot in another. */
  for (gint i = (gint) calipers->len - 1; i >= 0; i--) {
    const EpCaliper *caliper = &g_array_index (calipers, EpCaliper, i);
    if (MAX (ep_trace_view_lane_of (self, caliper->lead), 0) != (gint) lane)
      continue;
    if (is_near (self, caliper->to_sample, x_px))
      return (EpGrip){ EP_GRIP_CALIPER_END, lane, i, .sample = caliper->to_sample };
    if (is_near (self, caliper->from_sample, x_px))
      return (EpGrip){ EP_GRIP_CALIPER_START, lane, i, .sample = caliper->from_sample };
  }
  return (EpGrip){ EP_GRIP_NEW_CALIPER, lane, .sample = ep_sweep_sample (&self->sweep, x_px) };
}

/* The mark, or else the reference, that @sample is close to in @lane; otherwise itself. */
static gdouble
snap (const EpTraceView *self, guint lane, gdouble sample)
{
  const gdouble x_px = ep_sweep_x_px (&self->sweep, sample);
  const EpGrip mark = grip_mark (self, lane, x_px);
  const GArray *beats = ep_view_state_workspace (self->viewer)->beats;
  const gint beat = ep_beats_nearest (beats, sample);
  if (mark.kind != EP_GRIP_PAPER)
    return mark.sample;
  return beat >= 0 && is_near (self, g_array_index (beats, EpBeatTime, beat).sample, x_px)
             ? g_array_index (beats, EpBeatTime, beat).sample
             : sample;
}

static void
drag_caliper (EpTraceView *self, gdouble sample, gboolean snapping)
{
  EpGrip *grip = &self->grip;
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_state_workspace (self->viewer)->edits);
  if (grip->kind == EP_GRIP_NEW_CALIPER) {
    const EpCaliper caliper = { snapping ? snap (self, grip->lane, grip->sample) : grip->sample,
                                .lead = (gint) self->leads[grip->lane], .name = ep_text ("") };
    grip->kind = EP_GRIP_CALIPER_END;
    grip->index = self->viewer->caliper = (gint) edits->calipers->len;
    g_array_append_val (edits->calipers, caliper);
  }
  if (grip->index >= (gint) edits->calipers->len)
    return;
  EpCaliper *caliper = &g_array_index (edits->calipers, EpCaliper, grip->index);
  *(grip->kind == EP_GRIP_CALIPER_END ? &caliper->to_sample : &caliper->from_sample)
      = snapping ? snap (self, grip->lane, sample) : sample;
  caliper->amplitude = NAN;
  ep_document_edit (self->viewer->document, edits, grip->moved);
}

static void
drag_landmark (const EpTraceView *self, gdouble sample)
{
  EpDocument *document = self->viewer->document;
  g_autoptr (EpEdits) edits = ep_edits_copy (document->workspace->edits);
  ep_edits_set_landmark (edits, self->grip.beat_sample, (EpLandmarkKind) self->grip.index, sample,
                         ep_document_rate_hz (document));
  ep_document_edit (document, edits, self->grip.moved);
}

typedef struct {
  EpViewState *viewer;
  EpRecording *recording;
  EpSetup *setup;
  EpCaliper caliper;
} Reading;

static gboolean
read_amplitude (gpointer data, const EpProgress *progress, GError **error)
{
  Reading *reading = data;
  EpCaliper *caliper = &reading->caliper;
  const guint lead = (guint) caliper->lead;
  const gint64 margin = (gint64) (0.02 * reading->recording->stream->rate_hz) + 2;
  const EpSpan span = { (gint64) MIN (caliper->from_sample, caliper->to_sample) - margin,
                        (gint64) MAX (caliper->from_sample, caliper->to_sample) + margin };
  g_autoptr (EpSignals) signals = ep_signals_read (
      reading->recording, reading->setup, &(EpLeadChoice){ &lead, 1 }, span, WARM_UP_S, error);
  if (signals != NULL)
    caliper->amplitude = ep_signals_at (signals, 0, caliper->to_sample)
                         - ep_signals_at (signals, 0, caliper->from_sample);
  return signals != NULL;
}

static void
store_amplitude (gpointer data, const GError *error)
{
  const Reading *reading = data;
  const EpWorkspace *workspace = ep_view_state_workspace (reading->viewer);
  if (error != NULL || workspace == NULL || workspace->recording != reading->recording)
    return;
  for (guint i = 0; i < workspace->edits->calipers->len; i++) {
    const EpCaliper *caliper = &g_array_index (workspace->edits->calipers, EpCaliper, i);
    if (caliper->from_sample != reading->caliper.from_sample
        || caliper->to_sample != reading->caliper.to_sample
        || caliper->lead != reading->caliper.lead)
      continue;
    g_autoptr (EpEdits) edits = ep_edits_copy (workspace->edits);
    g_array_index (edits->calipers, EpCaliper, i).amplitude = reading->caliper.amplitude;
    ep_document_edit (reading->viewer->document, edits, TRUE);
  }
}

static void
clear_reading (gpointer data)
{
  const Reading *reading = data;
  g_object_unref (reading->viewer);
  ep_recording_unref (reading->recording);
  ep_setup_unref (reading->setup);
}

static void
on_drag_begin (EpTraceView *self, gdouble x_px, gdouble y_px)
{
  EpViewState *viewer = self->viewer;
  if (!is_usable (self))
    return;
  gtk_widget_grab_focus (GTK_WIDGET (self));
  self->grip = grip_at (self, x_px, y_px);
  viewer->lane = self->grip.lane;
  if (self->grip.kind == EP_GRIP_MARK || self->grip.kind == EP_GRIP_LANDMARK)
    viewer->beat_sample = self->grip.beat_sample;
  if (self->grip.kind == EP_GRIP_CALIPER_START || self->grip.kind == EP_GRIP_CALIPER_END)
    viewer->caliper = self->grip.index;
  ep_view_state_changed (viewer, EP_CHANGE_LANES | EP_CHANGE_POSITION);
}

static void
on_drag_update (EpTraceView *self, gdouble dx_px, gdouble dy_px, GtkEventController *drag)
{
  EpGrip *grip = &self->grip;
  if (grip->kind == EP_GRIP_NONE || !is_usable (self) || self->viewer->motion != EP_MOTION_FROZEN
      || (!grip->moved && fabs (dx_px) < DRAG_FROM_PX))
    return;
  const gdouble moved_samples = dx_px * self->sweep.scale * self->sweep.samples_per_column;
  const gdouble sample = CLAMP (grip->sample + moved_samples, ep_sweep_sample (&self->sweep, 0),
                                self->viewer->end_sample);
  if (grip->kind == EP_GRIP_PAPER)
    ep_view_state_scroll_to (self->viewer, grip->sample - moved_samples);
  else if (grip->kind == EP_GRIP_MARK)
    ep_view_state_set_mark (self->viewer, grip->beat_sample, self->leads[grip->lane], sample,
                            grip->moved);
  else if (grip->kind == EP_GRIP_LANDMARK)
    drag_landmark (self, sample);
  else
    drag_caliper (self, sample,
                  (gtk_event_controller_get_current_event_state (drag) & GDK_SHIFT_MASK) == 0);
  grip->moved = TRUE;
}

static void
put_cursor (EpTraceView *self, gdouble x_px)
{
  self->viewer->beat_sample = self->viewer->cursor_sample = ep_sweep_sample (&self->sweep, x_px);
  ep_view_state_changed (self->viewer, EP_CHANGE_POSITION | EP_CHANGE_LANES);
}

static void
on_drag_end (EpTraceView *self, gdouble dx_px, gdouble dy_px, GtkGestureDrag *drag)
{
  static const EpTask task = { NULL, read_amplitude, store_amplitude, clear_reading };
  const EpGrip grip = self->grip;
  self->grip.kind = EP_GRIP_NONE;
  gdouble x_px = 0;
  gtk_gesture_drag_get_start_point (drag, &x_px, NULL);
  if (grip.kind == EP_GRIP_NONE || !is_usable (self))
    return;
  const EpWorkspace *workspace = ep_view_state_workspace (self->viewer);
  if (!grip.moved && (grip.kind == EP_GRIP_PAPER || grip.kind == EP_GRIP_NEW_CALIPER)) {
    put_cursor (self, x_px);
  } else if (grip.moved && (grip.kind == EP_GRIP_CALIPER_START || grip.kind == EP_GRIP_CALIPER_END)
             && grip.index < (gint) workspace->edits->calipers->len) {
    const Reading reading = { g_object_ref (self->viewer), ep_recording_ref (workspace->recording),
                              ep_setup_ref (workspace->setup),
                              g_array_index (workspace->edits->calipers, EpCaliper, grip.index) };
    ep_task_run (NULL, &task, &reading, sizeof reading);
  }
}

static void
on_secondary (EpTraceView *self, gint n_presses, gdouble x_px, gdouble y_px)
{
  if (!is_usable (self))
    return;
  self->viewer->lane = lane_at (self, y_px);
  if (self->viewer->motion == EP_MOTION_FROZEN)
    put_cursor (self, x_px);
  ep_view_state_changed (self->viewer, EP_CHANGE_LANES);
  gtk_popover_set_pointing_to (GTK_POPOVER (self->menu),
                               &(GdkRectangle){ (gint) x_px, (gint) y_px, 1, 1 });
  gtk_popover_popup (GTK_POPOVER (self->menu));
}

static void
on_motion (EpTraceView *self, gdouble x_px, gdouble y_px)
{
  if (!is_usable (self) || self->grip.kind != EP_GRIP_NONE)
    return;
  const EpGripKind kind = grip_at (self, x_px, y_px).kind;
  gtk_widget_set_cursor_from_name (GTK_WIDGET (self), kind == EP_GRIP_NONE || kind == EP_GRIP_PAPER
                                                          ? NULL
                                                      : kind == EP_GRIP_NEW_CALIPER ? "crosshair"
                                                                                    : "ew-resize");
}

static gboolean
on_scroll (EpTraceView *self, gdouble dx, gdouble dy, GtkEventController *scroll)
{
  EpViewState *viewer = self->viewer;
  if (!is_usable (self))
    return FALSE;
  if ((gtk_event_controller_get_current_event_state (scroll) & GDK_CONTROL_MASK) != 0)
    ep_view_state_magnify (viewer, viewer->lane, pow (G_SQRT2, -dy));
  else if (viewer->motion == EP_MOTION_FROZEN)
    ep_view_state_scroll_to (viewer,
                             viewer->end_sample + (dx + dy) * SCROLL_SHARE * viewer->span_samples);
  return TRUE;
}

void
ep_trace_view_add_input (EpTraceView *self)
{
  self->menu = ep_actions_menu_new (EP_MENU_MARK);
  gtk_widget_set_parent (self->menu, GTK_WIDGET (self));
  if (self->viewer->leader != NULL)
    return;
  GtkGesture *drag = gtk_gesture_drag_new ();
  g_signal_connect_swapped (drag, "drag-update", G_CALLBACK (on_drag_update), self);
  g_signal_connect_swapped (drag, "drag-end", G_CALLBACK (on_drag_end), self);
  ep_listen (GTK_WIDGET (self), drag, "drag-begin", G_CALLBACK (on_drag_begin), self);
  ep_listen (GTK_WIDGET (self),
             g_object_new (GTK_TYPE_GESTURE_CLICK, "button", GDK_BUTTON_SECONDARY, NULL), "pressed",
             G_CALLBACK (on_secondary), self);
  ep_listen (GTK_WIDGET (self), gtk_event_controller_motion_new (), "motion",
             G_CALLBACK (on_motion), self);
  ep_listen (GTK_WIDGET (self),
             gtk_event_controller_scroll_new (GTK_EVENT_CONTROLLER_SCROLL_BOTH_AXES), "scroll",
             G_CALLBACK (on_scroll), self);
}
