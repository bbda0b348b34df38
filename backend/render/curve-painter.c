#include "render/curve-painter.h"

#include "render/chart.h"

void
ep_curve_paint (cairo_t *cr, const EpCurve *curve, gboolean dark, gdouble width_px,
                gdouble height_px)
{
  enum { CONDUCTED, BLOCKED, NOT_CAPTURED, N_SERIES };
  EpChartPoint points[N_SERIES][EP_MAX_CURVE_POINTS];
  EpChartSeries series[N_SERIES] = { { NULL, points[CONDUCTED], 0, TRUE, TRUE },
                                     { NULL, points[BLOCKED], 0, FALSE, TRUE },
                                     { NULL, points[NOT_CAPTURED], 0, FALSE, TRUE } };
  gboolean to_his = FALSE;
  /* What is not conducted lies on the axis. */
  for (guint i = 0; i < curve->n_points; i++) {
    const EpCurvePoint *point = &curve->points[i];
    const guint kind = point->conducted ? CONDUCTED : point->captured ? BLOCKED : NOT_CAPTURED;
    to_his = to_his || point->to_his;
    points[kind][series[kind].n_points++]
        = (EpChartPoint){ point->coupling_ms, point->conducted ? point->conduction_ms : 0 };
  }
  series[BLOCKED].name = series[BLOCKED].n_points > 0 ? _ ("block") : NULL;
  series[NOT_CAPTURED].name = series[NOT_CAPTURED].n_points > 0 ? _ ("no capture") : NULL;
  g_autofree char *x_label = g_strdup_printf (_ ("S1-S2 (ms), at S1 %.0f"), curve->drive_ms);
  const EpChart chart = { x_label,
                          curve->ventricular ? _ ("S2 to A (ms)")
                          : to_his           ? _ ("AH of S2 (ms)")
                                             : _ ("S2 to QRS (ms)"),
                          series, N_SERIES, dark };
  ep_chart_paint (cr, &chart, width_px, height_px);
}
