#include "render/point-painter.h"

#include "dsp/order.h"

#define MOST_LANES 5
#define GUTTER_TEXTS 11.5
#define MARGIN_TEXTS 1.5
/* A smaller signal is not enlarged to fill its lane, so that noise looks like noise. */
#define LEAST_LANE_MV 0.25
#define STORED_COLOUR 0xFF9EE0

typedef struct {
  gint channel;
  const char *role;
  gdouble share; /* of the height, against the others */
  guint32 colour;
} Lane;

typedef struct {
  cairo_t *cr;
  const EpPointTraces *traces;
  const EpTheme *theme;
  gdouble left_px, right_px, top_px, bottom_px;
} Sheet;

gdouble
ep_point_traces_time_ms (const EpPointTraces *traces, gdouble width_px, gdouble x_px)
{
  const gdouble room_px = MAX (width_px - (GUTTER_TEXTS + MARGIN_TEXTS) * traces->text_px, 1);
  return traces->from_ms
         + (x_px - GUTTER_TEXTS * traces->text_px) / room_px * (traces->to_ms - traces->from_ms);
}

static gdouble
x_of (const Sheet *self, gdouble time_ms)
{
  const EpPointTraces *traces = self->traces;
  return self->left_px
         + (time_ms - traces->from_ms) / (traces->to_ms - traces->from_ms)
               * (self->right_px - self->left_px);
}

static guint
choose_lanes (const EpPointTraces *traces, const EpTheme *theme, Lane lanes[MOST_LANES])
{
  const EpPointBeat *beat = traces->beat;
  gint channels[EP_N_TRACES];
  for (guint trace = 0; trace < EP_N_TRACES; trace++)
    channels[trace] = ep_point_beat_trace (beat, traces->source, trace);
  gint surface = ep_point_beat_find (beat, "V1");
  for (guint i = 0;
       i < beat->signals->n_leads && (surface < 0 || surface == channels[EP_TRACE_REFERENCE]); i++)
    surface = ep_is_surface_lead (beat->names[i]) ? (gint) i : -1;
  const gboolean one_lead = channels[EP_TRACE_BIPOLAR] == channels[EP_TRACE_UNIPOLAR];
  const Lane all[MOST_LANES] = {
    { surface != channels[EP_TRACE_REFERENCE] ? surface : -1, _ ("ECG"), 1, theme->probe },
    { channels[EP_TRACE_REFERENCE], _ ("Ref"), 1, theme->probe },
    { channels[EP_TRACE_BIPOLAR], one_lead ? _ ("Probe") : _ ("Bi"), 2.2, theme->ink },
    { one_lead ? -1 : channels[EP_TRACE_UNIPOLAR], _ ("Uni"), 1.6, theme->accent },
    { channels[EP_TRACE_SECOND], _ ("Uni"), 1, theme->accent },
  };
  guint n = 0;
  for (guint i = 0; i < MOST_LANES; i++)
    if (all[i].channel >= 0)
      lanes[n++] = all[i];
  return n;
}

/* The samples from @from_ms to @to_ms that the beat has. */
static EpSpan
span_of (const EpPointTraces *traces, gdouble from_ms, gdouble to_ms)
{
  const gdouble per_ms = traces->beat->signals->rate_hz / 1000;
  const gdouble zero = traces->source->reference_sample;
  return ep_span_intersect (
      (EpSpan){ llround (zero + from_ms * per_ms), llround (zero + to_ms * per_ms) + 1 },
      (EpSpan){ 0, traces->beat->signals->n_samples });
}

static void
paint_lane (const Sheet *self, const Lane *lane, gdouble top_px, gdouble height_px)
{
  const EpPointTraces *traces = self->traces;
  const gfloat *values = ep_signals_lead (traces->beat->signals, (guint) lane->channel);
  const EpSpan shown = span_of (traces, traces->from_ms, traces->to_ms);
  const gsize n = (gsize) ep_span_length (shown);
  const EpRange range = n > 0 ? ep_range_of_finite (values + shown.start, n) : (EpRange){ 1, 0 };
  const gdouble px_per_mv
      = 0.92 * height_px / MAX ((gdouble) (range.high - range.low), LEAST_LANE_MV);
  const gdouble middle_px = top_px + height_px / 2;
  const gdouble text_px = traces->text_px;
  g_autofree char *name = g_strjoin (" ", lane->role, traces->beat->names[lane->channel], NULL);
  ep_paint_colour (self->cr, lane->colour, 1);
  ep_paint_text (self->cr, 0.5 * text_px, middle_px,
                 (EpTextStyle){ text_px, 0, 0.5, FALSE, (GUTTER_TEXTS - 3.8) * text_px }, name);
  if (range.low > range.high)
    return;
  for (gint64 i = shown.start; i < shown.end; i++) {
    const gdouble time_ms
        = ((gdouble) i - traces->source->reference_sample) * 1000 / traces->beat->signals->rate_hz;
    if (isnan (values[i]))
      cairo_new_sub_path (self->cr);
    else
      cairo_line_to (self->cr, x_of (self, time_ms),
                     middle_px - px_per_mv * (gdouble) (values[i] - (range.low + range.high) / 2));
  }
  cairo_set_line_width (self->cr, text_px / 10);
  cairo_stroke (self->cr);
  const gdouble bar_mv = ep_round_step (0.3 * height_px / px_per_mv);
  g_autofree char *label = g_strdup_printf ("%g mV", bar_mv);
  const gdouble bar_x = self->left_px - 0.4 * text_px;
  ep_paint_colour (self->cr, self->theme->faint, 1);
  ep_paint_line (self->cr, bar_x, middle_px - bar_mv * px_per_mv / 2, bar_x,
                 middle_px + bar_mv * px_per_mv / 2);
  cairo_stroke (self->cr);
  ep_paint_text (self->cr, bar_x - 0.25 * text_px, middle_px,
                 (EpTextStyle){ 0.75 * text_px, 1, 0.5 }, label);
}

/* The window as a lighter ground, and the times under it. */
static void
paint_axis (const Sheet *self)
{
  const EpPointTraces *traces = self->traces;
  const gdouble from_px
      = CLAMP (x_of (self, traces->source->from_ms), self->left_px, self->right_px);
  const gdouble to_px = CLAMP (x_of (self, traces->source->to_ms), self->left_px, self->right_px);
  cairo_rectangle (self->cr, from_px, self->top_px, to_px - from_px,
                   self->bottom_px - self->top_px);
  ep_paint_colour (self->cr, self->theme->grid, 0.55);
  cairo_fill (self->cr);
  const gdouble step_ms = ep_round_step ((traces->to_ms - traces->from_ms) * 5.5 * traces->text_px
                                         / (self->right_px - self->left_px));
  cairo_set_line_width (self->cr, 1);
  for (gint k = (gint) ceil (traces->from_ms / step_ms); k * step_ms <= traces->to_ms; k++) {
    const gdouble x_px = round (x_of (self, k * step_ms)) + 0.5;
    g_autofree char *number = ep_paint_number (k * step_ms, step_ms);
    ep_paint_colour (self->cr, k == 0 ? self->theme->probe : self->theme->faint, 1);
    ep_paint_line (self->cr, x_px, k == 0 ? self->top_px : self->bottom_px, x_px,
                   self->bottom_px + 3);
    cairo_stroke (self->cr);
    ep_paint_text (self->cr, x_px, self->bottom_px + 3,
                   (EpTextStyle){ 0.87 * traces->text_px, 0.5, 0 },
                   k == 0 ? _ ("Reference") : number);
  }
  ep_paint_colour (self->cr, self->theme->faint, 1);
  ep_paint_text (self->cr, 0.5 * traces->text_px, self->bottom_px + 3,
                 (EpTextStyle){ 0.87 * traces->text_px }, _ ("ms; window shaded"));
}

/* Its label stands @before the line or after it, and within the sheet. */
static void
paint_mark (const Sheet *self, const char *name, gdouble time_ms, gboolean stored, gboolean before)
{
  if (isnan (time_ms))
    return;
  const gdouble text_px = self->traces->text_px;
  const gdouble x_px = x_of (self, time_ms);
  const EpTextStyle style = { text_px, 0, 1, !stored };
  g_autofree char *number
      = ep_paint_number (time_ms, stored && time_ms == round (time_ms) ? 1 : 0.1);
  g_autofree char *label = g_strdup_printf ("%s %s ms", name, number);
  const gdouble label_px = ep_paint_text_width (self->cr, style, label) + 0.4 * text_px;
  /* The label that comes first leaves room for the other after it. */
  const gdouble room_px = 10 * text_px;
  const gdouble at_px = CLAMP (x_px, room_px, MAX (self->right_px - room_px, room_px));
  ep_paint_colour (self->cr, stored ? STORED_COLOUR : self->theme->warning, 1);
  ep_paint_text (self->cr, before ? at_px - label_px : at_px + 0.4 * text_px, self->top_px, style,
                 label);
  if (x_px < self->left_px || x_px > self->right_px)
    return;
  cairo_set_dash (self->cr, (gdouble[]){ 0.4 * text_px }, stored ? 1 : 0, 0);
  cairo_set_line_width (self->cr, text_px / 8);
  ep_paint_line (self->cr, x_px, self->top_px, x_px, self->bottom_px);
  cairo_stroke (self->cr);
}

void
ep_point_traces_paint (cairo_t *cr, const EpPointTraces *traces, gdouble width_px,
                       gdouble height_px)
{
  const gdouble text_px = traces->text_px;
  const Sheet self = { cr,
                       traces,
                       ep_theme (TRUE),
                       GUTTER_TEXTS * text_px,
                       width_px - MARGIN_TEXTS * text_px,
                       MARGIN_TEXTS * text_px,
                       height_px - MARGIN_TEXTS * text_px };
  if (self.right_px <= self.left_px || self.bottom_px <= self.top_px)
    return;
  Lane lanes[MOST_LANES];
  const guint n_lanes = choose_lanes (traces, self.theme, lanes);
  gdouble shares = 0;
  for (guint i = 0; i < n_lanes; i++)
    shares += lanes[i].share;
  cairo_save (cr);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  paint_axis (&self);
  gdouble top_px = self.top_px;
  for (guint i = 0; i < n_lanes; i++) {
    const gdouble lane_px = (self.bottom_px - self.top_px) * lanes[i].share / shares;
    paint_lane (&self, &lanes[i], top_px, lane_px);
    top_px += lane_px;
  }
  const gdouble stored_ms = traces->source->stored.lat_ms;
  const gboolean own_first = traces->lat_ms < stored_ms;
  paint_mark (&self, "Epicard", traces->lat_ms, FALSE, own_first);
  paint_mark (&self, traces->stored_name, stored_ms, TRUE, !own_first);
  cairo_restore (cr);
}
