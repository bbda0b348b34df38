/* The T wave ends where its last flank meets the baseline. */
#include "dsp/order.h"
#include "ep-study/delineation.h"

/* Fitted to the tuning patients of docs/accuracy.md. */
static const struct {
  gdouble st_ms, half_ms, latest_ms, latest_root_ms, usual_cycle_ms, next_share, next_clear_ms,
      least_mv, over_noise, flank_ms, later_flank, over_rest, after_share, shortest_ms,
      least_after_ms, late_ms;
} params = {
  .st_ms = 40, /* its top comes no sooner than this after the QRS, */
  .latest_root_ms
  = 500,            /* and no later after its onset than this times the root of the cycle in s, */
  .latest_ms = 560, /* or than this */
  .usual_cycle_ms = 900, /* stands in where the cycle is unknown */
  .half_ms = 100,        /* its height is taken against the level this far to each side, */
  .least_mv = 0.02,      /* and must reach this, */
  .over_noise = 1,       /* and this many times the noise */
  .next_share = 0.6,     /* of the top speed of this QRS marks the next, */
  .next_clear_ms = 45,   /* which starts about this much sooner */
  .flank_ms = 100,       /* its last flank is steepest within this of the top, */
  .later_flank = 0.91,   /* or is a later one with this share of that speed */
  .over_rest = 1.3,      /* times the speed at rest is no part of its way */
  .after_share = 0.5, /* a late flank is slow too: its foot is sought over this share of the time */
  .shortest_ms = 92,  /* by which it comes later than this after the start of the QRS, */
  .least_after_ms = 30, /* of which this much must be free of the next QRS */
  .late_ms = 0,         /* cardiologists put the end this much after the foot */
};

/* Where the next QRS starts, or else where the signal ends. */
static gint64
find_limit (const EpEcg *ecg, EpSpan qrs)
{
  const gdouble top = ep_range (ecg->speed + qrs.start, (gsize) ep_span_length (qrs)).high;
  const gint64 clear = ep_ecg_length (ecg, params.next_clear_ms);
  const gint64 soonest = qrs.end + ep_ecg_length (ecg, params.st_ms + params.half_ms);
  for (gint64 i = soonest; i < ecg->known.end; i++)
    /* Beside a broad QRS a T wave may be as steep, but it is not as sharp. */
    if ((gdouble) ecg->speed[i] > params.next_share * top
        && (gdouble) ep_ecg_bulge_mv (ecg, i - clear / 2, i, i + clear / 2)
               > params.next_share * top * params.next_clear_ms / 6)
      return i - clear;
  return ecg->known.end - 1;
}

/* Where the flank at the start of @fall levels off: the place that makes the largest trapezium with
 * the flank and the end of @fall. The height is the way that the vector has gone, which turns as
 * one lead after another comes to rest. */
static gint64
find_foot (const EpEcg *ecg, EpSpan fall)
{
  gint64 foot = fall.start;
  gdouble fallen = 0;
  gdouble largest = 0;
  for (gint64 i = fall.start; i < fall.end; i++) {
    fallen += (gdouble) ecg->speed[i]
              - MIN (params.over_rest * (gdouble) ecg->rest, (gdouble) ecg->speed[fall.start] / 2);
    const gdouble area = fallen * (gdouble) (2 * fall.end - i - fall.start);
    foot = area > largest ? i : foot;
    largest = MAX (largest, area);
  }
  return foot;
}

gdouble
ep_find_t_end (const EpEcg *ecg, EpQrs qrs, gdouble cycle_ms)
{
  if (!(qrs.end > qrs.onset))
    return NAN;
  const EpSpan complex = { ep_ecg_position (ecg, qrs.onset), ep_ecg_position (ecg, qrs.end) + 1 };
  const gint64 limit = find_limit (ecg, complex);
  const gint64 half = ep_ecg_length (ecg, params.half_ms);
  const gint64 clear = complex.end + ep_ecg_length (ecg, params.st_ms / 3);
  const gdouble latest_ms = MIN (
      params.latest_ms,
      params.latest_root_ms * sqrt ((cycle_ms > 0 ? cycle_ms : params.usual_cycle_ms) / 1000));
  gint64 top = -1;
  gdouble height_mv = MAX (params.least_mv, params.over_noise * (gdouble) ecg->noise_mv);
  for (gint64 i = complex.end + ep_ecg_length (ecg, params.st_ms);
       i < MIN (complex.start + ep_ecg_length (ecg, latest_ms), limit); i++) {
    const gdouble own_mv = ep_ecg_bulge_mv (ecg, MAX (i - half, clear), i, MIN (i + half, limit));
    top = own_mv > height_mv ? i : top;
    height_mv = MAX (height_mv, own_mv);
  }
  if (top < 0)
    return NAN;
  gint64 flank = top;
  for (gint64 i = top; i < MIN (top + ep_ecg_length (ecg, params.flank_ms), limit); i++)
    if (ecg->speed[i] > ecg->speed[flank]
        || (ecg->speed[i] > ecg->speed[i - 1] && ecg->speed[i] >= ecg->speed[i + 1]
            && (gdouble) ecg->speed[i] > params.later_flank * (gdouble) ecg->speed[flank]
            && i < top + half))
      flank = i;
  const gdouble after_ms
      = params.after_share
        * MAX ((gdouble) (flank - complex.start) / ecg->per_ms - params.shortest_ms,
               params.shortest_ms / 2);
  const EpSpan fall = { flank, MIN (flank + ep_ecg_length (ecg, after_ms), limit) };
  return ep_span_length (fall) >= ep_ecg_length (ecg, params.least_after_ms)
             ? ep_ecg_sample (ecg, (gdouble) find_foot (ecg, fall) + params.late_ms * ecg->per_ms)
             : (gdouble) NAN;
}
