/* The QRS lasts for as long as the vector keeps moving, however slowly; its edges are then placed
 * at the corners of the vector's path. A threshold on slope alone would cut off a delta wave, or
 * the slow end of a bundle branch block. */
#include "dsp/order.h"
#include "ep-study/delineation.h"

/* Fitted to the tuning patients of docs/accuracy.md. Speeds are in mV/ms. */
static const struct {
  gdouble near_ms, longest_half_ms, calm_ms, outside_ms, inside_ms, st_ms, end_outside_ms,
      least_contrast, fast_share, onset_share, onset_speed, end_share, end_speed, over_rest,
      over_st, onset_mv, end_mv, over_noise, spike_ms, latency_ms, paced_mv, returned, blur_ms,
      slow_share, stays_away, pr_ms, over_pr, broad_ms, growth, broad_mv, onset_returned;
} params = {
  .near_ms = 70,          /* the steepest part lies within this of the reference, */
  .longest_half_ms = 200, /* and neither edge further than this */
  .least_contrast = 3.5,  /* times the speed at rest, for there to be a QRS */
  .fast_share = 0.5,      /* of the top speed is surely within the QRS */
  .onset_share = 0.035,   /* the QRS has begun at this share of the top speed */
  .onset_speed = 0.001,   /* plus this, */
  .end_share = 0.047,     /* and ended under this share */
  .end_speed = 0.001,     /* plus this; */
  .over_rest = 3.4,       /* but never under so many times the speed at rest, */
  .over_st = 2,           /* or in the ST segment, */
  .st_ms = 220,           /* which starts within this of the reference */
  .over_pr = 1,           /* or before it, */
  .pr_ms = 110,           /* within this of its fast part */
  .broad_ms = 135,        /* a QRS that has lasted this long ends at a higher speed, */
  .growth = 0.005,        /* by this share of the top one for each ms: its T wave is steep too */
  .broad_mv = 0.3,        /* and its last corner is fitted this far in */
  .onset_returned
  = 0.12,             /* before the QRS, a vector within this share of its height has come back; */
  .returned = 0.05,   /* after it, one within this; */
  .slow_share = 0.3,  /* if it then stays under this share of the top speed */
  .stays_away = 0.75, /* and at this share of how far it got; */
  .blur_ms = 16,      /* the speed shows a change this much early and late */
  .calm_ms = 4.8,     /* so long a standstill is no notch */
  .outside_ms = 34,   /* the first corner is fitted from this before the rough onset */
  .onset_mv = 0.035,  /* to where the vector has moved this far, */
  .over_noise = 2.9,  /* or so many times the noise, */
  .inside_ms = 50,    /* but no further than this; */
  .end_outside_ms = 55, /* the last likewise, with this */
  .end_mv = 0.092,      /* and this */
  .spike_ms = 2,        /* a paced QRS starts from this after its stimulus */
  .latency_ms = 90,     /* to this, */
  .paced_mv = 0.15,     /* and its corner is fitted until it has moved this far */
};

/* Walks from @start towards @limit for as long as the speed is mostly over @least, which from
 * @broad on grows by @growth at each step. Returns the last such place, or -1 where no calm comes.
 */
static gint64
walk (const EpEcg *ecg, gint64 start, gint64 limit, gdouble least, gint64 broad, gdouble growth)
{
  const gint64 way = limit > start ? 1 : -1;
  gint64 last = start;
  gdouble calm = 0;
  for (gint64 i = start; i != limit; i += way) {
    least += i > broad ? growth : 0;
    calm = MAX (calm + MAX (1 - (gdouble) ecg->speed[i] / least, -1), 0);
    last = calm == 0 ? i : last;
    if (calm >= params.calm_ms * ecg->per_ms / 2)
      return last;
  }
  return -1;
}

/* The corner near the rough @edge. The QRS lies @inwards of it, 1 or -1. */
static gdouble
refine (const EpEcg *ecg, gint64 edge, gint64 inwards, gdouble outside_ms, gdouble depth_mv)
{
  const gint64 base = edge - inwards * ep_ecg_length (ecg, outside_ms / 3);
  depth_mv = MAX (depth_mv, params.over_noise * (gdouble) ecg->noise_mv);
  gint64 depth = ep_ecg_length (ecg, params.calm_ms / 2);
  while (depth < ep_ecg_length (ecg, params.inside_ms)
         && (gdouble) ep_ecg_distance_mv (ecg, base, edge + inwards * depth, TRUE) < depth_mv)
    depth++;
  const gint64 outer = edge - inwards * ep_ecg_length (ecg, outside_ms);
  const gint64 inner = edge + inwards * (depth + 1);
  return ep_ecg_sample (
      ecg, ep_ecg_corner (ecg, (EpSpan){ MIN (outer, inner), MAX (outer, inner) + 1 }));
}

/* A P or T wave may touch the QRS. The vector then comes back to its level at @base, on the other
 * side of the QRS, and sets out again slowly. Returns where, between @inner and @outer; or -1. */
static gint64
find_return (const EpEcg *ecg, gint64 base, gint64 inner, gint64 outer, gdouble top)
{
  const gint64 way = inner > base ? 1 : -1;
  gdouble height_mv = 0;
  for (gint64 i = base; i != inner; i += way)
    height_mv = MAX (height_mv, (gdouble) ep_ecg_distance_mv (ecg, base, i, FALSE));
  const gdouble outer_mv = ep_ecg_distance_mv (ecg, base, outer, FALSE);
  const gint64 blur = way * ep_ecg_length (ecg, params.blur_ms);
  gint64 nearest = -1;
  gdouble nearest_mv = MIN ((way > 0 ? params.returned : params.onset_returned) * height_mv,
                            params.stays_away * outer_mv);
  for (gint64 i = outer - blur;
       (i - inner) * way >= 0 && (gdouble) ecg->speed[i + blur] < params.slow_share * top;
       i -= way) {
    const gdouble distance_mv = ep_ecg_distance_mv (ecg, base, i, TRUE);
    if (params.stays_away * (gdouble) ep_ecg_distance_mv (ecg, base, i + blur, FALSE) > outer_mv)
      break;
    nearest = distance_mv < nearest_mv ? i : nearest;
    nearest_mv = MIN (nearest_mv, distance_mv);
  }
  return nearest;
}

EpQrs
ep_find_qrs (const EpEcg *ecg, gdouble beat_sample, gdouble from)
{
  EpQrs qrs = { NAN, NAN };
  const gdouble ms = ecg->tracing->per_ms;
  const gint64 first = ep_ecg_position (ecg, MAX (from, beat_sample - params.longest_half_ms * ms));
  const gint64 last = ep_ecg_position (ecg, beat_sample + params.longest_half_ms * ms);
  EpSpan fast = { MAX (ep_ecg_position (ecg, beat_sample - params.near_ms * ms), first),
                  ep_ecg_position (ecg, beat_sample + params.near_ms * ms) };
  if (ep_span_length (fast) == 0)
    return qrs;
  const gdouble top = ep_range (ecg->speed + fast.start, (gsize) ep_span_length (fast)).high;
  const gdouble rest = ecg->rest;
  if (!(top > params.least_contrast * rest))
    return qrs;
  /* The walks start outside the summit, where the vector may stand still for a moment. */
  while ((gdouble) ecg->speed[fast.start] < params.fast_share * top)
    fast.start++;
  while ((gdouble) ecg->speed[fast.end - 1] < params.fast_share * top)
    fast.end--;
  const gint64 st_end = ep_ecg_position (ecg, beat_sample + params.st_ms * ms) + 1;
  const gdouble st = ep_range (ecg->speed + fast.end - 1, (gsize) (st_end - fast.end + 1)).low;
  const gint64 pr_start = MAX (fast.start - ep_ecg_length (ecg, params.pr_ms), first);
  const gdouble pr = ep_range (ecg->speed + pr_start, (gsize) (fast.start - pr_start + 1)).low;
  const gint64 onset
      = walk (ecg, fast.start, first,
              MAX (params.onset_share * top + params.onset_speed + params.over_pr * pr,
                   params.over_rest * rest),
              G_MAXINT64, 0);
  const gint64 broad = (onset >= 0 ? onset : fast.start) + ep_ecg_length (ecg, params.broad_ms);
  const gint64 end = walk (ecg, fast.end - 1, last,
                           MAX (params.end_share * top + params.end_speed + params.over_st * st,
                                params.over_rest * rest),
                           broad, params.growth * top / ecg->per_ms);
  const gint64 later_onset
      = end >= 0 ? find_return (ecg, end, fast.start, onset >= 0 ? onset : first, top) : -1;
  const gint64 sooner_end = onset >= 0 ? find_return (ecg, MAX (onset, later_onset), fast.end - 1,
                                                      end >= 0 ? end : last, top)
                                       : -1;
  if (later_onset >= 0)
    qrs.onset = refine (ecg, later_onset, 1, params.blur_ms, params.end_mv);
  else if (onset >= 0)
    qrs.onset = refine (ecg, onset, 1, params.outside_ms, params.onset_mv);
  if (sooner_end >= 0)
    qrs.end = refine (ecg, sooner_end, -1, params.blur_ms, params.end_mv);
  else if (end > broad + ep_ecg_length (ecg, params.blur_ms))
    qrs.end = refine (ecg, end, -1, params.blur_ms, params.broad_mv);
  else if (end >= 0)
    qrs.end = refine (ecg, end, -1, params.end_outside_ms, params.end_mv);
  return qrs;
}

gdouble
ep_find_paced_onset (const EpEcg *ecg, gdouble stimulus_sample)
{
  const gint64 start
      = ep_ecg_position (ecg, stimulus_sample + params.spike_ms * ecg->tracing->per_ms);
  const gint64 base
      = ep_ecg_position (ecg, stimulus_sample - params.calm_ms * ecg->tracing->per_ms);
  /* The spike may ring, so the vector must have left the baseline for good. */
  gint64 end = MIN (start + ep_ecg_length (ecg, params.latency_ms), ecg->known.end - 1);
  while (end > start + ep_ecg_length (ecg, params.inside_ms / 3)
         && (gdouble) ep_ecg_distance_mv (ecg, base, end - 1, FALSE) > params.paced_mv)
    end--;
  return ep_ecg_sample (ecg, ep_ecg_corner (ecg, (EpSpan){ start, end }));
}
