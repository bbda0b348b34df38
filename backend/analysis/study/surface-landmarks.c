/* The QRS and the P wave, over all surface leads together. */
#include "analysis/study/landmarks.h"
#include "dsp/order.h"
#include "dsp/series.h"

#define ONSET_SHARE 0.09F
#define END_SHARE 0.12F
#define CALM_MS 12.0
#define LEAST_P_MV 0.03

static gint64
position_of (const EpTracing *tracing, gdouble sample)
{
  const gdouble known
      = CLAMP (sample, (gdouble) tracing->known.start, (gdouble) tracing->known.end - 1);
  return (gint64) CLAMP (round (ep_signals_position (tracing->signals, 0, known)), 0,
                         tracing->signals->n_samples - 1.0);
}

static guint
reach_of (const EpTracing *tracing, gdouble ms)
{
  return (guint) lround (ms * tracing->per_ms / tracing->signals->stride);
}

/* How fast the heart's vector moves. */
static gfloat *
spatial_speed (const EpTracing *tracing)
{
  const guint n = tracing->signals->n_samples;
  const guint apart = MAX (reach_of (tracing, 2), 1);
  gfloat *speed = g_new0 (gfloat, n);
  g_autofree gfloat *values = g_new (gfloat, n);
  for (guint lead = 0; lead < tracing->catheters.first[EP_ROLE_SURFACE + 1]; lead++) {
    memcpy (values, ep_signals_lead (tracing->signals, lead), n * sizeof *values);
    ep_smooth (values, n, reach_of (tracing, 1.4));
    for (guint i = apart; i + apart < n; i++)
      speed[i] += (values[i + apart] - values[i - apart]) * (values[i + apart] - values[i - apart]);
  }
  for (guint i = 0; i < n; i++)
    speed[i] = sqrtf (speed[i]);
  return speed;
}

/* Walks from @start towards @limit, and returns the last fast sample before a calm, or NaN. */
static gdouble
walk (const EpTracing *tracing, const gfloat *speed, gint64 start, gint64 limit, gfloat least)
{
  const gint64 way = limit > start ? 1 : -1;
  const gint64 calm = MAX (reach_of (tracing, CALM_MS), 2);
  gint64 last = start;
  for (gint64 i = start; i != limit; i += way) {
    last = speed[i] > least ? i : last;
    if ((i - last) * way >= calm)
      return ep_signals_sample (tracing->signals, 0, (gdouble) last);
  }
  return NAN;
}

void
ep_find_qrs (const EpTracing *tracing, gdouble beat_sample, gdouble from, gdouble to,
             gdouble *onset, gdouble *end)
{
  *onset = *end = NAN;
  const gint64 first = position_of (tracing, from);
  const gint64 last = position_of (tracing, to);
  const gint64 known = position_of (tracing, -INFINITY);
  const guint n_known = (guint) (position_of (tracing, INFINITY) - known);
  if (ep_catheters_count (&tracing->catheters, EP_ROLE_SURFACE) == 0 || last <= first)
    return;
  g_autofree gfloat *speed = spatial_speed (tracing);
  g_autofree gfloat *copy = g_memdup2 (speed + known, n_known * sizeof *speed);
  const gfloat base = ep_quantile (copy, n_known, 0.25);
  const EpSpan near
      = ep_span_intersect ((EpSpan){ position_of (tracing, beat_sample - 60 * tracing->per_ms),
                                     position_of (tracing, beat_sample + 60 * tracing->per_ms) },
                           (EpSpan){ first, last });
  const gfloat top = ep_span_length (near) > 0
                         ? ep_range (speed + near.start, (gsize) ep_span_length (near)).high
                         : 0;
  if (!(top > 4 * base) || !(top > 0))
    return;
  /* The walks start outside the summit, where the vector may stand still for a moment. */
  EpSpan fast = near;
  while (speed[fast.start] < 0.5F * top)
    fast.start++;
  while (speed[fast.end - 1] < 0.5F * top)
    fast.end--;
  const gfloat noise = 2.5F * base;
  *onset = walk (tracing, speed, fast.start, first, MAX (base + ONSET_SHARE * top, noise));
  *end = walk (tracing, speed, fast.end - 1, last, MAX (base + END_SHARE * top, noise));
}

/* The squared error left by the best line that is level up to @knee and straight after it. */
static gdouble
hinge_error (const gfloat *values, guint n, guint knee)
{
  gdouble x_sum = 0, xx = 0, y_sum = 0, yy = 0, xy = 0;
  for (guint i = 0; i < n; i++) {
    const gdouble x = i > knee ? i - knee : 0;
    const gdouble y = values[i];
    x_sum += x;
    xx += x * x;
    y_sum += y;
    yy += y * y;
    xy += x * y;
  }
  xy -= x_sum * y_sum / n;
  return yy - y_sum * y_sum / n - xy * xy / (xx - x_sum * x_sum / n);
}

gdouble
ep_find_p (const EpTracing *tracing, gdouble a_sample, gdouble from)
{
  const gdouble start_sample = a_sample - 110 * tracing->per_ms;
  const guint n_leads = ep_catheters_count (&tracing->catheters, EP_ROLE_SURFACE);
  const gint64 start = position_of (tracing, start_sample);
  const gint64 end = position_of (tracing, a_sample + 20 * tracing->per_ms);
  const guint mains = MAX (reach_of (tracing, 20), 1);
  if (!(start_sample >= MAX (from, (gdouble) tracing->known.start)) || end - start < 4 * mains)
    return NAN;
  /* The leads are projected on the direction that the wave has taken by the end. */
  const guint n = (guint) (end - start);
  g_autofree gfloat *along = g_new0 (gfloat, n);
  gdouble length = 0;
  for (guint lead = 0; lead < n_leads; lead++) {
    const gfloat *values = ep_signals_lead (tracing->signals, lead) + start;
    const gdouble level = ep_mean (values, mains);
    const gdouble rise = ep_mean (values + n - mains, mains) - level;
    length += rise * rise;
    for (guint i = 0; i < n; i++)
      along[i] += (gfloat) (rise * ((gdouble) values[i] - level));
  }
  if (!(length > LEAST_P_MV * LEAST_P_MV * n_leads))
    return NAN;
  guint n_rising = mains;
  while (n_rising < n
         && ep_mean (along + n_rising - mains / 2, MIN (mains, n - n_rising + mains / 2))
                < 0.7 * length)
    n_rising++;
  guint knee = 0;
  gdouble least = INFINITY;
  for (guint i = 0; i + 2 < n_rising; i++) {
    const gdouble left = hinge_error (along, n_rising, i);
    knee = left < least ? i : knee;
    least = MIN (least, left);
  }
  const gdouble onset = ep_signals_sample (tracing->signals, 0, (gdouble) start + knee);
  return knee >= mains && onset < a_sample && sqrt (least / n_rising) < 0.15 * length
             ? onset
             : (gdouble) NAN;
}
