#include "ui/traces/trace-view.h"

#include "engine/worker.h"
#include "ui/kit/task.h"

#define ERASE_BAR_PX 14
/* The old picture stays this long at most while a new one is being read. */
#define PATIENCE_US 200000
/* A moving picture counts as whole when it lacks no more than this at its end. */
#define SLACK_S 0.1
#define BREATHE_EVERY_US 150000
#define TRIGGER_SHARE 0.25
#define TRIGGER_HOLD_PAGES 4
#define USUAL_PIXELS_PER_MM (96 / 25.4)

G_DEFINE_FINAL_TYPE (EpTraceView, ep_trace_view, GTK_TYPE_GL_AREA)

gdouble
ep_pixels_per_mm (GtkWidget *widget, GSettings *settings)
{
  const gdouble calibrated = g_settings_get_double (settings, "pixels-per-mm");
  GtkNative *native = gtk_widget_get_native (widget);
  GdkSurface *surface = native != NULL ? gtk_native_get_surface (native) : NULL;
  GdkMonitor *monitor
      = surface != NULL
            ? gdk_display_get_monitor_at_surface (gtk_widget_get_display (widget), surface)
            : NULL;
  if (calibrated > 0 || monitor == NULL)
    return calibrated > 0 ? calibrated : USUAL_PIXELS_PER_MM;
  GdkRectangle geometry;
  gdk_monitor_get_geometry (monitor, &geometry);
  const gdouble claimed = (gdouble) geometry.width / MAX (gdk_monitor_get_width_mm (monitor), 1);
  /* Projectors and virtual screens claim any size. */
  return claimed > 0.7 && claimed < 12 ? claimed : USUAL_PIXELS_PER_MM;
}

gdouble
ep_sweep_x_px (const EpSweep *sweep, gdouble sample)
{
  const gdouble column = sample / sweep->samples_per_column;
  if (!sweep->wrapped)
    return (column - (gdouble) sweep->first) / sweep->scale;
  if (!(column >= (gdouble) sweep->drawn.start && column < (gdouble) sweep->drawn.end))
    return NAN;
  return (column - floor (column / sweep->width) * sweep->width) / sweep->scale;
}

gdouble
ep_sweep_sample (const EpSweep *sweep, gdouble x_px)
{
  return ((gdouble) sweep->first + x_px * sweep->scale) * sweep->samples_per_column;
}

gint
ep_trace_view_lane_of (const EpTraceView *self, gint lead)
{
  for (guint lane = 0; lane < self->n_lanes; lane++)
    if ((gint) self->leads[lane] == lead)
      return (gint) lane;
  return -1;
}

gint
ep_trace_view_landmark_lane (const EpTraceView *self, const EpLandmark *landmark)
{
  const EpSetup *setup = ep_view_state_setup (self->viewer);
  if (landmark->lead < 0 || landmark->lead >= (gint) setup->leads->len)
    return 0;
  const gint own = ep_trace_view_lane_of (self, landmark->lead);
  if (own >= 0 || ep_setup_lead (setup, (guint) landmark->lead)->kind != EP_KIND_ECG)
    return own;
  for (guint lane = 0; lane < self->n_lanes; lane++)
    if (ep_setup_lead (setup, self->leads[lane])->kind == EP_KIND_ECG)
      return (gint) lane;
  return -1;
}

static gdouble
span_at (EpTraceView *self, gdouble speed_mm_s)
{
  GtkWidget *widget = GTK_WIDGET (self);
  const EpDocument *document = self->viewer->document;
  return gtk_widget_get_width (widget) / ep_pixels_per_mm (widget, document->settings) / speed_mm_s
         * ep_document_rate_hz (document);
}

/* Tells the viewer how much time the view shows. */
static void
measure (EpTraceView *self)
{
  EpViewState *viewer = self->viewer;
  if (ep_view_state_workspace (viewer) == NULL || gtk_widget_get_width (GTK_WIDGET (self)) <= 0)
    return;
  const gboolean opening = viewer->fit_speed;
  viewer->fit_speed = FALSE;
  const gdouble length = (gdouble) ep_view_state_workspace (viewer)->recording->n_samples;
  while (opening && viewer->speed_mm_s < 400 && span_at (self, 2 * viewer->speed_mm_s) >= length)
    viewer->speed_mm_s *= 2;
  const gdouble old_span = viewer->span_samples;
  viewer->span_samples = span_at (self, viewer->speed_mm_s);
  if (viewer->span_samples == old_span && !opening)
    return;
  if (viewer->motion == EP_MOTION_FROZEN) {
    /* The chosen beat keeps its place in the view. */
    const gdouble behind
        = old_span > 0 && !opening ? (viewer->end_sample - viewer->beat_sample) / old_span : 0.5;
    const gdouble beat_sample = viewer->beat_sample;
    ep_view_state_scroll_to (viewer, beat_sample + behind * viewer->span_samples);
    viewer->beat_sample = beat_sample;
  }
  ep_view_state_changed (viewer, EP_CHANGE_POSITION | (opening ? EP_CHANGE_OPTIONS : 0));
}

/* The latest QRS or stimulus by now, or NaN. */
static gdouble
find_trigger (const EpViewState *viewer)
{
  const GArray *beats = ep_view_state_workspace (viewer)->beats;
  for (gint i = ep_beats_nearest (beats, viewer->end_sample); i >= 0; i--) {
    const EpBeatTime *beat = &g_array_index (beats, EpBeatTime, i);
    if (beat->sample <= viewer->end_sample)
      return viewer->trigger == EP_TRIGGER_STIMULUS && !isnan (beat->stimulus_sample)
                 ? beat->stimulus_sample
                 : beat->sample;
  }
  return NAN;
}

static EpSweep
plan_sweep (EpTraceView *self)
{
  const EpViewState *viewer = self->viewer;
  const gint scale = gtk_widget_get_scale_factor (GTK_WIDGET (self));
  const gint width = gtk_widget_get_width (GTK_WIDGET (self)) * scale;
  EpSweep sweep = { .width = (guint) width,
                    .samples_per_column = viewer->span_samples / width,
                    .scale = scale };
  const gint64 now = (gint64) floor (viewer->end_sample / sweep.samples_per_column + 1e-6);
  sweep.first = now - width;
  sweep.drawn = (EpSpan){ sweep.first, now };
  if (viewer->motion == EP_MOTION_FROZEN)
    return sweep;
  const gdouble locked
      = viewer->trigger == EP_TRIGGER_NONE
            ? (gdouble) NAN
            : find_trigger (viewer) / sweep.samples_per_column - TRIGGER_SHARE * width;
  sweep.wrapped = !(locked > (gdouble) (now - TRIGGER_HOLD_PAGES * (gint64) width));
  if (sweep.wrapped) {
    sweep.drawn.start += ERASE_BAR_PX * (gint64) scale;
  } else {
    sweep.first = (gint64) floor (locked);
    sweep.drawn = (EpSpan){ sweep.first, MIN (now, sweep.first + width) };
  }
  return sweep;
}

/* Whether the picture that lacks the end of @sweep is still better not shown. */
static gboolean
should_wait (EpTraceView *self, const EpSweep *sweep, EpSpan ready)
{
  const gdouble last
      = (gdouble) ep_recording_extent (ep_view_state_workspace (self->viewer)->recording).end;
  const gboolean at_the_edge = self->viewer->motion != EP_MOTION_FROZEN
                               || ep_view_state_workspace (self->viewer)->acquisition != NULL;
  const gdouble slack = at_the_edge ? SLACK_S * ep_document_rate_hz (self->viewer->document) : 0;
  const gdouble needed
      = MIN ((gdouble) sweep->drawn.end, (last - slack) / sweep->samples_per_column - 1);
  if (ready.start <= sweep->drawn.start
      && (gdouble) ready.end >= MIN (needed, (gdouble) sweep->drawn.end
                                                 - (self->viewer->motion == EP_MOTION_PLAYING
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
  const EpViewState *viewer = self->viewer;
  if (self->feed == NULL || gtk_widget_get_width (GTK_WIDGET (self)) <= 0
      || viewer->span_samples <= 0)
    return;
  EpSweep sweep = plan_sweep (self);
  EpTraceOrder order = { ep_view_state_setup (viewer), .n_leads = viewer->n_lanes,
                         .samples_per_column = sweep.samples_per_column };
  memcpy (order.leads, viewer->leads, sizeof order.leads);
  const gint64 now = (gint64) floor (viewer->end_sample / sweep.samples_per_column);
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
    gtk_widget_queue_draw (GTK_WIDGET (self));
}

static gboolean
on_breath (gpointer data)
{
  ((EpTraceView *) data)->breathless_since_us = 0;
  return G_SOURCE_CONTINUE;
}

/* Frames outrank GTK's idle work, which lists and screen readers need. On a machine that is too
 * slow for every frame, one is left out now and then so that that work gets done. */
static gboolean
must_breathe (EpTraceView *self)
{
  const gint64 now_us = g_get_monotonic_time ();
  if (self->breathless_since_us == 0) {
    self->breathless_since_us = now_us;
    g_source_set_ready_time (self->breath, 0);
  }
  const gint64 breathless_us = now_us - self->breathless_since_us;
  return breathless_us / BREATHE_EVERY_US % 2 == 1;
}

static gboolean
on_tick (GtkWidget *widget, GdkFrameClock *clock, gpointer unused)
{
  EpTraceView *self = EP_TRACE_VIEW (widget);
  if (must_breathe (self))
    return G_SOURCE_CONTINUE;
  ep_view_state_advance (self->viewer);
  refresh (self);
  return G_SOURCE_CONTINUE;
}

static gboolean
on_wake (gpointer data)
{
  EpTraceView *self = data;
  g_autoptr (GError) error = self->feed != NULL ? ep_trace_feed_take_error (self->feed) : NULL;
  if (error != NULL)
    ep_document_say (self->viewer->document, "%s", error->message);
  if (self->tick == 0)
    refresh (self);
  return G_SOURCE_CONTINUE;
}

static void
free_feed (gpointer feed)
{
  ep_trace_feed_free (feed);
}

static void
on_changed (EpTraceView *self, guint changes)
{
  const EpViewState *viewer = self->viewer;
  GtkWidget *widget = GTK_WIDGET (self);
  if ((changes & EP_CHANGE_WORKSPACE) != 0) {
    ep_task_dispose (free_feed, g_steal_pointer (&self->feed));
    if (ep_view_state_workspace (viewer) != NULL)
      self->feed = ep_trace_feed_new (ep_view_state_workspace (viewer)->recording, self->wake);
    self->n_lanes = 0;
    self->grip.kind = EP_GRIP_NONE;
  }
  if (self->feed != NULL && (changes & EP_CHANGE_LANES) != 0) {
    for (guint lane = 0; lane < viewer->n_lanes; lane++)
      self->colours[lane] = ep_view_state_colour (viewer, lane);
    for (guint lane = 0; lane < self->n_lanes; lane++)
      if (self->leads[lane] >= ep_view_state_setup (viewer)->leads->len)
        self->n_lanes = 0;
  }
  const gboolean moving = self->feed != NULL && viewer->motion != EP_MOTION_FROZEN;
  if (moving && self->tick == 0)
    self->tick = gtk_widget_add_tick_callback (widget, on_tick, NULL, NULL);
  if (!moving && self->tick != 0) {
    gtk_widget_remove_tick_callback (widget, self->tick);
    self->tick = 0;
  }
  if ((changes & EP_CHANGE_OPTIONS) != 0)
    measure (self);
  if ((changes & ~(guint) (EP_CHANGE_STATE | EP_CHANGE_BEATS)) == 0)
    return;
  if (!moving)
    refresh (self);
  gtk_widget_queue_draw (widget);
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
  measure (data);
  refresh (data);
  return G_SOURCE_CONTINUE;
}

static void
snapshot (GtkWidget *widget, GtkSnapshot *snapshot)
{
  EpTraceView *self = EP_TRACE_VIEW (widget);
  GTK_WIDGET_CLASS (ep_trace_view_parent_class)->snapshot (widget, snapshot);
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
realize (GtkWidget *widget)
{
  EpTraceView *self = EP_TRACE_VIEW (widget);
  GTK_WIDGET_CLASS (ep_trace_view_parent_class)->realize (widget);
  if (ep_pipeline_init (&self->pipeline, GTK_GL_AREA (self), "trace"))
    glGenTextures (1, &self->texture);
}

static void
unrealize (GtkWidget *widget)
{
  EpTraceView *self = EP_TRACE_VIEW (widget);
  if (self->pipeline.program != 0) {
    ep_pipeline_clear (&self->pipeline, GTK_GL_AREA (self));
    glDeleteTextures (1, &self->texture);
  }
  GTK_WIDGET_CLASS (ep_trace_view_parent_class)->unrealize (widget);
}

static void
dispose (GObject *object)
{
  EpTraceView *self = EP_TRACE_VIEW (object);
  g_clear_pointer (&self->menu, gtk_widget_unparent);
  ep_task_dispose (free_feed, g_steal_pointer (&self->feed));
  g_clear_pointer (&self->wake, ep_wake_free);
  g_clear_pointer (&self->resized, ep_wake_free);
  g_clear_pointer (&self->breath, ep_wake_free);
  g_clear_pointer (&self->columns, g_array_unref);
  g_clear_pointer (&self->spare, g_array_unref);
  if (self->viewer != NULL)
    g_signal_handlers_disconnect_by_data (self->viewer, self);
  g_clear_object (&self->viewer);
  G_OBJECT_CLASS (ep_trace_view_parent_class)->dispose (object);
}

static void
ep_trace_view_class_init (EpTraceViewClass *class)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (class);
  G_OBJECT_CLASS (class)->dispose = dispose;
  widget_class->realize = realize;
  widget_class->unrealize = unrealize;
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
  self->breath = ep_wake_new (on_breath, self);
  g_source_set_priority (self->breath, G_PRIORITY_LOW);
}

GtkWidget *
ep_trace_view_new (EpViewState *viewer, gboolean large)
{
  EpTraceView *self
      = g_object_new (ep_trace_view_get_type (), "hexpand", TRUE, "vexpand", TRUE, "focusable",
                      TRUE, "overflow", GTK_OVERFLOW_HIDDEN, "width-request", 160, NULL);
  self->viewer = g_object_ref (viewer);
  self->large = large;
  g_signal_connect_swapped (viewer, "changed", G_CALLBACK (on_changed), self);
  ep_trace_view_add_input (self);
  on_changed (self, EP_CHANGE_ALL);
  return ep_named (GTK_WIDGET (self), viewer->leader != NULL ? _ ("Live traces") : _ ("Traces"));
}
