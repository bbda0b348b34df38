/* What lies over the traces: references, marks, gaps and calipers. */
#include "render/paint.h"
#include "ui/kit/overlay.h"
#include "ui/traces/trace-view.h"

#define MAX_MARCHES 200
#define DASH_PX 6
/* A beat gets its figures only where it has this much room. */
#define FIGURES_FROM_PX 90

static const GdkRGBA white = { 1, 1, 1, 1 };
static const GdkRGBA faint = { 1, 1, 1, 0.3f };
static const GdkRGBA shade = { 1, 1, 1, 0.055f };
static const GdkRGBA amber = { 1, 0.72f, 0.2f, 1 };
static const GdkRGBA blue = { 0.55f, 0.8f, 1, 1 };
static const GdkRGBA alarm_shade = { 1, 0.3f, 0.25f, 0.18f };

typedef struct {
  EpOverlay overlay;
  const EpTraceView *traces;
  const EpViewState *view;
  const EpWorkspace *workspace;
  gdouble width_px;
  gdouble height_px;
  gdouble lane_px;
  gdouble px_per_ms;
  gint text_px;
  gdouble first_sample;
  gdouble end_sample;
} Page;

static gdouble
x_of (const Page *page, gdouble sample)
{
  const gdouble x_px = ep_sweep_x_px (&page->traces->sweep, sample);
  return x_px >= 0 && x_px <= page->width_px ? x_px : (gdouble) NAN;
}

static gdouble
top_of (const Page *page, gdouble lane)
{
  return ep_headroom_px (page->view) + lane * page->lane_px;
}

static void
draw_rule (const Page *page, const GdkRGBA *colour, gdouble sample, gdouble width_px)
{
  ep_overlay_rect (&page->overlay, colour, x_of (page, sample) - width_px / 2, 0, width_px,
                   page->height_px);
}

/* For a sweep that stands still. */
static void
draw_band (const Page *page, const GdkRGBA *colour, gdouble from_sample, gdouble to_sample,
           gdouble y_px, gdouble height_px)
{
  const gdouble left_px
      = MAX (ep_sweep_x_px (&page->traces->sweep, MIN (from_sample, to_sample)), 0);
  const gdouble right_px
      = MIN (ep_sweep_x_px (&page->traces->sweep, MAX (from_sample, to_sample)), page->width_px);
  if (!page->traces->sweep.wrapped && right_px > left_px)
    ep_overlay_rect (&page->overlay, colour, left_px, y_px, right_px - left_px, height_px);
}

static void
draw_mark (const Page *page, const EpMark *mark, guint lane, gboolean figures)
{
  const gdouble x_px = x_of (page, mark->sample);
  const gdouble top_px = top_of (page, lane + 0.03);
  const gdouble height_px = 0.93 * page->lane_px;
  const gboolean mapped = ep_status_is_mapped (mark->status);
  const GdkRGBA *colour = !mapped ? &faint : mark->doubtful ? &amber : &white;
  if (isnan (x_px))
    return;
  /* Only its ends are solid, so that it does not hide a narrow deflection. */
  const GdkRGBA veil = { colour->red, colour->green, colour->blue, 0.3f * colour->alpha };
  const gdouble tick_px = MIN (0.16 * page->lane_px, 14);
  ep_overlay_rect (&page->overlay, &veil, x_px - 0.5, top_px, 1, height_px);
  ep_overlay_rect (&page->overlay, colour, x_px - 1.5, top_px, 3, tick_px);
  ep_overlay_rect (&page->overlay, colour, x_px - 1.5, top_px + height_px - tick_px / 2, 3,
                   tick_px / 2);
  if (mark->status == EP_STATUS_MANUAL)
    ep_overlay_rect (&page->overlay, colour, x_px - 5.5, top_px, 11, 9);
  ep_overlay_rect (&page->overlay, colour, x_of (page, mark->second_sample) - 1,
                   top_px + height_px / 2, 2, height_px / 2);
  ep_overlay_rect (&page->overlay, &blue, x_of (page, mark->repolarisation_sample) - 1, top_px, 2,
                   height_px / 2);
  if (!figures || !mapped || page->lane_px < page->text_px)
    return;
  g_autofree char *number = ep_paint_number (mark->lat_ms, 0.1);
  g_autofree char *text
      = g_strconcat (number, mark->doubtful ? " ?" : "", mark->fractionated ? " ≈" : "", NULL);
  ep_overlay_text (&page->overlay, colour, text, page->text_px, x_px + 8, top_px - 2, 0);
}

static void
draw_intervals (const Page *page, const EpIntervals *intervals)
{
  static const char *const letters[EP_N_LANDMARKS] = { "P", "A", "H", "Q", "J", "A′", "T" };
  for (guint kind = 0; kind < EP_N_LANDMARKS; kind++) {
    const EpLandmark *landmark = &intervals->landmarks[kind];
    const gdouble x_px = x_of (page, landmark->sample);
    const gint lane = ep_trace_view_landmark_lane (page->traces, landmark);
    const gdouble top_px = top_of (page, lane);
    if (lane < 0)
      continue;
    /* It is solid only clear of the baseline, so that it hides no corner. */
    ep_overlay_rect (&page->overlay, &faint, x_px - 0.5, top_px, 1, page->lane_px);
    ep_overlay_rect (&page->overlay, &white, x_px - 0.5, top_px, 1, 0.35 * page->lane_px);
    ep_overlay_rect (&page->overlay, &white, x_px - 0.5, top_px + 0.8 * page->lane_px, 1,
                     0.2 * page->lane_px);
    if (landmark->by_hand)
      ep_overlay_rect (&page->overlay, &white, x_px - 4, top_px + page->lane_px - 6, 8, 6);
    /* A letter stands on the quiet side of its landmark. */
    const gboolean end = kind == EP_LANDMARK_QRS_OFF || kind == EP_LANDMARK_T_END;
    ep_overlay_text (&page->overlay, &white, letters[kind], page->text_px - 2,
                     x_px + (end ? 3 : -3), top_px - 5, end ? 0 : 1);
  }
}

static void
draw_beat (const Page *page, const EpMarked *marked)
{
  const EpBeat *chosen = ep_view_beat (page->view);
  const gboolean is_chosen = chosen != NULL && chosen->time.sample == marked->time.sample;
  const gboolean still = ep_view_is_frozen (page->view);
  const gdouble x_px = x_of (page, marked->time.sample);
  if (is_chosen && still && ep_trace_view_shows_intervals (page->traces))
    draw_rule (page, &shade, marked->time.sample, 24);
  else if (is_chosen && still)
    draw_band (page, &shade, marked->window_start_sample, marked->window_end_sample, 0,
               page->height_px);
  draw_rule (page, &faint, marked->time.sample, 1);
  if (marked->time.by_hand)
    ep_overlay_rect (&page->overlay, &white, x_px - 4, 0, 8, 8);
  for (guint i = 0; i < marked->spikes->len; i++)
    ep_overlay_text (&page->overlay, &amber, "▼", page->text_px - 3,
                     x_of (page, g_array_index (marked->spikes, gdouble, i)), -3, 0.5);
  if (marked->excluded) {
    ep_overlay_text (&page->overlay, &amber, _ ("left out"), page->text_px, x_px + 5, 0, 0);
    return;
  }
  if (ep_trace_view_shows_intervals (page->traces)) {
    if (marked->measured && !ep_episodes_fibrillate (page->workspace->episodes, marked->time.sample)
        && (is_chosen || !(marked->time.cycle_ms * page->px_per_ms < FIGURES_FROM_PX)))
      draw_intervals (page, &marked->intervals);
    return;
  }
  if (ep_trace_view_shows_activations (page->traces))
    return;
  const gboolean roomy
      = (is_chosen && still) || !(marked->time.cycle_ms * page->px_per_ms < FIGURES_FROM_PX);
  for (guint lane = 0; lane < page->traces->n_lanes; lane++)
    if (page->traces->leads[lane] < marked->n_marks)
      draw_mark (page, &marked->marks[page->traces->leads[lane]], lane, roomy);
}

/* A lane's own cycle lengths stand at its top, half-way between two deflections. */
static void
draw_cycles (const Page *page, guint lane)
{
  const GArray *beats = ep_view_cycles (page->view, page->traces->leads[lane]);
  const GdkRGBA colour = ep_trace_colour (page->traces->colours[lane]);
  for (guint i = 1; beats != NULL && i < beats->len; i++) {
    const EpBeatTime *beat = &g_array_index (beats, EpBeatTime, i);
    if (!(beat->cycle_ms * page->px_per_ms > 2.4 * page->text_px)
        || ep_episodes_fibrillate (page->workspace->episodes, beat->sample))
      continue;
    g_autofree char *text = g_strdup_printf ("%.0f", beat->cycle_ms);
    ep_overlay_text (&page->overlay, &colour, text, page->text_px - 1,
                     x_of (page, (beat[-1].sample + beat->sample) / 2), top_of (page, lane) - 3,
                     0.5);
  }
}

static void
draw_gaps (const Page *page)
{
  const GArray *gaps = page->workspace->recording->gaps;
  const gboolean windowed = ep_recording_is_windowed (page->workspace->recording);
  for (guint i = 0; !windowed && i < gaps->len; i++) {
    const EpSpan gap = g_array_index (gaps, EpSpan, i);
    draw_band (page, &alarm_shade, (gdouble) gap.start, (gdouble) gap.end, 0, page->height_px);
  }
}

static void
draw_marches (const Page *page, const EpCaliper *caliper, const GdkRGBA *colour)
{
  const gdouble length = fabs (caliper->to_sample - caliper->from_sample);
  if (length * MAX_MARCHES < page->end_sample - page->first_sample)
    return;
  const gint64 first = (gint64) ceil ((page->first_sample - caliper->from_sample) / length);
  for (gint64 k = first; caliper->from_sample + (gdouble) k * length < page->end_sample; k++)
    for (gint y_px = 0; y_px < page->height_px; y_px += 3 * DASH_PX)
      ep_overlay_rect (&page->overlay, colour,
                       x_of (page, caliper->from_sample + (gdouble) k * length) - 0.5, y_px, 1,
                       DASH_PX);
}

static void
draw_caliper (const Page *page, const EpCaliper *caliper, gboolean chosen)
{
  const GdkRGBA *colour = chosen ? &amber : &blue;
  if (caliper->marching)
    draw_marches (page, caliper, colour);
  const gdouble from_sample
      = MAX (MIN (caliper->from_sample, caliper->to_sample), page->first_sample);
  const gdouble to_sample = MIN (MAX (caliper->from_sample, caliper->to_sample), page->end_sample);
  if (to_sample < from_sample)
    return;
  const gdouble y_px
      = top_of (page, MAX (ep_trace_view_lane_of (page->traces, caliper->lead), 0) + 1);
  draw_rule (page, colour, caliper->from_sample, 1);
  draw_rule (page, colour, caliper->to_sample, 1);
  draw_band (page, colour, from_sample, to_sample, MIN (y_px, page->height_px - 2), 2);
  /* Only its length stands among the signals, between two lanes; the ruler has the rest. */
  g_autofree char *text = g_strdup_printf ("%.0f", fabs (caliper->to_sample - caliper->from_sample)
                                                       * 1000 / ep_view_rate_hz (page->view));
  ep_overlay_text (&page->overlay, colour, text, page->text_px + 4, x_of (page, to_sample) + 5,
                   y_px - 0.9 * page->text_px, 0);
}

void
ep_trace_view_draw_overlay (EpTraceView *self, GtkSnapshot *snapshot)
{
  const EpViewState *view = self->view;
  const EpSweep *sweep = &self->sweep;
  const Page page = {
    { GTK_WIDGET (self), snapshot },
    self,
    view,
    ep_view_workspace (view),
    gtk_widget_get_width (GTK_WIDGET (self)),
    gtk_widget_get_height (GTK_WIDGET (self)),
    ep_trace_view_lane_px (self),
    ep_view_rate_hz (view) / 1000 / sweep->samples_per_column / sweep->scale,
    ep_trace_view_text_px (self),
    (gdouble) sweep->first * sweep->samples_per_column,
    (gdouble) (sweep->first + sweep->width) * sweep->samples_per_column,
  };
  draw_gaps (&page);
  for (guint i = 0; ep_view_results (view) != NULL && i < ep_view_results (view)->marked->len;
       i++) {
    const EpMarked *marked = ep_view_results (view)->marked->pdata[i];
    if (MAX (marked->window_end_sample, marked->time.sample) >= page.first_sample
        && MIN (marked->window_start_sample, marked->time.sample) <= page.end_sample)
      draw_beat (&page, marked);
  }
  ep_trace_view_draw_activations (self, snapshot, page.text_px);
  for (guint lane = 0; lane < self->n_lanes; lane++)
    draw_cycles (&page, lane);
  if (!ep_view_is_frozen (view))
    return;
  const GArray *calipers = page.workspace->edits->calipers;
  for (guint i = 0; i < calipers->len; i++)
    draw_caliper (&page, &g_array_index (calipers, EpCaliper, i),
                  ep_view_selection (view)->measuring
                      && (gint) i == ep_view_selection (view)->caliper);
  draw_rule (&page, &(GdkRGBA){ 0.55f, 0.8f, 1, 0.6f }, ep_view_time (view)->cursor_sample, 1);
}
