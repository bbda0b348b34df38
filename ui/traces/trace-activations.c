/* Every activation on the traces, where waves take the place of beats. */
#include "ui/kit/overlay.h"
#include "ui/traces/trace-view.h"

/* A cycle gets its figure only where it has room for this many characters. */
#define FIGURE_CHARS 3.2

static const GdkRGBA white = { 1, 1, 1, 1 };
static const GdkRGBA grey = { 0.72f, 0.74f, 0.78f, 1 };
static const GdkRGBA amber = { 1, 0.72f, 0.2f, 1 };
static const GdkRGBA veil = { 1, 1, 1, 0.3f };

static void
draw_lane (const EpTraceView *self, const EpOverlay *overlay, guint lane, gint text_px)
{
  const EpWaveSet *waves = ep_view_waves (self->view);
  const EpBeat *shown = ep_view_beat (self->view);
  const EpSweep *sweep = &self->sweep;
  const guint lead = self->leads[lane];
  const gdouble lane_px = ep_trace_view_lane_px (self);
  const gdouble top_px = ep_headroom_px (self->view) + (lane + 0.03) * lane_px;
  const gdouble tick_px = MIN (0.16 * lane_px, 14);
  const gdouble px_per_ms = waves->per_ms / sweep->samples_per_column / sweep->scale;
  const gdouble end = (gdouble) (sweep->first + sweep->width) * sweep->samples_per_column;
  const gboolean still = ep_view_is_frozen (self->view);
  for (const EpActivation *one
       = ep_wave_set_after (waves, lead, (gdouble) sweep->first * sweep->samples_per_column);
       one != NULL && one->sample < end; one = ep_wave_set_after (waves, lead, one->sample)) {
    const gdouble x_px = ep_sweep_x_px (sweep, one->sample);
    const gboolean mapped
        = still && shown != NULL && shown->is_wave && shown->marks[lead].sample == one->sample;
    const GdkRGBA *colour = one->weak ? &amber : mapped || one->by_hand ? &white : &grey;
    ep_overlay_rect (overlay, colour, x_px - 1.5, top_px, 3, tick_px);
    if (one->by_hand)
      ep_overlay_rect (overlay, colour, x_px - 5.5, top_px, 11, 9);
    if (mapped) {
      ep_overlay_rect (overlay, &veil, x_px - 1, top_px, 2, 0.93 * lane_px);
      ep_overlay_rect (overlay, colour, x_px - 1.5, top_px + 0.93 * lane_px - tick_px, 3, tick_px);
    }
    const gdouble cycle_px = (gdouble) one->cycle_ms * px_per_ms;
    if (still && lane_px >= 2 * text_px && cycle_px >= FIGURE_CHARS * 0.65 * text_px
        && x_px > cycle_px) {
      g_autofree char *text = g_strdup_printf ("%.0f", (gdouble) one->cycle_ms);
      ep_overlay_text (overlay, &grey, text, text_px, x_px - cycle_px / 2, top_px - 2, 0.5);
    }
  }
}

void
ep_trace_view_draw_activations (EpTraceView *self, GtkSnapshot *snapshot, gint text_px)
{
  const EpOverlay overlay = { GTK_WIDGET (self), snapshot };
  for (guint lane = 0; ep_trace_view_shows_activations (self) && lane < self->n_lanes; lane++)
    draw_lane (self, &overlay, lane, text_px - 3);
}

gdouble
ep_trace_view_activation_near (const EpTraceView *self, guint lane, gdouble x_px)
{
  const EpActivation *one = ep_wave_set_nearest (ep_view_waves (self->view), self->leads[lane],
                                                 ep_sweep_sample (&self->sweep, x_px));
  return one != NULL ? one->sample : (gdouble) NAN;
}
