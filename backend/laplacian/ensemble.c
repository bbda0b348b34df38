#include "laplacian/ensemble.h"

#include "dsp/filter.h"
#include "dsp/fourier.h"
#include "dsp/order.h"
#include "dsp/series.h"

#define BASELINE_HZ 0.5
#define MOST_CANDIDATES 24

/* Found by trial on the simulator's rings. */
static const struct {
  gdouble level_s, outline_ms, qrs_ms, taper_ms, slip_ms, unlike_share, unlike_times;
  gint lag_reach_ms;
} params = {
  .level_s = 1,        /* the filter starts from the mean of this much */
  .outline_ms = 3,     /* beats are compared after smoothing to either side by this, */
  .qrs_ms = 60,        /* to either side of the R peak, */
  .taper_ms = 20,      /* with a taper beyond that */
  .lag_reach_ms = 150, /* so far that a late wave is not taken for its flank */
  .slip_ms = 40,       /* how far the detector's times may disagree */
  .unlike_share = 0.3, /* of the usual beat's size: a smaller difference is like it, */
  .unlike_times = 2.5, /* as is one within this many times the usual difference */
};

static gint
samples_in (gdouble ms, gdouble rate_hz)
{
  return (gint) round (ms * rate_hz / 1000);
}

static void
high_pass (gfloat *first, gssize step, guint n, gdouble rate_hz)
{
  const guint n_level = (guint) CLAMP (params.level_s * rate_hz, 1, n);
  gdouble level = 0;
  for (guint i = 0; i < n_level; i++)
    level += (gdouble) first[step * i] / n_level;
  EpCascade cascade = ep_cascade_design ((EpFilter){ BASELINE_HZ }, rate_hz);
  ep_cascade_prime (&cascade, level);
  for (guint i = 0; i < n; i++)
    first[step * i] = ep_cascade_step (&cascade, first[step * i]);
}

void
ep_signals_remove_baseline (EpSignals *signals)
{
  for (guint lead = 0; lead < signals->n_leads; lead++) {
    gfloat *values = ep_signals_lead (signals, lead);
    for (guint start = 0, end = 0; start < signals->n_samples; start = ++end) {
      while (end < signals->n_samples && isfinite (values[end]))
        end++;
      if (end == start)
        continue;
      high_pass (values + start, 1, end - start, signals->rate_hz);
      high_pass (values + end - 1, -1, end - start, signals->rate_hz);
    }
  }
}

/* Fills @window, to @reach on either side of @sample, by cubic interpolation. */
static gboolean
cut (const EpSignals *signals, guint index, gdouble sample, gint reach, gfloat *window)
{
  const gdouble start = ep_signals_position (signals, index, sample) - reach;
  if (!(start >= 1 && start + 2 * reach + 2 < signals->n_samples))
    return FALSE;
  const gfloat *v = ep_signals_lead (signals, index) + (gsize) start - 1;
  const gfloat t = (gfloat) (start - floor (start));
  for (gint i = 0; i <= 2 * reach; i++, v++)
    window[i] = v[1]
                + t / 2
                      * (v[2] - v[0]
                         + t
                               * (2 * v[0] - 5 * v[1] + 4 * v[2] - v[3]
                                  + t * (3 * (v[1] - v[2]) + v[3] - v[0])));
  return ep_all_finite (window, 2 * (gsize) reach + 1);
}

static gdouble
dot (const gfloat *first, const gfloat *second, gint n)
{
  gdouble sum = 0;
  for (gint i = 0; i < n; i++)
    sum += (gdouble) first[i] * (gdouble) second[i];
  return sum;
}

static gfloat
distance (const gfloat *first, const gfloat *second, gint n)
{
  gfloat sum = 0;
  for (gint i = 0; i < n; i++)
    sum += (first[i] - second[i]) * (first[i] - second[i]);
  return sqrtf (sum);
}

/* The place of the highest of @values, refined by a parabola. */
static gdouble
summit (const gfloat *values, gint n)
{
  gint top = 0;
  for (gint i = 1; i < n; i++)
    top = values[i] > values[top] ? i : top;
  if (top == 0 || top == n - 1)
    return top;
  const gdouble rise = values[top] - values[top - 1];
  const gdouble fall = values[top] - values[top + 1];
  return top + (rise - fall) / (2 * (rise + fall));
}

/* How much later than @model (@half to either side of its middle) the values round @middle are. */
static gdouble
best_lag (const gfloat *model, gint half, const gfloat *middle, gint reach, gboolean either_sign)
{
  g_autofree gfloat *scores = g_new (gfloat, 2 * (gsize) reach + 1);
  for (gint lag = -reach; lag <= reach; lag++) {
    const gdouble score = dot (model, middle + lag - half, 2 * half + 1);
    scores[lag + reach] = (gfloat) (either_sign ? fabs (score) : score);
  }
  return summit (scores, 2 * reach + 1) - reach;
}

static gint
qrs_half (gdouble rate_hz)
{
  return samples_in (params.qrs_ms + params.taper_ms, rate_hz);
}

/* The QRS round @middle, fading to zero at its ends. */
static gfloat *
qrs_model (const gfloat *middle, gdouble rate_hz)
{
  const gint half = qrs_half (rate_hz);
  gfloat *model = g_new (gfloat, 2 * (gsize) half + 1);
  for (gint i = -half; i <= half; i++) {
    const gdouble beyond
        = CLAMP ((ABS (i) * 1000 / rate_hz - params.qrs_ms) / params.taper_ms, 0, 1);
    model[i + half] = middle[i] * (gfloat) (0.5 + 0.5 * cos (G_PI * beyond));
  }
  ep_smooth (model, (guint) (2 * half + 1), (guint) samples_in (params.outline_ms / 2, rate_hz));
  return model;
}

static gfloat *
beat_of (const EpEnsemble *self, guint beat)
{
  return self->values + (gsize) beat * self->length;
}

/* @kept, unless NULL, gets the samples of the beats that were whole. */
static EpEnsemble *
cut_all (const EpSignals *signals, guint index, const GArray *samples, gint reach, GArray *kept)
{
  EpEnsemble *self = g_new (EpEnsemble, 1);
  const guint length = (guint) (2 * reach + 1);
  *self
      = (EpEnsemble){ signals->rate_hz, length, 0, g_new (gfloat, (gsize) length * samples->len) };
  for (guint i = 0; i < samples->len; i++) {
    const gdouble sample = g_array_index (samples, gdouble, i);
    if (!cut (signals, index, sample, reach, beat_of (self, self->n_beats)))
      continue;
    self->n_beats++;
    if (kept != NULL)
      g_array_append_val (kept, sample);
  }
  return self;
}

EpEnsemble *
ep_ensemble_cut (const EpSignals *signals, guint index, const GArray *samples)
{
  return cut_all (signals, index, samples, samples_in (EP_BEAT_REACH_MS, signals->rate_hz), NULL);
}

void
ep_ensemble_free (EpEnsemble *self)
{
  g_free (self->values);
  g_free (self);
}

static gfloat
median_of (const gfloat *values, guint n)
{
  g_autofree gfloat *copy = g_memdup2 (values, n * sizeof *values);
  return ep_median (copy, n);
}

/* The smoothed beats about @samples, which loses those that are not whole. */
static EpEnsemble *
outline (const EpSignals *signals, guint index, GArray *samples, gint reach)
{
  g_autoptr (GArray) all = g_array_copy (samples);
  EpEnsemble *self = cut_all (signals, index, all, reach, g_array_set_size (samples, 0));
  for (guint beat = 0; beat < self->n_beats; beat++) {
    gfloat *values = beat_of (self, beat);
    for (guint pass = 0; pass < 2; pass++)
      ep_smooth (values, self->length, (guint) samples_in (params.outline_ms, self->rate_hz));
    const gfloat level = median_of (values, self->length);
    for (guint i = 0; i < self->length; i++)
      values[i] -= level;
  }
  return self;
}

/* The beat that is nearest to all the others, which is one of the commonest shape. */
static const gfloat *
most_usual (const EpEnsemble *self)
{
  const gfloat *best = NULL;
  gfloat least = INFINITY;
  for (guint candidate = 0; candidate < MIN (self->n_beats, MOST_CANDIDATES); candidate++) {
    gfloat sum = 0;
    for (guint beat = 0; beat < self->n_beats; beat++)
      sum += distance (beat_of (self, candidate), beat_of (self, beat), (gint) self->length);
    if (best == NULL || sum < least) {
      best = beat_of (self, candidate);
      least = sum;
    }
  }
  return best;
}

static gfloat *
mean_beat (const EpEnsemble *self, const gboolean *chosen)
{
  gfloat *mean = g_new0 (gfloat, self->length);
  gfloat n = 0;
  for (guint beat = 0; beat < self->n_beats; beat++) {
    n += chosen[beat] ? 1.0F : 0.0F;
    for (guint i = 0; chosen[beat] && i < self->length; i++)
      mean[i] += (beat_of (self, beat)[i] - mean[i]) / n;
  }
  return mean;
}

/* Which beats are like @model. The usual difference is the one that @share of them stay under. */
static gboolean *
find_like (const EpEnsemble *self, const gfloat *model, gdouble share)
{
  const gint n = (gint) self->length;
  g_autofree gfloat *distances = g_new (gfloat, self->n_beats);
  for (guint beat = 0; beat < self->n_beats; beat++)
    distances[beat] = distance (beat_of (self, beat), model, n);
  g_autofree gfloat *sorted = g_memdup2 (distances, self->n_beats * sizeof *distances);
  const gdouble limit
      = MAX (params.unlike_times * (gdouble) ep_quantile (sorted, self->n_beats, share),
             params.unlike_share * sqrt (dot (model, model, n)));
  gboolean *like = g_new (gboolean, self->n_beats);
  for (guint beat = 0; beat < self->n_beats; beat++)
    like[beat] = (gdouble) distances[beat] <= limit;
  return like;
}

/* The tallest upward wave, unless the complex is nearly all downward. */
static gdouble
r_peak_offset (const gfloat *middle, gint half)
{
  const gint n = 2 * half + 1;
  g_autofree gfloat *values = g_memdup2 (middle - half, (gsize) n * sizeof *middle);
  const EpRange range = ep_range (values, (gsize) n);
  for (gint i = 0; 4 * range.high < -range.low && i < n; i++)
    values[i] = -values[i];
  return summit (values, n) - half;
}

static void
slide_to (const EpEnsemble *beats, const gfloat *usual, guint stride, GArray *samples)
{
  const guint middle = beats->length / 2;
  const gint half = qrs_half (beats->rate_hz);
  const gint slip = samples_in (params.slip_ms, beats->rate_hz);
  g_autofree gfloat *model = qrs_model (usual + middle, beats->rate_hz);
  const gdouble own = best_lag (model, half, usual + middle, slip, FALSE);
  for (guint beat = 0; beat < beats->n_beats; beat++)
    g_array_index (samples, gdouble, beat)
        += stride * (best_lag (model, half, beat_of (beats, beat) + middle, slip, FALSE) - own);
}

void
ep_align_beats (const EpSignals *signals, guint index, GArray *samples)
{
  const gint reach = qrs_half (signals->rate_hz) + samples_in (params.slip_ms, signals->rate_hz);
  g_autoptr (EpEnsemble) rough = outline (signals, index, samples, reach);
  if (rough->n_beats == 0)
    return;
  slide_to (rough, most_usual (rough), signals->stride, samples);
  g_autoptr (EpEnsemble) beats = outline (signals, index, samples, reach);
  if (beats->n_beats == 0)
    return;
  g_autofree gboolean *like = find_like (beats, most_usual (beats), 0.3);
  g_autofree gfloat *mean = mean_beat (beats, like);
  slide_to (beats, mean, signals->stride, samples);
  const gdouble offset = r_peak_offset (mean + reach, samples_in (params.qrs_ms, signals->rate_hz));
  for (guint beat = beats->n_beats; beat-- > 0;) {
    g_array_index (samples, gdouble, beat) += offset * signals->stride;
    if (!like[beat])
      g_array_remove_index (samples, beat);
  }
}

void
ep_ensemble_reject (EpEnsemble *self)
{
  if (self->n_beats == 0)
    return;
  g_autofree gfloat *median = g_new (gfloat, self->length);
  g_autofree gfloat *column = g_new (gfloat, self->n_beats);
  for (guint i = 0; i < self->length; i++) {
    for (guint beat = 0; beat < self->n_beats; beat++)
      column[beat] = beat_of (self, beat)[i];
    median[i] = ep_median (column, self->n_beats);
  }
  g_autofree gboolean *like = find_like (self, median, 0.5);
  guint n_kept = 0;
  for (guint beat = 0; beat < self->n_beats; beat++)
    if (like[beat])
      memmove (beat_of (self, n_kept++), beat_of (self, beat), self->length * sizeof (gfloat));
  self->n_beats = n_kept;
}

static gdouble
power_of (fftw_complex value)
{
  return creal (value) * creal (value) + cimag (value) * cimag (value);
}

/* Hum that is in step with the beats, as it is with paced ones, outlives averaging. It is measured
 * to either side of the QRS, so that unlike a notch this takes nothing from the wave. */
static void
remove_hum (gdouble *values, guint length, gdouble rate_hz, gdouble mains_hz)
{
  const gint reach = (gint) length / 2;
  const gint near = qrs_half (rate_hz);
  const gdouble turn = 2 * G_PI * mains_hz / rate_hz;
  fftw_complex hum = 0;
  if (rate_hz < 2.5 * mains_hz)
    return;
  for (gint i = -reach; i <= reach; i++)
    if (ABS (i) > near)
      hum += values[reach + i] * pow (sin (G_PI * (ABS (i) - near) / (reach - near)), 2)
             * cexp (-turn * i * (fftw_complex) I);
  for (gint i = -reach; i <= reach; i++)
    values[reach + i] -= 2 * creal (hum * cexp (turn * i * (fftw_complex) I)) / (reach - near);
}

gfloat *
ep_ensemble_average (const EpEnsemble *self)
{
  const guint n_bins = self->length / 2 + 1;
  const gdouble n = self->n_beats;
  g_autofree gdouble *values = g_new (gdouble, self->length);
  g_autofree fftw_complex *spectrum = g_new (fftw_complex, n_bins);
  g_autofree fftw_complex *mean = g_new0 (fftw_complex, n_bins);
  g_autofree gdouble *mean_power = g_new0 (gdouble, n_bins);
  fftw_plan forward = ep_fourier_forward (self->length, values, spectrum);
  fftw_plan back = ep_fourier_back (self->length, spectrum, values);
  for (guint beat = 0; beat < self->n_beats; beat++) {
    for (guint i = 0; i < self->length; i++)
      values[i] = beat_of (self, beat)[i];
    fftw_execute (forward);
    for (guint k = 0; k < n_bins; k++) {
      mean[k] += spectrum[k] / n;
      mean_power[k] += power_of (spectrum[k]) / n;
    }
  }
  for (guint k = 0; k < n_bins; k++) {
    const gdouble power = power_of (mean[k]);
    const gdouble gain = power > 0 ? (n * power - mean_power[k]) / ((n - 1) * power) : 0;
    spectrum[k] = mean[k] * (CLAMP (gain, 0, 1) / self->length);
  }
  fftw_execute (back);
  ep_fourier_free (forward);
  ep_fourier_free (back);
  remove_hum (values, self->length, self->rate_hz, 50);
  remove_hum (values, self->length, self->rate_hz, 60);
  gfloat *average = g_new (gfloat, self->length);
  for (guint i = 0; i < self->length; i++)
    average[i] = (gfloat) values[i];
  const gfloat level = median_of (average, self->length);
  for (guint i = 0; i < self->length; i++)
    average[i] -= level;
  return average;
}

/* The mean and the variance, over the beats, of their correlation with @model at @lag. */
static gdouble
score_beats (const EpEnsemble *self, const gfloat *model, gint lag, gdouble *variance)
{
  const gint half = qrs_half (self->rate_hz);
  gdouble mean = 0;
  gdouble squares = 0;
  for (guint beat = 0; beat < self->n_beats; beat++) {
    const gdouble score
        = dot (model, beat_of (self, beat) + self->length / 2 + lag - half, 2 * half + 1);
    const gdouble step = score - mean;
    mean += step / (beat + 1);
    squares += step * (score - mean);
  }
  *variance = squares / (self->n_beats - 1);
  return mean;
}

EpLag
ep_ensemble_lag (const EpEnsemble *self, const gfloat *average, const gfloat *reference)
{
  const guint middle = self->length / 2;
  const gint half = qrs_half (self->rate_hz);
  const gint reach = samples_in (params.lag_reach_ms, self->rate_hz);
  g_autofree gfloat *model = qrs_model (reference + middle, self->rate_hz);
  const gdouble lag = best_lag (model, half, average + middle, reach, TRUE);
  /* A QRS that is broader than the model has a small lag behind itself. */
  const gdouble own = best_lag (model, half, reference + middle, half / 4, FALSE);
  /* Few beats tell their scatter poorly, so it is pooled over several lags. */
  gdouble pooled = 0;
  gdouble variance = 0;
  for (gint k = -4; k <= 4; k++) {
    score_beats (self, model, k * reach / 4, &variance);
    pooled += variance / 9;
  }
  const gdouble score = fabs (score_beats (self, model, (gint) round (lag), &variance));
  return (EpLag){ (lag - own) * 1000 / self->rate_hz,
                  score > 0 ? score / sqrt (pooled / self->n_beats) : 0 };
}
