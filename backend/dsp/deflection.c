#include "dsp/deflection.h"

#include "dsp/order.h"

#define MAX_HALF 24
#define N_BLOCKS 32
#define MAX_PEAKS 32
#define SKIP 32

/* Marks a sample that may not be scored. It is no deflection, and hides the foot of any beside it.
 */
#define BLANK (-G_MAXFLOAT)
/* The same beyond an end of the recording, where a deflection may well go on. */
#define BEYOND (-G_MAXFLOAT / 2)

/* Where no origin is given, a number was found by trial on the recordings of docs/accuracy.md. */
static const struct {
  gdouble sharp_ms, broad_ms, kernel_reach, quiet_quantile, distinct_ms;
  gfloat clear, dip, least_peak, large, large_over_noise, busy_mv, busy_over_rough;
} params = {
  .sharp_ms = 0.6,        /* the deviation of the Gaussian that slopes are taken through */
  .broad_ms = 2,          /* and of the one for weak signals, */
  .clear = 12,            /* whose slopes are under this many times the noise */
  .kernel_reach = 2.6,    /* deviations to each side hold 99 % of a Gaussian */
  .quiet_quantile = 0.25, /* of the blocks hold nothing but noise */
  .dip = 0.75F,           /* a deflection falls to this share of its score on both sides */
  .least_peak = 0.2F,     /* share of the best score that is worth a look */
  .distinct_ms = 10,      /* deflections this far apart are separate ones, */
  .large = 0.4F,          /* and count where they have this share of the best score */
  .large_over_noise = 5,  /* and this many times the noise */
  .busy_mv = 0.5F,        /* with no baseline, a lead of this range is an electrogram */
  .busy_over_rough = 15,  /* if that is also this many times its roughness over 1 ms */
};

void
ep_scorer_init (EpScorer *self, guint n_samples, gdouble rate_hz)
{
  *self = (EpScorer){ n_samples, rate_hz, NULL, g_new (gfloat, n_samples + 1),
                      g_new (gfloat, n_samples + 1) };
}

void
ep_scorer_clear (EpScorer *self)
{
  g_clear_pointer (&self->scores, g_free);
  g_clear_pointer (&self->spare, g_free);
}

EP_VECTORISED static void
add_tap (gfloat *restrict scores, const gfloat *restrict early, const gfloat *restrict late,
         gfloat weight, gsize n)
{
  for (gsize i = 0; i < n; i++)
    scores[i] += weight * (early[i] - late[i]);
}

EP_VECTORISED static void
rectify (gfloat *restrict out, const gfloat *restrict in, gfloat level, gsize n)
{
  for (gsize i = 0; i < n; i++)
    out[i] = fabsf (in[i] - level);
}

/* The fall of the values in mV/ms. Returns how far the kernel reaches. */
static gint64
take_slope (EpScorer *self, EpSpan known, gdouble deviation_ms)
{
  const gdouble deviation = deviation_ms * self->rate_hz / 1000;
  const gint64 half = (gint64) CLAMP (params.kernel_reach * deviation + 0.5, 1, MAX_HALF);
  gdouble weights[MAX_HALF + 1];
  gdouble total = 0;
  for (gint64 k = 1; k <= half; k++) {
    weights[k] = (gdouble) k * exp ((gdouble) (1 - k * k) / (2 * deviation * deviation));
    total += 2 * (gdouble) k * weights[k];
  }
  const gint64 first = known.start + half;
  const gsize n = (gsize) MAX (known.end - half - first, 0);
  memset (self->scores, 0, self->n_samples * sizeof (gfloat));
  for (gint64 k = 1; n > 0 && k <= half; k++)
    add_tap (self->scores + first, self->values + first - k, self->values + first + k,
             (gfloat) (weights[k] / total * self->rate_hz / 1000), n);
  /* At a cut end the values are mirrored through the last one, which keeps their slope. */
  for (gint64 i = 0; n > 0 && i < 2 * half; i++) {
    const gint64 inward = i < half ? 1 : -1;
    const gint64 edge = i < half ? known.start : known.end - 1;
    const gfloat *from = self->values + edge;
    const gint64 at = i % half;
    for (gint64 k = 1; (i < half ? self->cut_start : self->cut_end) && k <= half; k++) {
      const gfloat outer = k <= at ? from[inward * (at - k)] : 2 * *from - from[inward * (k - at)];
      self->scores[edge + inward * at]
          += (gfloat) (weights[k] / total * self->rate_hz / 1000 * (gdouble) inward)
             * (outer - from[inward * (at + k)]);
    }
  }
  return half;
}

/* From the quieter blocks, in each of which the largest of the scores is about two deviations. */
static gfloat
measure_noise (const gfloat *sizes, EpSpan span)
{
  const gsize length = (gsize) ep_span_length (span) / N_BLOCKS;
  gfloat peaks[N_BLOCKS];
  if (length < 2)
    return 0;
  for (guint b = 0; b < N_BLOCKS; b++)
    peaks[b] = ep_range (sizes + span.start + b * length, length).high;
  return ep_quantile (peaks, N_BLOCKS, params.quiet_quantile)
         / (gfloat) (0.55 * log ((gdouble) length) + 0.15);
}

/* The deviation of the white noise that would bend the slopes as much as they bend from one ms to
 * the next, at their calmer times. Unlike measure_noise(), it needs no baseline. */
static gfloat
measure_roughness (const EpScorer *self, EpSpan span)
{
  const gint64 lag = MAX (llround (self->rate_hz / 1000), 1);
  const gint64 room = ep_span_length (span) - 2 * lag;
  gfloat bends[2 * N_BLOCKS];
  if (room <= 0)
    return NAN;
  for (gint64 k = 0; k < 2 * N_BLOCKS; k++) {
    const gfloat *at = self->scores + span.start + lag + k * room / (2 * N_BLOCKS);
    bends[k] = fabsf (at[-lag] - 2 * at[0] + at[lag]);
  }
  /* The lower quartile of the size of a normal variable, times the root of 5 for the bend. */
  return ep_quantile (bends, 2 * N_BLOCKS, params.quiet_quantile) / 0.71F;
}

static void
blank (EpScorer *self, gint64 start, gint64 end, gfloat sign)
{
  for (gint64 i = MAX (start, 0); i < MIN (end, self->n_samples); i++)
    self->scores[i] = sign;
}

static void
score_at_scale (EpScorer *self, EpMethod method, EpSpan known, const GArray *blanks,
                gdouble deviation_ms)
{
  const gsize n = (gsize) ep_span_length (known);
  gint64 half = 0;
  if (method == EP_METHOD_PEAK) {
    gfloat some[31];
    for (gsize i = 0; i < G_N_ELEMENTS (some); i++)
      some[i] = self->values[(gsize) known.start + i * n / G_N_ELEMENTS (some)];
    rectify (self->spare + known.start, self->values + known.start,
             ep_median (some, G_N_ELEMENTS (some)), n);
  } else {
    half = take_slope (self, known, deviation_ms);
    rectify (self->spare + known.start, self->scores + known.start, 0, n);
  }
  const gboolean sloped = method != EP_METHOD_PEAK && (gint64) n > 2 * half;
  const gfloat roughness = self->bare && sloped ? measure_roughness (self, known) : NAN;
  const EpRange range
      = self->bare && sloped ? ep_range (self->values + known.start, n) : (EpRange){ 0 };
  self->busy = range.high - range.low > MAX (params.busy_mv, params.busy_over_rough * roughness);
  if (method != EP_METHOD_DOWNSLOPE)
    memcpy (self->scores + known.start, self->spare + known.start, n * sizeof (gfloat));
  self->noise = measure_noise (self->spare, (EpSpan){ known.start + half, known.end - half });
  if (self->busy)
    self->noise = self->noise > 0 ? MIN (self->noise, roughness) : roughness;
  const gboolean cut_start = self->cut_start && sloped;
  const gboolean cut_end = self->cut_end && sloped;
  blank (self, 0, known.start + (cut_start ? 0 : half), cut_start ? BEYOND : BLANK);
  blank (self, known.end - (cut_end ? 0 : half), self->n_samples, cut_end ? BEYOND : BLANK);
  for (guint i = 0; blanks != NULL && i < blanks->len; i++)
    blank (self, g_array_index (blanks, EpSpan, i).start - half / 2,
           g_array_index (blanks, EpSpan, i).end + half / 2, BLANK);
}

void
ep_scorer_score (EpScorer *self, const gfloat *values, EpMethod method, EpSpan known, EpSpan window,
                 const GArray *blanks)
{
  self->values = values;
  score_at_scale (self, method, known, blanks, params.sharp_ms);
  window = ep_span_intersect (window, known);
  if (method != EP_METHOD_PEAK && !self->busy && ep_span_length (window) > 0
      && ep_range (self->scores + window.start, (gsize) ep_span_length (window)).high
             < params.clear * self->noise)
    score_at_scale (self, method, known, blanks, params.broad_ms);
}

/* Whether the score falls well away from @peak on one @side before it meets a blank or a higher
 * score. The tail of a spike, and a ripple on a slope, do not. */
static gboolean
stands_out (const EpScorer *self, gint64 peak, gint64 side)
{
  const gfloat top = self->scores[peak];
  for (gint64 i = peak + side; i >= 0 && i < self->n_samples; i += side) {
    const gfloat score = self->scores[i];
    if (score == BLANK || score > top || (score == top && side < 0))
      return FALSE;
    if (score < params.dip * top)
      return TRUE;
  }
  return FALSE;
}

gdouble
ep_refine_peak (const gfloat *scores, gint64 peak)
{
  const gdouble before = scores[peak - 1];
  const gdouble after = scores[peak + 1];
  if (MIN (scores[peak - 1], scores[peak + 1]) <= BEYOND)
    return (gdouble) peak;
  const gdouble bend = before - 2 * (gdouble) scores[peak] + after;
  return (gdouble) peak + (bend < 0 ? (before - after) / (2 * bend) : 0);
}

/* The first position from @start with a score over @least, or @end. Most of a lead has none, and is
 * passed over in blocks. */
static inline gint64
next_over (const gfloat *scores, gint64 start, gint64 end, gfloat least)
{
  if (start < end && scores[start] > least)
    return start;
  for (; start + SKIP <= end; start += SKIP) {
    guint n_over = 0;
    for (guint k = 0; k < SKIP; k++)
      n_over += scores[start + k] > least;
    if (n_over > 0)
      break;
  }
  while (start < end && !(scores[start] > least))
    start++;
  return start;
}

static guint
collect_peaks (const EpScorer *self, EpSpan window, gfloat least, gint64 *peaks)
{
  const gfloat *scores = self->scores;
  const gint64 distinct = llround (params.distinct_ms * self->rate_hz / 1000);
  guint n = 0;
  for (gint64 i = next_over (scores, window.start, window.end, least); i < window.end;
       i = next_over (scores, i + 1, window.end, least)) {
    if (scores[i] < scores[i + 1] || !stands_out (self, i, -1) || !stands_out (self, i, 1))
      continue;
    if (n == 0 || (i - peaks[n - 1] >= distinct && n < MAX_PEAKS))
      peaks[n++] = i;
    else if (scores[i] > scores[peaks[n - 1]])
      peaks[n - 1] = i;
  }
  return n;
}

EpDeflection
ep_scorer_find (const EpScorer *self, EpSpan window)
{
  EpDeflection found = { NAN, 0, NAN, 0, 0 };
  window = ep_span_intersect (window, (EpSpan){ 1, (gint64) self->n_samples - 1 });
  if (ep_span_length (window) == 0)
    return found;
  const gfloat *scores = self->scores;
  const gfloat highest = ep_range (scores + window.start, (gsize) ep_span_length (window)).high;
  gint64 peaks[MAX_PEAKS];
  guint n = collect_peaks (self, window, MAX (params.least_peak * highest, 0), peaks);
  if (n == 0)
    n = collect_peaks (self, window, 0, peaks);
  for (guint i = 0; i < n; i++) {
    const gfloat score = scores[peaks[i]];
    if (score > found.score)
      found = (EpDeflection){ ep_refine_peak (scores, peaks[i]), score, found.position, found.score,
                              0 };
    else if (score > found.second_score)
      found = (EpDeflection){ found.position, found.score, ep_refine_peak (scores, peaks[i]), score,
                              0 };
  }
  for (guint i = 0; i < n; i++)
    found.n_large += scores[peaks[i]]
                     >= MAX (params.large * found.score, params.large_over_noise * self->noise);
  return found;
}

void
ep_candidates_add (EpCandidates *self, EpCandidate candidate)
{
  guint place = MIN (self->n, EP_MAX_CANDIDATES - 1);
  self->n = place + 1;
  for (; place > 0 && self->of[place - 1].score < candidate.score; place--)
    self->of[place] = self->of[place - 1];
  self->of[place] = candidate;
}

EpCandidates
ep_scorer_candidates (const EpScorer *self, EpSpan window, gfloat least, gboolean every_summit)
{
  const gfloat *scores = self->scores;
  EpCandidates best = { 0 };
  window = ep_span_intersect (window, (EpSpan){ 1, (gint64) self->n_samples - 1 });
  least = MAX (least, BEYOND);
  for (gint64 i = next_over (scores, window.start, window.end, least); i < window.end;
       i = next_over (scores, i + 1, window.end, least)) {
    if (scores[i] <= scores[i - 1] || scores[i] < scores[i + 1] || scores[i - 1] == BLANK
        || scores[i + 1] == BLANK
        || !(every_summit || (stands_out (self, i, -1) && stands_out (self, i, 1))))
      continue;
    ep_candidates_add (&best, (EpCandidate){ ep_refine_peak (scores, i), scores[i] });
    least = best.n == EP_MAX_CANDIDATES ? best.of[best.n - 1].score : least;
  }
  return best;
}
