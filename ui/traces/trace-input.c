/* The pointer on the traces: choosing, dragging marks and calipers, and scrolling. */
#include "ui/kit/task.h"
#include "ui/traces/trace-view.h"

#define REACH_PX 7.0
#define DRAG_FROM_PX 2.0
#define SCROLL_SHARE 0.1
#define WARM_UP_S 1.5

static gboolean
is_usable (const EpTraceView *self)
{
  return self->feed != NULL && self->n_lanes > 0
         && self->n_lanes == ep_view_lanes (self->view)->n_lanes;
}

static guint
lane_at (const EpTraceView *self, gdouble y_px)
{
  return (guint) CLAMP ((y_px - ep_headroom_px (self->view)) / ep_trace_view_lane_px (self), 0,
                        self->n_lanes - 1);
}

static gboolean
is_near (const EpTraceView *self, gdouble sample, gdouble x_px)
{
  return fabs (ep_sweep_x_px (&self->sweep, sample) - x_px) <= REACH_PX;
}

static EpDragTarget
mark_at (const EpTraceView *self, guint lane, gdouble x_px)
{
  const EpMapResults *results = ep_view_results (self->view);
  if (ep_trace_view_shows_activations (self)) {
    const gdouble sample = ep_trace_view_activation_near (self, lane, x_px);
    if (is_near (self, sample, x_px))
      return (EpDragTarget){ EP_TARGET_ACTIVATION, lane, .sample = sample };
    results = NULL;
  }
  for (guint i = 0; results != NULL && i < results->marked->len; i++) {
    const EpMarked *marked = results->marked->pdata[i];
    const gdouble sample = marked->marks[self->leads[lane]].sample;
    for (gint kind = 0;
         ep_trace_view_shows_intervals (self) && marked->measured && kind < EP_N_LANDMARKS;
         kind++) {
      const EpLandmark *landmark = &marked->intervals.landmarks[kind];
      if (ep_trace_view_landmark_lane (self, landmark) == (gint) lane
          && is_near (self, landmark->sample, x_px))
        return (EpDragTarget){ EP_TARGET_LANDMARK, lane, kind, marked->time.sample,
                               landmark->sample };
    }
    if (!marked->excluded && !ep_trace_view_shows_intervals (self) && is_near (self, sample, x_px))
      return (EpDragTarget){ EP_TARGET_MARK, lane, .beat_sample = marked->time.sample,
                             .sample = sample };
  }
  return (EpDragTarget){ EP_TARGET_PAPER, lane, .sample = ep_view_time (self->view)->end_sample };
}

static EpDragTarget
target_at (const EpTraceView *self, gdouble x_px, gdouble y_px)
{
  const guint lane = lane_at (self, y_px);
  if (!ep_view_is_frozen (self->view))
    return (EpDragTarget){ EP_TARGET_NONE, lane };
  if (!ep_view_selection (self->view)->measuring)
    return mark_at (self, lane, x_px);
  const GArray *calipers = ep_view_workspace (self->view)->edits->calipers;
  /* A caliper can be dragged only in its own lane, so another can start at that time elsewhere. */
  for (gint i = (gint) calipers->len - 1; i >= 0; i--) {
    const EpCaliper *caliper = &g_array_index (calipers, EpCaliper, i);
    if (MAX (ep_trace_view_lane_of (self, caliper->lead), 0) != (gint) lane)
      continue;
    if (is_near (self, caliper->to_sample, x_px))
      return (EpDragTarget){ EP_TARGET_CALIPER_END, lane, i, .sample = caliper->to_sample };
    if (is_near (self, caliper->from_sample, x_px))
      return (EpDragTarget){ EP_TARGET_CALIPER_START, lane, i, .sample = caliper->from_sample };
  }
  return (EpDragTarget){ EP_TARGET_NEW_CALIPER, lane,
                         .sample = ep_sweep_sample (&self->sweep, x_px) };
}

/* The mark, or else the reference, that @sample is close to in @lane; otherwise itself. */
static gdouble
snap (const EpTraceView *self, guint lane, gdouble sample)
{
  const gdouble x_px = ep_sweep_x_px (&self->sweep, sample);
  const EpDragTarget mark = mark_at (self, lane, x_px);
  const GArray *beats = ep_view_workspace (self->view)->beats;
  const gint beat = ep_beats_nearest (beats, sample);
  if (mark.kind != EP_TARGET_PAPER)
    return mark.sample;
  return beat >= 0 && is_near (self, g_array_index (beats, EpBeatTime, beat).sample, x_px)
             ? g_array_index (beats, EpBeatTime, beat).sample
             : sample;
}

static void
drag_caliper (EpTraceView *self, gdouble sample, gboolean snapping)
{
  EpDragTarget *target = &self->target;
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_workspace (self->view)->edits);
  if (target->kind == EP_TARGET_NEW_CALIPER) {
    const EpCaliper caliper
        = { snapping ? snap (self, target->lane, target->sample) : target->sample,
            .lead = (gint) self->leads[target->lane], .name = ep_text ("") };
    target->kind = EP_TARGET_CALIPER_END;
    target->index = (gint) edits->calipers->len;
    g_array_append_val (edits->calipers, caliper);
  }
  if (target->index >= (gint) edits->calipers->len)
    return;
  EpCaliper *caliper = &g_array_index (edits->calipers, EpCaliper, target->index);
  *(target->kind == EP_TARGET_CALIPER_END ? &caliper->to_sample : &caliper->from_sample)
      = snapping ? snap (self, target->lane, sample) : sample;
  caliper->amplitude = NAN;
  ep_document_edit (ep_view_document (self->view), edits, target->moved);
  ep_view_choose_caliper (self->view, target->index);
}

static void
drag_landmark (const EpTraceView *self, gdouble sample)
{
  EpDocument *document = ep_view_document (self->view);
  g_autoptr (EpEdits) edits = ep_edits_copy (document->workspace->edits);
  const GArray *beats = document->workspace->beats;
  const gint beat = ep_beats_nearest (beats, self->target.beat_sample);
  if (beat < 0)
    return;
  ep_edits_set_landmark (edits, &g_array_index (beats, EpBeatTime, beat),
                         (EpLandmarkKind) self->target.index, sample,
                         ep_document_rate_hz (document));
  ep_document_edit (document, edits, self->target.moved);
}

typedef struct {
  EpViewState *view;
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
  const EpWorkspace *workspace = ep_view_workspace (reading->view);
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
    ep_document_edit (ep_view_document (reading->view), edits, TRUE);
  }
}

static void
clear_reading (gpointer data)
{
  const Reading *reading = data;
  g_object_unref (reading->view);
  ep_recording_unref (reading->recording);
  ep_setup_unref (reading->setup);
}

static void
on_drag_begin (EpTraceView *self, gdouble x_px, gdouble y_px)
{
  EpViewState *view = self->view;
  if (!is_usable (self))
    return;
  gtk_widget_grab_focus (GTK_WIDGET (self));
  self->target = target_at (self, x_px, y_px);
  ep_view_choose_lane (view, self->target.lane);
  if (self->target.kind == EP_TARGET_MARK || self->target.kind == EP_TARGET_LANDMARK)
    ep_view_point_at (view, self->target.beat_sample, ep_view_time (view)->cursor_sample);
  if (self->target.kind == EP_TARGET_ACTIVATION)
    ep_view_choose_activation (view, self->leads[self->target.lane], self->target.sample);
  if (self->target.kind == EP_TARGET_CALIPER_START || self->target.kind == EP_TARGET_CALIPER_END)
    ep_view_choose_caliper (view, self->target.index);
}

static void
on_drag_update (EpTraceView *self, gdouble dx_px, gdouble dy_px, GtkEventController *drag)
{
  EpDragTarget *target = &self->target;
  if (target->kind == EP_TARGET_NONE || !is_usable (self) || !ep_view_is_frozen (self->view)
      || (!target->moved && fabs (dx_px) < DRAG_FROM_PX))
    return;
  const gdouble moved_samples = dx_px * self->sweep.scale * self->sweep.samples_per_column;
  const gdouble sample = CLAMP (target->sample + moved_samples, ep_sweep_sample (&self->sweep, 0),
                                ep_view_time (self->view)->end_sample);
  if (target->kind == EP_TARGET_PAPER)
    ep_view_scroll_to (self->view, target->sample - moved_samples);
  else if (target->kind == EP_TARGET_MARK)
    ep_view_set_mark (self->view, target->beat_sample, self->leads[target->lane], sample,
                      target->moved);
  else if (target->kind == EP_TARGET_ACTIVATION)
    ep_view_move_activation (self->view, self->leads[target->lane],
                             ep_view_time (self->view)->cursor_sample, sample, target->moved);
  else if (target->kind == EP_TARGET_LANDMARK)
    drag_landmark (self, sample);
  else
    drag_caliper (self, sample,
                  (gtk_event_controller_get_current_event_state (drag) & GDK_SHIFT_MASK) == 0);
  target->moved = TRUE;
}

static void
put_cursor (EpTraceView *self, gdouble x_px)
{
  const gdouble sample = ep_sweep_sample (&self->sweep, x_px);
  ep_view_point_at (self->view, sample, sample);
}

static void
on_drag_end (EpTraceView *self, gdouble dx_px, gdouble dy_px, GtkGestureDrag *drag)
{
  static const EpTask task = { NULL, read_amplitude, store_amplitude, clear_reading };
  const EpDragTarget target = self->target;
  self->target.kind = EP_TARGET_NONE;
  gdouble x_px = 0;
  gtk_gesture_drag_get_start_point (drag, &x_px, NULL);
  if (target.kind == EP_TARGET_NONE || !is_usable (self))
    return;
  const EpWorkspace *workspace = ep_view_workspace (self->view);
  if (!target.moved && (target.kind == EP_TARGET_PAPER || target.kind == EP_TARGET_NEW_CALIPER)) {
    put_cursor (self, x_px);
  } else if (target.moved
             && (target.kind == EP_TARGET_CALIPER_START || target.kind == EP_TARGET_CALIPER_END)
             && target.index < (gint) workspace->edits->calipers->len) {
    const Reading reading = { g_object_ref (self->view), ep_recording_ref (workspace->recording),
                              ep_setup_ref (workspace->setup),
                              g_array_index (workspace->edits->calipers, EpCaliper, target.index) };
    ep_task_run (NULL, &task, &reading, sizeof reading);
  }
}

static void
on_secondary (EpTraceView *self, gint n_presses, gdouble x_px, gdouble y_px)
{
  if (!is_usable (self))
    return;
  ep_view_choose_lane (self->view, lane_at (self, y_px));
  if (ep_view_is_frozen (self->view))
    put_cursor (self, x_px);

  gtk_popover_set_pointing_to (GTK_POPOVER (self->menu),
                               &(GdkRectangle){ (gint) x_px, (gint) y_px, 1, 1 });
  gtk_popover_popup (GTK_POPOVER (self->menu));
}

static void
on_motion (EpTraceView *self, gdouble x_px, gdouble y_px)
{
  if (!is_usable (self) || self->target.kind != EP_TARGET_NONE)
    return;
  const EpDragTargetKind kind = target_at (self, x_px, y_px).kind;
  gtk_widget_set_cursor_from_name (GTK_WIDGET (self),
                                   kind == EP_TARGET_NONE || kind == EP_TARGET_PAPER ? NULL
                                   : kind == EP_TARGET_NEW_CALIPER                   ? "crosshair"
                                                                                     : "ew-resize");
}

static gboolean
on_scroll (EpTraceView *self, gdouble dx, gdouble dy, GtkEventController *scroll)
{
  EpViewState *view = self->view;
  if (!is_usable (self))
    return FALSE;
  if ((gtk_event_controller_get_current_event_state (scroll) & GDK_CONTROL_MASK) != 0)
    ep_view_magnify (view, pow (G_SQRT2, -dy));
  else if (ep_view_is_frozen (view))
    ep_view_scroll_to (view, ep_view_time (view)->end_sample
                                 + (dx + dy) * SCROLL_SHARE * ep_view_time (view)->span_samples);
  return TRUE;
}

void
ep_trace_view_add_input (EpTraceView *self, GMenuModel *menu)
{
  self->menu = ep_menu_popover (menu);
  gtk_widget_set_parent (self->menu, GTK_WIDGET (self));
  if (ep_view_is_follower (self->view))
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
