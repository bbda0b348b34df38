#include "ui/traces/trace-view.h"

#include "engine/worker.h"
#include "ui/kit/task.h"
#include "ui/model/settings.h"

#define ERASE_BAR_PX 14
/* The old picture stays this long at most while a new one is being read. */
#define PATIENCE_US 200000
/* A moving picture counts as whole when it lacks no more than this at its end. */
#define SLACK_S 0.1
#define YIELD_EVERY_US 150000
#define TRIGGER_SHARE 0.25
#define TRIGGER_HOLD_PAGES 4

G_DEFINE_FINAL_TYPE (EpTraceView, ep_trace_view, GTK_TYPE_GL_AREA)

static void
redraw (EpTraceView *self)
{
  gtk_widget_queue_draw (GTK_WIDGET (self));
  g_signal_emit_by_name (self, "redrawn");
}

static void
report_width (EpTraceView *self)
{
  GtkWidget *widget = GTK_WIDGET (self);
  const EpDocument *document = ep_view_document (self->view);
  if (document->workspace != NULL && gtk_widget_get_width (widget) > 0)
    ep_view_set_width (self->view, gtk_widget_get_width (widget)
                                       / ep_pixels_per_mm (widget, document->settings));
}

/* The latest QRS or stimulus by now, or NaN. */
static gdouble
find_trigger (const EpViewState *view)
{
  const GArray *beats = ep_view_workspace (view)->beats;
  for (gint i = ep_beats_nearest (beats, ep_view_time (view)->end_sample); i >= 0; i--) {
    const EpBeatTime *beat = &g_array_index (beats, EpBeatTime, i);
    if (beat->sample <= ep_view_time (view)->end_sample)
      return ep_view_time (view)->trigger == EP_TRIGGER_STIMULUS && !isnan (beat->stimulus_sample)
                 ? beat->stimulus_sample
                 : beat->sample;
  }
  return NAN;
}

static EpSweep
plan_sweep (EpTraceView *self)
{
  const EpViewState *view = self->view;
  const gint scale = gtk_widget_get_scale_factor (GTK_WIDGET (self));
  const gint width = gtk_widget_get_width (GTK_WIDGET (self)) * scale;
  EpSweep sweep = { .width = (guint) width,
                    .samples_per_column = ep_view_time (view)->span_samples / width,
                    .scale = scale };
  const gint64 now
      = (gint64) floor (ep_view_time (view)->end_sample / sweep.samples_per_column + 1e-6);
  sweep.first = now - width;
  sweep.drawn = (EpSpan){ sweep.first, now };
  if (ep_view_is_frozen (view))
    return sweep;
  const gdouble locked
      = ep_view_time (view)->trigger == EP_TRIGGER_NONE
            ? (gdouble) NAN
            : find_trigger (view) / sweep.samples_per_column - TRIGGER_SHARE * width;
  sweep.wrapped = !(locked > (gdouble) (now - TRIGGER_HOLD_PAGES * (gint64) width));
  if (sweep.wrapped) {
    sweep.drawn.start += ERASE_BAR_PX * (gint64) scale;
  } else {
    sweep.first = (gint64) floor (locked);
    sweep.drawn = (EpSpan){ sweep.first, MIN (now, sweep.first + width) };
  }
  return sweep;
}

/* Whether to keep the old picture for now, because columns of @sweep are still being read. */
static gboolean
should_wait (EpTraceView *self, const EpSweep *sweep, EpSpan ready)
{
  const gdouble last
      = (gdouble) ep_recording_extent (ep_view_workspace (self->view)->recording).end;
  const gboolean at_the_edge
      = !ep_view_is_frozen (self->view) || ep_view_workspace (self->view)->acquisition != NULL;
  const gdouble slack = at_the_edge ? SLACK_S * ep_view_rate_hz (self->view) : 0;
  const gdouble needed
      = MIN ((gdouble) sweep->drawn.end, (last - slack) / sweep->samples_per_column - 1);
  if (ready.start <= sweep->drawn.start
      && (gdouble) ready.end
             >= MIN (needed, (gdouble) sweep->drawn.end
                                 - (ep_view_time (self->view)->motion == EP_MOTION_PLAYING
                                        ? slack / sweep->samples_per_column
                                        : 0))) {
    self->waiting_since_us = 0;
    return FALSE;
  }
  const gint64 now_us = g_get_monotonic_time ();
  if (self->waiting_since_us == 0)
    self->waiting_since_us = now_us;
  if (now_us - self->waiting_since_us >= PATIENCE_US)
    return FALSE;
  if (g_source_get_ready_time (self->wake) < 0)
    g_source_set_ready_time (self->wake, self->waiting_since_us + PATIENCE_US);
  return TRUE;
}

static void
refresh (EpTraceView *self)
{
  const EpViewState *view = self->view;
  if (self->feed == NULL || gtk_widget_get_width (GTK_WIDGET (self)) <= 0
      || ep_view_time (view)->span_samples <= 0)
    return;
  EpSweep sweep = plan_sweep (self);
  EpTraceOrder order = { ep_view_setup (view), .n_leads = ep_view_lanes (view)->n_lanes,
                         .samples_per_column = sweep.samples_per_column };
  memcpy (order.leads, ep_view_lanes (view)->leads, sizeof order.leads);
  const gint64 now = (gint64) floor (ep_view_time (view)->end_sample / sweep.samples_per_column);
  order.columns = (EpSpan){ now - sweep.width, now + sweep.width / 4 };
  ep_trace_feed_order (self->feed, &order);

  order.columns = (EpSpan){ sweep.first, sweep.first + sweep.width };
  g_array_set_size (self->spare, sweep.width * order.n_leads);
  const EpSpan ready = ep_trace_feed_take (self->feed, &order, (EpColumn *) self->spare->data);
  if (should_wait (self, &sweep, ready))
    return;
  sweep.drawn = ep_span_intersect (sweep.drawn, ready);
  const gboolean same
      = memcmp (&sweep.drawn, &self->sweep.drawn, sizeof (EpSpan)) == 0
        && self->spare->len == self->columns->len
        && memcmp (self->spare->data, self->columns->data, self->spare->len * sizeof (EpColumn))
               == 0;
  GArray *old = self->columns;
  self->columns = self->spare;
  self->spare = old;
  self->sweep = sweep;
  self->n_lanes = order.n_leads;
  memcpy (self->leads, order.leads, sizeof self->leads);
  ep_trace_view_fit (self);
  if (!same)
    redraw (self);
}

static gboolean
on_idle (gpointer data)
{
  ((EpTraceView *) data)->busy_since_us = 0;
  return G_SOURCE_CONTINUE;
}

/* Frames outrank GTK's idle work, which lists and screen readers need. On a machine that is too
 * slow for every frame, one is left out now and then so that that work gets done. */
static gboolean
must_yield (EpTraceView *self)
{
  const gint64 now_us = g_get_monotonic_time ();
  if (self->busy_since_us == 0) {
    self->busy_since_us = now_us;
    g_source_set_ready_time (self->idle, 0);
  }
  const gint64 busy_us = now_us - self->busy_since_us;
  return busy_us / YIELD_EVERY_US % 2 == 1;
}

static gboolean
on_tick (GtkWidget *widget, GdkFrameClock *clock, gpointer unused)
{
  EpTraceView *self = EP_TRACE_VIEW (widget);
  if (must_yield (self))
    return G_SOURCE_CONTINUE;
  ep_view_advance (self->view);
  refresh (self);
  return G_SOURCE_CONTINUE;
}

static gboolean
on_wake (gpointer data)
{
  EpTraceView *self = data;
  g_autoptr (GError) error = self->feed != NULL ? ep_trace_feed_take_error (self->feed) : NULL;
  if (error != NULL)
    ep_document_say (ep_view_document (self->view), "%s", error->message);
  if (self->tick == 0)
    refresh (self);
  return G_SOURCE_CONTINUE;
}

static void
on_changed (EpTraceView *self, guint changes)
{
  const EpViewState *view = self->view;
  GtkWidget *widget = GTK_WIDGET (self);
  if ((changes & EP_CHANGE_WORKSPACE) != 0) {
    ep_task_dispose ((GDestroyNotify) ep_trace_feed_free, g_steal_pointer (&self->feed));
    if (ep_view_workspace (view) != NULL)
      self->feed = ep_trace_feed_new (ep_view_workspace (view)->recording, self->wake);
    self->n_lanes = 0;
    self->target.kind = EP_TARGET_NONE;
  }
  if (self->feed != NULL && (changes & EP_CHANGE_LANES) != 0) {
    for (guint lane = 0; lane < ep_view_lanes (view)->n_lanes; lane++)
      self->colours[lane] = ep_view_colour (view, lane);
    for (guint lane = 0; lane < self->n_lanes; lane++)
      if (self->leads[lane] >= ep_view_setup (view)->leads->len)
        self->n_lanes = 0;
  }
  const gboolean moving = self->feed != NULL && !ep_view_is_frozen (view);
  if (moving && self->tick == 0)
    self->tick = gtk_widget_add_tick_callback (widget, on_tick, NULL, NULL);
  if (!moving && self->tick != 0) {
    gtk_widget_remove_tick_callback (widget, self->tick);
    self->tick = 0;
  }
  if ((changes & EP_CHANGE_OPTIONS) != 0)
    report_width (self);
  if (changes == EP_CHANGE_STATE)
    return;
  if (!moving)
    refresh (self);
  redraw (self);
}

static void
size_allocate (GtkWidget *widget, gint width_px, gint height_px, gint baseline)
{
  EpTraceView *self = EP_TRACE_VIEW (widget);
  GTK_WIDGET_CLASS (ep_trace_view_parent_class)
      ->size_allocate (widget, width_px, height_px, baseline);
  gtk_popover_present (GTK_POPOVER (self->menu));
  /* Other widgets must not change in the middle of a layout. */
  g_source_set_ready_time (self->resized, 0);
}

static gboolean
on_resized (gpointer data)
{
  report_width (data);
  refresh (data);
  redraw (data);
  return G_SOURCE_CONTINUE;
}

static void
snapshot (GtkWidget *widget, GtkSnapshot *snapshot)
{
  EpTraceView *self = EP_TRACE_VIEW (widget);
  ep_gl_area_snapshot (GTK_GL_AREA (widget), snapshot);
  if (self->feed != NULL && self->n_lanes > 0 && self->pipeline.program != 0)
    ep_trace_view_draw_overlay (self, snapshot);
}

static gboolean
render (GtkGLArea *area, GdkGLContext *context)
{
  EpTraceView *self = EP_TRACE_VIEW (area);
  ep_pipeline_begin (&self->pipeline);
  if (self->feed != NULL && self->n_lanes > 0)
    ep_trace_view_draw_strokes (self);
  return TRUE;
}

static void
dispose (GObject *object)
{
  EpTraceView *self = EP_TRACE_VIEW (object);
  g_clear_pointer (&self->menu, gtk_widget_unparent);
  ep_task_dispose ((GDestroyNotify) ep_trace_feed_free, g_steal_pointer (&self->feed));
  g_clear_pointer (&self->wake, ep_wake_free);
  g_clear_pointer (&self->resized, ep_wake_free);
  g_clear_pointer (&self->idle, ep_wake_free);
  g_clear_pointer (&self->columns, g_array_unref);
  g_clear_pointer (&self->spare, g_array_unref);
  if (self->view != NULL)
    g_signal_handlers_disconnect_by_data (self->view, self);
  g_clear_object (&self->view);
  G_OBJECT_CLASS (ep_trace_view_parent_class)->dispose (object);
}

static void
ep_trace_view_class_init (EpTraceViewClass *class)
{
  g_signal_new ("redrawn", G_TYPE_FROM_CLASS (class), G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                G_TYPE_NONE, 0);
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (class);
  G_OBJECT_CLASS (class)->dispose = dispose;
  widget_class->size_allocate = size_allocate;
  widget_class->snapshot = snapshot;
  GTK_GL_AREA_CLASS (class)->render = render;
  gtk_widget_class_set_accessible_role (widget_class, GTK_ACCESSIBLE_ROLE_IMG);
}

static void
ep_trace_view_init (EpTraceView *self)
{
  self->columns = g_array_new (FALSE, FALSE, sizeof (EpColumn));
  self->spare = g_array_new (FALSE, FALSE, sizeof (EpColumn));
  self->wake = ep_wake_new (on_wake, self);
  self->resized = ep_wake_new (on_resized, self);
  self->idle = ep_wake_new (on_idle, self);
  g_source_set_priority (self->idle, G_PRIORITY_LOW);
  ep_pipeline_attach (&self->pipeline, GTK_GL_AREA (self), "trace");
}

GtkWidget *
ep_trace_view_new (EpViewState *view, gboolean large, GMenuModel *menu)
{
  EpTraceView *self
      = g_object_new (ep_trace_view_get_type (), "hexpand", TRUE, "vexpand", TRUE, "focusable",
                      TRUE, "overflow", GTK_OVERFLOW_HIDDEN, "width-request", 160, NULL);
  self->view = g_object_ref (view);
  self->large = large;
  g_signal_connect_swapped (view, "changed", G_CALLBACK (on_changed), self);
  ep_trace_view_add_input (self, menu);
  on_changed (self, EP_CHANGE_ALL);
  return ep_named (GTK_WIDGET (self),
                   ep_view_is_follower (view) ? _ ("Live traces") : _ ("Traces"));
}
