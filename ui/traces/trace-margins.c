/* What is written beside the traces, so that it hides no signal: each lane's scale on their left,
 * and above them the events, the stimuli and the cycle lengths. */
#include "ui/kit/overlay.h"
#include "ui/traces/trace-view.h"

#define EVENT_CHARS 48
/* A figure is about this wide, as a share of its height. */
#define CHAR_SHARE 0.56

static const GdkRGBA white = { 1, 1, 1, 1 };
static const GdkRGBA grey = { 0.72f, 0.74f, 0.78f, 1 };
static const GdkRGBA amber = { 1, 0.72f, 0.2f, 1 };
static const GdkRGBA blue = { 0.55f, 0.8f, 1, 1 };

typedef struct {
  EpOverlay overlay;
  const EpTraceView *traces;
  gint text_px;
  gdouble width_px;
} Margin;

G_DECLARE_FINAL_TYPE (EpTraceMargin, ep_trace_margin, EP, TRACE_MARGIN, GtkWidget)

struct _EpTraceMargin {
  GtkWidget parent;
  const EpTraceView *traces;
  void (*draw) (const Margin *margin);
};

G_DEFINE_FINAL_TYPE (EpTraceMargin, ep_trace_margin, GTK_TYPE_WIDGET)

static void
draw_scales (const Margin *self)
{
  const EpViewState *view = self->traces->view;
  const gdouble lane_px = ep_trace_view_lane_px (self->traces);
  for (guint lane = 0; lane < self->traces->n_lanes; lane++) {
    const guint index = self->traces->leads[lane];
    const EpLead *lead = ep_setup_lead (ep_view_setup (view), index);
    const EpLeadScale *scale = ep_view_scale (view, index);
    if (isnan (scale->range))
      continue;
    const gboolean from_zero = lead->kind == EP_KIND_PRESSURE && scale->centre == scale->range / 2;
    const gboolean calibrated = ep_view_is_calibrated (view, index);
    const gdouble step = from_zero ? scale->range : ep_step_below (0.8 * scale->range);
    g_autofree char *text
        = calibrated  ? g_strdup_printf (_ ("%.3g mm/mV"), ep_view_lanes (view)->surface_mm_mv)
          : from_zero ? g_strdup_printf ("0–%.0f", step)
                      : g_strdup_printf ("%g %s", step, lead->unit);
    const gdouble middle_px = ep_headroom_px (view) + (lane + 0.5) * lane_px;
    const gdouble bar_px = step / scale->range * lane_px;
    if (!calibrated)
      ep_overlay_rect (&self->overlay, &grey, self->width_px - 4, middle_px - bar_px / 2, 2,
                       bar_px);
    ep_overlay_text (&self->overlay, &grey, text, self->text_px - 3,
                     self->width_px - (calibrated ? 3 : 7), middle_px - 0.6 * (self->text_px - 3),
                     1);
  }
}

static gdouble
x_of (const Margin *self, gdouble sample)
{
  const gdouble x_px = ep_sweep_x_px (&self->traces->sweep, sample);
  return x_px >= 0 && x_px <= self->width_px ? x_px : (gdouble) NAN;
}

/* Returns where it starts. */
static gdouble
draw_time_scale (const Margin *self)
{
  const EpSweep *sweep = &self->traces->sweep;
  const gdouble px_per_ms
      = ep_view_rate_hz (self->traces->view) / 1000 / sweep->samples_per_column / sweep->scale;
  const gdouble step_ms = ep_step_below (90 / px_per_ms);
  const gdouble left_px = self->width_px - 6 - step_ms * px_per_ms;
  g_autofree char *text = g_strdup_printf (_ ("%g ms"), step_ms);
  ep_overlay_rect (&self->overlay, &grey, left_px, 0.6 * self->text_px, step_ms * px_per_ms, 2);
  ep_overlay_text (&self->overlay, &grey, text, self->text_px - 3, left_px - 6, 1, 1);
  return left_px - 4 * self->text_px;
}

/* Each text has the room up to the next event, so the latest of a cluster is the one shown. */
static void
draw_events (const Margin *self, gdouble end_px)
{
  const GArray *events = ep_view_workspace (self->traces->view)->events;
  gdouble next_px = NAN;
  for (guint i = events->len; i-- > 0;) {
    const EpEvent *event = &g_array_index (events, EpEvent, i);
    const gdouble x_px = x_of (self, event->sample);
    if (isnan (x_px))
      continue;
    ep_overlay_rect (&self->overlay, &blue, x_px - 1, 0, 2, 1.2 * self->text_px);
    /* Under an erase bar, the older events stand to the right of the newer. */
    const EpSweep *sweep = &self->traces->sweep;
    const gdouble bar_px
        = sweep->wrapped ? x_of (self, (gdouble) (sweep->drawn.end - 1) * sweep->samples_per_column)
                         : (gdouble) NAN;
    const gdouble limit_px = fmin (end_px, next_px >= x_px  ? next_px
                                           : bar_px >= x_px ? bar_px
                                                            : end_px);
    const glong room
        = (glong) MIN ((limit_px - x_px - 8) / (CHAR_SHARE * (self->text_px - 2)), EVENT_CHARS);
    const glong n_chars = g_utf8_strlen (event->text, -1);
    next_px = x_px;
    if (room < MIN (n_chars, 6))
      continue;
    g_autofree char *start = g_utf8_substring (event->text, 0, n_chars > room ? room - 1 : n_chars);
    g_autofree char *text = g_strconcat (start, n_chars > room ? "…" : "", NULL);
    ep_overlay_text (&self->overlay, &blue, g_strdelimit (text, "\r\n", ' '), self->text_px - 2,
                     x_px + 5, 0, 0);
  }
}

static void
draw_cycles (const Margin *self)
{
  const EpSweep *sweep = &self->traces->sweep;
  const GArray *beats = ep_view_workspace (self->traces->view)->beats;
  const gdouble samples_per_ms = ep_view_rate_hz (self->traces->view) / 1000;
  const gdouble end_sample = (gdouble) sweep->drawn.end * sweep->samples_per_column;
  const gdouble top_px = 1.2 * self->text_px;
  for (guint i = (guint) MAX (
           ep_beats_nearest (beats, (gdouble) sweep->first * sweep->samples_per_column), 0);
       i < beats->len; i++) {
    const EpBeatTime *beat = &g_array_index (beats, EpBeatTime, i);
    if (beat->sample > end_sample && !ep_view_is_frozen (self->traces->view))
      break;
    const gdouble cycle = beat->cycle_ms * samples_per_ms;
    ep_overlay_rect (&self->overlay, &grey, x_of (self, beat->sample) - 0.5,
                     top_px + 0.2 * self->text_px, 1, 0.9 * self->text_px);
    if (cycle / sweep->samples_per_column / sweep->scale > 2.2 * self->text_px
        && !ep_episodes_fibrillate (ep_view_workspace (self->traces->view)->episodes,
                                    beat->sample)) {
      g_autofree char *text = g_strdup_printf ("%.0f", beat->cycle_ms);
      ep_overlay_text (&self->overlay, &white, text, self->text_px,
                       x_of (self, beat->sample - cycle / 2), top_px, 0.5);
    }
    if (beat->sample > end_sample)
      break;
  }
}

static void
draw_stimuli (const Margin *self)
{
  const EpSweep *sweep = &self->traces->sweep;
  const EpViewState *view = self->traces->view;
  g_autoptr (GArray) stimuli
      = ep_protocol_worker_stimuli (ep_view_workspace (view)->protocol_worker);
  for (guint i = stimuli->len; i-- > 0;) {
    const EpNamedStimulus *stimulus = &g_array_index (stimuli, EpNamedStimulus, i);
    if (stimulus->sample < (gdouble) sweep->first * sweep->samples_per_column)
      break;
    const gdouble x_px = x_of (self, stimulus->sample);
    const gdouble room_px = stimulus->coupling_ms * ep_view_rate_hz (view) / 1000
                            / sweep->samples_per_column / sweep->scale;
    if (isnan (x_px))
      continue;
    /* It ends at its stimulus, so that the coupling stands in the interval that it measures. */
    g_autofree char *text
        = room_px > 4 * self->text_px
              ? g_strdup_printf ("%.0f S%u", stimulus->coupling_ms, stimulus->number)
              : g_strdup_printf ("S%u", stimulus->number);
    if (!(room_px < 1.5 * self->text_px))
      ep_overlay_text (&self->overlay, &amber, text, self->text_px - 1, x_px + 0.5 * self->text_px,
                       2.3 * self->text_px, 1);
  }
}

/* The chosen caliper's name and figures take the place of the events. Returns whether they do. */
static gboolean
draw_caliper (const Margin *self)
{
  const EpViewState *view = self->traces->view;
  if (!ep_view_is_frozen (view) || !ep_view_selection (view)->measuring
      || ep_view_selection (view)->caliper < 0)
    return FALSE;
  const EpCaliper *caliper = &g_array_index (ep_view_workspace (view)->edits->calipers, EpCaliper,
                                             ep_view_selection (view)->caliper);
  const gdouble x_px = x_of (self, (caliper->from_sample + caliper->to_sample) / 2);
  g_autofree char *figures
      = ep_caliper_text (caliper, ep_view_setup (view), ep_view_rate_hz (view));
  const char *name = ep_text_or_empty (caliper->name);
  const gboolean on_lead
      = caliper->lead >= 0 && caliper->lead < (gint) ep_view_setup (view)->leads->len;
  g_autofree char *text = g_strconcat (
      name, *name != '\0' ? ": " : "", figures, on_lead ? ", " : NULL,
      on_lead ? ep_setup_lead (ep_view_setup (view), (guint) caliper->lead)->name : NULL, NULL);
  ep_overlay_text (&self->overlay, &amber, text, self->text_px + 1, x_px, 0, 0.5);
  return !isnan (x_px);
}

static void
draw_ruler (const Margin *self)
{
  draw_cycles (self);
  if (!draw_caliper (self))
    draw_events (self, draw_time_scale (self));
  draw_stimuli (self);
}

static void
snapshot (GtkWidget *widget, GtkSnapshot *snapshot)
{
  const EpTraceMargin *self = EP_TRACE_MARGIN (widget);
  const EpTraceView *traces = self->traces;
  if (traces->feed != NULL && traces->n_lanes > 0)
    self->draw (&(Margin){ { widget, snapshot },
                           traces,
                           ep_trace_view_text_px (traces),
                           gtk_widget_get_width (widget) });
}

static void
measure (GtkWidget *widget, GtkOrientation orientation, gint for_px, gint *least_px,
         gint *natural_px, gint *least_baseline, gint *natural_baseline)
{
  const EpTraceMargin *self = EP_TRACE_MARGIN (widget);
  const gint text_px
      = self->traces->large ? ep_trace_view_text_px (self->traces) : ep_text_size_px (widget);
  if (orientation == GTK_ORIENTATION_VERTICAL)
    *least_px = self->draw == draw_ruler ? 7 * text_px / 2 : 0;
  else
    *least_px = self->draw == draw_scales ? 5 * text_px : 0;
  *natural_px = *least_px;
}

static void
ep_trace_margin_class_init (EpTraceMarginClass *class)
{
  GTK_WIDGET_CLASS (class)->snapshot = snapshot;
  GTK_WIDGET_CLASS (class)->measure = measure;
}

static void
ep_trace_margin_init (EpTraceMargin *self)
{
}

GtkWidget *
ep_trace_margin_new (EpTraceView *traces, GtkPositionType side)
{
  EpTraceMargin *self = g_object_new (ep_trace_margin_get_type (), NULL);
  self->traces = traces;
  self->draw = side == GTK_POS_TOP ? draw_ruler : draw_scales;
  g_signal_connect_object (traces, "redrawn", G_CALLBACK (gtk_widget_queue_draw), self,
                           G_CONNECT_SWAPPED);
  return GTK_WIDGET (self);
}
