/* Where samples, leads and landmarks lie in the view of the traces. */
#include "ui/traces/trace-view.h"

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
  const EpSetup *setup = ep_view_setup (self->view);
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
