/* The P wave is the bulge of the vector's path before the QRS, and starts at the corner before
 * that.
 */
#include "ep-study/delineation.h"

/* Fitted to the tuning patients of docs/accuracy.md. */
static const struct {
  gdouble longest_pr_ms, half_ms, qrs_clear_ms, least_half_ms, least_mv, over_noise, a_before_ms,
      a_after_ms, base_ms, rise, before_ms, least_before_ms, length_ms, slack_ms, like,
      flutter_like, fastest_flutter_ms, slowest_flutter_ms, earlier;
} params = {
  .longest_pr_ms = 400,      /* of a first-degree block */
  .half_ms = 55,             /* its height is taken against the level this far to each side, */
  .least_half_ms = 25,       /* or at least this far, */
  .qrs_clear_ms = 12,        /* keeping this clear of the QRS; */
  .least_mv = 0.015,         /* it must reach this, */
  .over_noise = 0.7,         /* and this many times the noise */
  .earlier = 1.2,            /* times as tall an earlier wave must be, to be the P wave instead */
  .a_before_ms = 30,         /* its top lies from this before the A on a catheter */
  .a_after_ms = 60,          /* to this after it */
  .base_ms = 85,             /* its rise is measured from this before its top; */
  .rise = 0.78,              /* the corner is fitted up to this share of it, */
  .before_ms = 85,           /* from this before its top, */
  .least_before_ms = 60,     /* of which this much must be free of the T wave */
  .length_ms = 120,          /* so much of it is compared with the beat before, */
  .slack_ms = 24,            /* moved by up to this, */
  .like = 0.65,              /* and must be this like it */
  .flutter_like = 0.7,       /* a wave that is this like one */
  .fastest_flutter_ms = 160, /* from this */
  .slowest_flutter_ms = 300, /* to this earlier is flutter */
};

gdouble
ep_find_p (const EpEcg *ecg, gdouble qrs_onset, gdouble from, gdouble a_sample)
{
  const gdouble ms = ecg->tracing->per_ms;
  const gint64 half = ep_ecg_length (ecg, params.half_ms);
  const gint64 first = ep_ecg_position (ecg, from);
  const gint64 last = ep_ecg_position (ecg, qrs_onset - params.qrs_clear_ms * ms);
  const gint64 start
      = MAX (first + ep_ecg_length (ecg, params.least_before_ms),
             ep_ecg_position (ecg, isnan (a_sample)
                                       ? qrs_onset - (params.longest_pr_ms - params.half_ms) * ms
                                       : a_sample - params.a_before_ms * ms));
  const gint64 end
      = MIN (last - ep_ecg_length (ecg, params.least_half_ms),
             ep_ecg_position (ecg, fmin (a_sample + params.a_after_ms * ms, qrs_onset)));
  gint64 top = -1;
  gdouble height_mv = MAX (params.least_mv, params.over_noise * (gdouble) ecg->noise_mv);
  for (gint64 i = end; i >= start; i--) {
    const gdouble own_mv = ep_ecg_bulge_mv (ecg, i - half, i, MIN (i + half, last));
    if (own_mv > height_mv * (top - i > 2 * half ? params.earlier : 1)) {
      top = i;
      height_mv = own_mv;
    }
  }
  if (top < 0 || (top == start && isnan (a_sample)))
    return NAN;
  const gint64 base = MAX (top - ep_ecg_length (ecg, params.base_ms), first);
  const gdouble rise_mv = params.rise * (gdouble) ep_ecg_distance_mv (ecg, base, top, FALSE);
  gint64 risen = base;
  while (risen < top && (gdouble) ep_ecg_distance_mv (ecg, base, risen, FALSE) < rise_mv)
    risen++;
  const gdouble onset = ep_ecg_sample (
      ecg, ep_ecg_corner (ecg, (EpSpan){ MAX (top - ep_ecg_length (ecg, params.before_ms), first),
                                         risen + 1 }));
  return onset >= a_sample ? (gdouble) NAN : onset;
}

static gdouble
best_likeness (const EpEcg *ecg, EpSpan span, gint64 shortest, gint64 longest)
{
  gfloat best = 0;
  for (gint64 lag = shortest; lag <= longest; lag += ep_ecg_length (ecg, params.slack_ms / 6))
    best = fmaxf (best, ep_ecg_likeness (ecg, span, lag));
  return best;
}

gboolean
ep_p_repeats (const EpEcg *ecg, gdouble p_onset, gdouble qrs_onset, gdouble lag)
{
  const gdouble ms = ecg->tracing->per_ms;
  const gint64 slack = ep_ecg_length (ecg, params.slack_ms);
  const gint64 back = llround (lag / ecg->tracing->signals->stride);
  const EpSpan wave = { ep_ecg_position (ecg, p_onset - params.slack_ms * ms),
                        ep_ecg_position (ecg, MIN (p_onset + params.length_ms * ms,
                                                   qrs_onset - params.qrs_clear_ms * ms)) };
  return best_likeness (ecg, wave, back - slack, back + slack) > params.like
         && best_likeness (ecg, wave, ep_ecg_length (ecg, params.fastest_flutter_ms),
                           MIN (ep_ecg_length (ecg, params.slowest_flutter_ms), back - 2 * slack))
                < params.flutter_like;
}
