/* The whole session at a glance. It zooms down to the single samples of the chosen lane. */
#include "engine/worker.h"
#include "ui/kit/canvas.h"
#include "ui/kit/task.h"
#include "ui/kit/text-size.h"
#include "ui/window/parts.h"

#define LEGEND_EMS 11
#define LEAST_SAMPLES 20.0
#define LEAST_LIVE_S 60.0
#define TRACE_UNDER_S 20.0
#define DOTS_FROM_PX 6.0
#define MOVING_EVERY_US 500000

typedef struct {
  EpViewState *view;
  GtkWidget *widget;
  gdouble first_sample; /* of what it shows when it is zoomed */
  gdouble zoom_samples; /* 0 for the whole */
  gdouble pointer_px;
  gint64 drawn_us;
  EpTraceFeed *feed;
  GSource *wake;
} Timeline;

typedef struct {
  gdouble first_sample;
  gdouble samples_per_px;
  gdouble width_px;
  gdouble height_px; /* above the axis */
  gint text_px;
  gdouble ruler_px; /* the axis's own height */
} Axis;

static Axis
whole_axis (const Timeline *self)
{
  const EpWorkspace *workspace = ep_view_workspace (self->view);
  const EpSpan extent = ep_recording_extent (workspace->recording);
  const gdouble least
      = workspace->acquisition != NULL ? LEAST_LIVE_S * ep_view_rate_hz (self->view) : 1;
  const gdouble width_px = MAX (gtk_widget_get_width (self->widget), 1);
  const gint text_px = ep_text_size_px (self->widget) * 7 / 8;
  const gdouble ruler_px = text_px + 5;
  return (Axis){ (gdouble) extent.start,
                 MAX ((gdouble) ep_span_length (extent), least) / width_px,
                 width_px,
                 gtk_widget_get_height (self->widget) - ruler_px,
                 text_px,
                 ruler_px };
}

static Axis
axis_of (const Timeline *self)
{
  Axis axis = whole_axis (self);
  const gdouble whole = axis.samples_per_px * axis.width_px;
  if (self->zoom_samples > 0 && self->zoom_samples < whole) {
    axis.first_sample = CLAMP (self->first_sample, axis.first_sample,
                               axis.first_sample + whole - self->zoom_samples);
    axis.samples_per_px = self->zoom_samples / axis.width_px;
  }
  return axis;
}

static gdouble
x_of (const Axis *axis, gdouble sample)
{
  return CLAMP ((sample - axis->first_sample) / axis->samples_per_px, -10, axis->width_px + 10);
}

static void
add_band (cairo_t *cr, const Axis *axis, gdouble from_sample, gdouble to_sample, gdouble height_px)
{
  const gdouble x_px = round (x_of (axis, from_sample));
  cairo_rectangle (cr, x_px, 0, MAX (round (x_of (axis, to_sample)) - x_px, 2), height_px);
}

static void
paint_axis (cairo_t *cr, const Axis *axis, gdouble rate_hz)
{
  static const gdouble steps_s[] = { 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600 };
  const gdouble wanted_s = LEGEND_EMS * axis->text_px * axis->samples_per_px / rate_hz;
  gdouble step_s = wanted_s > 3600 ? 3600 * ceil (wanted_s / 3600) : ep_step_below (2 * wanted_s);
  for (gsize i = G_N_ELEMENTS (steps_s); wanted_s > 5 && i-- > 0;)
    step_s = steps_s[i] >= wanted_s ? steps_s[i] : step_s;
  const gint decimals = (gint) MAX (-floor (log10 (step_s) + 1e-9), 0);
  cairo_set_source_rgb (cr, 0.62, 0.65, 0.7);
  for (gint64 k = (gint64) ceil (axis->first_sample / rate_hz / step_s);; k++) {
    const gdouble x_px = round (x_of (axis, (gdouble) k * step_s * rate_hz));
    if (x_px > axis->width_px - axis->text_px * (LEGEND_EMS + 0.65 * (9 + decimals)))
      break;
    g_autofree char *text = ep_clock_text ((gdouble) k * step_s, decimals);
    cairo_rectangle (cr, x_px, axis->height_px, 1, axis->ruler_px);
    cairo_fill (cr);
    ep_canvas_text (cr, text, axis->text_px, x_px + 4, axis->height_px + axis->ruler_px / 2, 0);
  }
}

/* Tachycardia is amber, and fibrillation and asystole are red. */
static void
paint_episodes (cairo_t *cr, const Axis *axis, const EpWorkspace *workspace)
{
  const GArray *episodes = workspace->episodes;
  for (guint i = 0; i < episodes->len; i++) {
    const EpEpisode *episode = &g_array_index (episodes, EpEpisode, i);
    const gdouble end_sample = episode->ending == EP_ENDING_NONE && workspace->acquisition != NULL
                                   ? (gdouble) ep_recording_extent (workspace->recording).end
                                   : episode->end_sample;
    const gboolean fast = episode->state == EP_RHYTHM_TACHYCARDIA;
    const char *title = ep_rhythm_state_title (episode->state);
    const gdouble left_px = MAX (x_of (axis, episode->start_sample), 0);
    cairo_set_source_rgb (cr, fast ? 0.42 : 0.75, fast ? 0.3 : 0.11, fast ? 0.05 : 0.16);
    add_band (cr, axis, episode->start_sample, end_sample, axis->height_px);
    cairo_fill (cr);
    cairo_set_source_rgb (cr, 1, 1, 1);
    if (x_of (axis, end_sample) - left_px
        > 0.6 * axis->text_px * (gdouble) g_utf8_strlen (title, -1) + 8)
      ep_canvas_text (cr, title, axis->text_px, left_px + 4, axis->height_px / 2, 0);
  }
}

static void
paint_cycles (cairo_t *cr, const Axis *axis, const EpWorkspace *workspace)
{
  const GArray *beats = workspace->beats;
  const guint first = (guint) MAX (ep_beats_nearest (beats, axis->first_sample), 0);
  const guint end = (guint) (ep_beats_nearest (beats, axis->first_sample
                                                          + axis->width_px * axis->samples_per_px)
                             + 1);
  gdouble shortest_ms = INFINITY;
  gdouble longest_ms = 0;
  g_autofree gdouble *cycles_ms = g_new (gdouble, beats->len + 1);
  for (guint i = first; i < end; i++) {
    cycles_ms[i] = ep_episodes_cycle_ms (workspace->episodes, &g_array_index (beats, EpBeatTime, i),
                                         workspace->recording->stream->rate_hz);
    shortest_ms = fmin (shortest_ms, cycles_ms[i]);
    longest_ms = fmax (longest_ms, cycles_ms[i]);
  }
  if (longest_ms == 0)
    return;
  const gdouble low_ms = 100 * floor (shortest_ms / 100 - 0.1);
  const gdouble high_ms = MIN (100 * ceil (longest_ms / 100 + 0.1), low_ms + 2000);
  /* Hours of beats fall on far fewer pixels, and each is painted once. */
  const gint n_rows = (gint) MAX (axis->height_px, 1);
  g_autofree gint *painted_x_px = g_new0 (gint, (gsize) n_rows);
  cairo_set_source_rgb (cr, 0.44, 0.91, 0.54);
  for (guint i = first; i < end; i++) {
    const EpBeatTime *beat = &g_array_index (beats, EpBeatTime, i);
    if (isnan (cycles_ms[i]))
      continue;
    const gint x_px = (gint) lround (x_of (axis, beat->sample));
    const gdouble share = MAX (high_ms - cycles_ms[i], 0) / (high_ms - low_ms);
    const gint y_px = CLAMP ((gint) lround (4 + (n_rows - 8) * share), 0, n_rows - 1);
    const gint from_px = MAX (x_px - 1, painted_x_px[y_px]);
    painted_x_px[y_px] = MAX (x_px + 2, from_px);
    if (painted_x_px[y_px] > from_px)
      cairo_rectangle (cr, from_px, y_px - 1, painted_x_px[y_px] - from_px, 3);
  }
  cairo_fill (cr);
  g_autofree char *text = g_strdup_printf (_ ("cycle %.0f–%.0f ms"), MAX (low_ms, 0), high_ms);
  ep_canvas_text (cr, text, axis->text_px, axis->width_px - 4, axis->height_px + axis->ruler_px / 2,
                  1);
}

static void
paint_trace (Timeline *self, cairo_t *cr, const Axis *axis)
{
  const gint64 first = (gint64) floor (axis->first_sample / axis->samples_per_px);
  const guint width = (guint) axis->width_px;
  const EpTraceOrder order = { ep_view_setup (self->view),
                               { ep_view_lead (self->view) },
                               1,
                               axis->samples_per_px,
                               { first, first + width } };
  if (self->feed == NULL)
    self->feed = ep_trace_feed_new (ep_view_workspace (self->view)->recording, self->wake);
  ep_trace_feed_order (self->feed, &order);
  g_autofree EpColumn *columns = g_new (EpColumn, width);
  ep_trace_feed_take (self->feed, &order, columns);
  gdouble lowest = INFINITY;
  gdouble highest = -INFINITY;
  for (guint x = 0; x < width; x++) {
    lowest = fmin (lowest, fminf (columns[x].first, columns[x].second));
    highest = fmax (highest, fmaxf (columns[x].first, columns[x].second));
  }
  const gdouble px_per_unit = (axis->height_px - 8) / MAX (highest - lowest, 1e-9);
  cairo_set_source_rgb (cr, 0.37, 0.83, 1);
  cairo_set_line_width (cr, 1);
  for (guint x = 0; x < width; x++) {
    if (isnan (columns[x].first)) {
      cairo_new_sub_path (cr);
      continue;
    }
    cairo_line_to (cr, x, 4 + (highest - (gdouble) columns[x].first) * px_per_unit);
    cairo_line_to (cr, x + 1, 4 + (highest - (gdouble) columns[x].second) * px_per_unit);
  }
  cairo_stroke (cr);
  for (guint x = 0; axis->samples_per_px * DOTS_FROM_PX < 1 && x < width; x++)
    if (!isnan (columns[x].first)
        && ceil ((gdouble) (first + x) * axis->samples_per_px)
               < (gdouble) (first + x + 1) * axis->samples_per_px)
      cairo_rectangle (cr, x - 1.5, 2 + (highest - (gdouble) columns[x].first) * px_per_unit, 4, 4);
  cairo_fill (cr);
  ep_canvas_text (cr, ep_setup_lead (order.setup, order.leads[0])->name, axis->text_px, 4, 9, 0);
}

static void
paint_events (cairo_t *cr, const Axis *axis, const EpWorkspace *workspace)
{
  const gdouble end_sample = (gdouble) ep_recording_extent (workspace->recording).end;
  cairo_set_source_rgb (cr, 0.88, 0.2, 0.18);
  for (guint i = 0; i < workspace->sessions->len; i++) {
    const EpSpan span = g_array_index (workspace->sessions, EpRecordedSession, i).span;
    add_band (cr, axis, (gdouble) span.start, MIN ((gdouble) span.end, end_sample), 3);
  }
  const gboolean windowed = ep_recording_is_windowed (workspace->recording);
  for (guint i = 0; !windowed && i < workspace->recording->gaps->len; i++) {
    const EpSpan gap = g_array_index (workspace->recording->gaps, EpSpan, i);
    add_band (cr, axis, (gdouble) gap.start, (gdouble) gap.end, axis->height_px);
  }
  cairo_fill (cr);
  gdouble last_px = -1;
  for (guint i = 0; i < workspace->events->len; i++) {
    const EpEvent *event = &g_array_index (workspace->events, EpEvent, i);
    const gboolean gap = g_str_equal (event->kind, EP_EVENT_GAP);
    if (!gap && round (x_of (axis, event->sample)) == last_px)
      continue;
    last_px = round (x_of (axis, event->sample));
    cairo_set_source_rgb (cr, gap ? 0.88 : 0.55, gap ? 0.2 : 0.8, gap ? 0.18 : 1);
    add_band (cr, axis, event->sample, event->sample, gap ? axis->height_px : axis->height_px / 3);
    cairo_fill (cr);
  }
}

static void
paint (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  Timeline *self = data;
  const EpViewState *view = self->view;
  const gdouble rate_hz = ep_view_rate_hz (view);
  const Axis axis = axis_of (self);
  paint_episodes (cr, &axis, ep_view_workspace (view));
  cairo_set_source_rgba (cr, 1, 1, 1, 0.17);
  add_band (cr, &axis, ep_view_time (view)->end_sample - ep_view_time (view)->span_samples,
            MIN (ep_view_time (view)->end_sample,
                 (gdouble) ep_recording_extent (ep_view_workspace (view)->recording).end),
            axis.height_px);
  cairo_fill (cr);
  paint_events (cr, &axis, ep_view_workspace (view));
  if (axis.samples_per_px * width_px < TRACE_UNDER_S * rate_hz)
    paint_trace (self, cr, &axis);
  paint_cycles (cr, &axis, ep_view_workspace (view));
  paint_axis (cr, &axis, rate_hz);
}

static void
on_workspace (gpointer data)
{
  Timeline *self = data;
  ep_task_dispose ((GDestroyNotify) ep_trace_feed_free, g_steal_pointer (&self->feed));
  self->zoom_samples = 0;
}

static void
refresh (gpointer data)
{
  Timeline *self = data;
  const gint64 now_us = g_get_monotonic_time ();
  const gboolean busy = !ep_view_is_frozen (self->view);
  if (busy
      && now_us - self->drawn_us
             < MOVING_EVERY_US / (ep_view_time (self->view)->motion == EP_MOTION_PLAYING ? 4 : 1))
    return;
  self->drawn_us = now_us;
  gtk_widget_queue_draw (self->widget);
}

static void
on_state (gpointer data)
{
  Timeline *self = data;
  if (g_get_monotonic_time () - self->drawn_us >= MOVING_EVERY_US)
    refresh (self);
}

static gboolean
on_columns (gpointer data)
{
  refresh (data);
  return G_SOURCE_CONTINUE;
}

static void
go_to (Timeline *self, gdouble x_px)
{
  const Axis axis = axis_of (self);
  const EpSpan extent = ep_recording_extent (ep_view_workspace (self->view)->recording);
  ep_view_go_to (self->view, CLAMP (axis.first_sample + x_px * axis.samples_per_px,
                                    (gdouble) extent.start, (gdouble) extent.end));
}

static void
on_drag (Timeline *self, gdouble dx_px, gdouble dy_px, GtkGestureDrag *drag)
{
  gdouble x_px = 0;
  gtk_gesture_drag_get_start_point (drag, &x_px, NULL);
  go_to (self, x_px + dx_px);
}

static void
zoom (Timeline *self, gdouble about_sample, gdouble share, gdouble factor)
{
  const Axis whole = whole_axis (self);
  self->zoom_samples = MAX (axis_of (self).samples_per_px * whole.width_px * factor, LEAST_SAMPLES);
  self->first_sample = about_sample - share * self->zoom_samples;
  if (self->zoom_samples >= whole.samples_per_px * whole.width_px)
    self->zoom_samples = 0;
  gtk_widget_queue_draw (self->widget);
}

static gboolean
on_scroll (Timeline *self, gdouble dx, gdouble dy)
{
  const Axis axis = axis_of (self);
  zoom (self, axis.first_sample + (self->pointer_px + 40 * dx) * axis.samples_per_px,
        self->pointer_px / axis.width_px, pow (1.6, dy));
  return TRUE;
}

static void
on_motion (Timeline *self, gdouble x_px)
{
  self->pointer_px = x_px;
}

static gboolean
on_key (Timeline *self, guint key)
{
  const Axis axis = axis_of (self);
  const gdouble sample = ep_view_moment (self->view);
  if (key == GDK_KEY_Page_Up || key == GDK_KEY_Page_Down)
    zoom (self, sample, 0.5, key == GDK_KEY_Page_Up ? 0.25 : 4);
  else if (key == GDK_KEY_Left || key == GDK_KEY_Right)
    go_to (self, x_of (&axis, sample) + (key == GDK_KEY_Left ? -1 : 1) * axis.width_px / 50);
  else
    return FALSE;
  return TRUE;
}

static void
clear_timeline (gpointer data)
{
  on_workspace (data);
  ep_wake_free (((Timeline *) data)->wake);
}

GtkWidget *
ep_timeline_new (EpViewState *view)
{
  Timeline *self = g_new0 (Timeline, 1);
  GtkWidget *widget = ep_canvas_new (_ ("Timeline"), paint, NULL, self);
  ep_widget_data_adopt (widget, self, clear_timeline);
  *self = (Timeline){ view, ep_styled (widget, "takes-arrows"),
                      .wake = ep_wake_new (on_columns, self) };
  g_object_set (widget, "vexpand", FALSE, "height-request", 60, "focusable", TRUE, NULL);
  g_signal_connect_swapped (
      ep_listen (widget, gtk_gesture_drag_new (), "drag-begin", G_CALLBACK (go_to), self),
      "drag-update", G_CALLBACK (on_drag), self);
  ep_listen (widget, gtk_event_controller_scroll_new (GTK_EVENT_CONTROLLER_SCROLL_BOTH_AXES),
             "scroll", G_CALLBACK (on_scroll), self);
  ep_listen (widget, gtk_event_controller_motion_new (), "motion", G_CALLBACK (on_motion), self);
  ep_listen (widget, gtk_event_controller_key_new (), "key-pressed", G_CALLBACK (on_key), self);
  ep_watch_always (view, EP_CHANGE_WORKSPACE, widget, on_workspace, self);
  ep_watch (view, EP_CHANGE_POSITION | EP_CHANGE_LANES | EP_CHANGE_EVENTS | EP_CHANGE_BEATS, widget,
            refresh, self);
  ep_watch (view, EP_CHANGE_STATE, widget, on_state, self);
  return widget;
}
