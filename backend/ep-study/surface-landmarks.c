/* The QRS and the P wave, over all surface leads together. */
#include "dsp/order.h"
#include "dsp/series.h"
#include "ep-study/landmarks.h"

#define ONSET_SHARE 0.09F
#define END_SHARE 0.12F
#define CALM_MS 12.0
#define MOST_BLUR 3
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
typedef struct {
  gfloat *values;
  gfloat base;  /* between the waves */
  gfloat noise; /* what noise alone seldom passes */
  gfloat top;   /* near the beat */
} Speed;

/* The deviation of the noise in @slopes, from how those differ that share no sample. */
static gfloat
noise_of (const gfloat *slopes, EpSpan known, guint apart)
{
  const gint64 n = ep_span_length (known) - apart;
  g_autofree gfloat *changes = g_new (gfloat, (gsize) MAX (n, 1));
  for (gint64 i = 0; i < n; i++)
    changes[i] = fabsf (slopes[known.start + i + apart] - slopes[known.start + i]);
  /* The lower quartile, which the waves hardly move, is 0.45 deviations. */
  return n > 0 ? ep_quantile (changes, (guint) n, 0.25) / 0.45F : 0;
}

/* Slopes are taken over @blur times the least time. */
static Speed
spatial_speed (const EpTracing *tracing, EpSpan near, gdouble blur)
{
  const guint n = tracing->signals->n_samples;
  const guint n_leads = ep_catheters_count (&tracing->catheters, EP_ROLE_SURFACE);
  const guint apart = MAX (reach_of (tracing, 2 * blur), 1);
  const guint reach = reach_of (tracing, 1.4 * blur);
  const EpSpan known = { position_of (tracing, -INFINITY), position_of (tracing, INFINITY) };
  Speed speed = { g_new0 (gfloat, n) };
  g_autofree gfloat *values = g_new (gfloat, n);
  g_autofree gfloat *slopes = g_new0 (gfloat, n);
  for (guint lead = 0; lead < n_leads; lead++) {
    memcpy (values, ep_signals_lead (tracing->signals, lead), n * sizeof *values);
    ep_smooth (values, n, reach);
    for (guint i = apart; i + apart < n; i++) {
      slopes[i] = values[i + apart] - values[i - apart];
      speed.values[i] += slopes[i] * slopes[i];
    }
    speed.noise = hypotf (speed.noise, noise_of (slopes, known, 2 * (apart + reach) + 1));
  }
  for (guint i = 0; i < n; i++)
    values[i] = speed.values[i] = sqrtf (speed.values[i]);
  speed.noise *= 1 + 2.2F / sqrtf ((gfloat) n_leads);
  speed.base = ep_quantile (values + known.start, (guint) ep_span_length (known), 0.25);
  speed.top = ep_range (speed.values + near.start, (gsize) ep_span_length (near)).high;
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
  const EpSpan near
      = ep_span_intersect ((EpSpan){ position_of (tracing, beat_sample - 60 * tracing->per_ms),
                                     position_of (tracing, beat_sample + 60 * tracing->per_ms) },
                           (EpSpan){ first, last });
  if (ep_catheters_count (&tracing->catheters, EP_ROLE_SURFACE) == 0 || ep_span_length (near) == 0)
    return;
  /* Noise that would pass for the edge of the QRS is blurred away, at some cost in sharpness. */
  Speed speed = spatial_speed (tracing, near, 1);
  for (guint blur = 2; blur <= MOST_BLUR && speed.noise > speed.base + ONSET_SHARE * speed.top;
       blur++) {
    g_free (speed.values);
    speed = spatial_speed (tracing, near, blur);
  }
  g_autofree gfloat *values = speed.values;
  if (!(speed.top > 4 * speed.base) || !(speed.top > 0))
    return;
  /* The walks start outside the summit, where the vector may stand still for a moment. */
  EpSpan fast = near;
  while (values[fast.start] < 0.5F * speed.top)
    fast.start++;
  while (values[fast.end - 1] < 0.5F * speed.top)
    fast.end--;
  const gfloat noise = 2.5F * speed.base;
  *onset = walk (tracing, values, fast.start, first,
                 MAX (speed.base + ONSET_SHARE * speed.top, noise));
  *end
      = walk (tracing, values, fast.end - 1, last, MAX (speed.base + END_SHARE * speed.top, noise));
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
