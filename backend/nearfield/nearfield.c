#include "nearfield/nearfield.h"

#define N EP_NEARFIELD_ELECTRODES
#define LANES 16

/* Chosen for electrodes 50 um apart, and tried on the simulator. */
static const struct {
  gdouble points_hz, fir_periods, slowest_m_s, fastest_m_s, least_slope_mv_ms, least_share;
} params = {
  .points_hz = 1e5,         /* the filter's output need not be denser */
  .fir_periods = 2,         /* of the corner, on each side */
  .slowest_m_s = 0.04,      /* a slower wave is no conduction */
  .fastest_m_s = 10,        /* a faster one is far field */
  .least_slope_mv_ms = 0.2, /* of a downstroke, */
  .least_share = 0.2,       /* and its share of the steepest electrode's slope */
};

const char *const ep_nearfield_status_names[]
    = { "ok", "cut", "low", "clipped", "simultaneous", NULL };

EpNearfieldRule
ep_nearfield_rule_of (const EpSetup *setup)
{
  EpNearfieldRule rule = setup->rules.nearfield;
  guint found[N] = { 0 };
  guint n_found = 0;
  for (guint c = 0; c < setup->n_channels && n_found < N; c++)
    if (ep_kind_is_electrogram (ep_setup_lead (setup, c)->kind))
      found[n_found++] = c;
  for (guint i = 0; i < N; i++)
    if (rule.electrodes[i] < 0)
      rule.electrodes[i] = (gint) (n_found == N ? found[i] : i);
  return rule;
}

gboolean
ep_nearfield_rule_check (const EpNearfieldRule *rule, const EpStream *stream, GError **error)
{
  if (stream->n_channels < N)
    return ep_fail (error, EP_ERROR_MISMATCH,
                    "the near field needs four electrodes, and there are %u channels",
                    stream->n_channels);
  if (stream->rate_hz < 5000)
    return ep_fail (
        error, EP_ERROR_MISMATCH,
        "a rate of %g Hz is too low for the near field, which is sampled at 100 to 800 kHz",
        stream->rate_hz);
  for (guint i = 0; i < N; i++)
    if (MAX (rule->electrodes[i], rule->trigger) >= (gint) stream->n_channels)
      return ep_fail (error, EP_ERROR_USAGE, "the near field needs channels, not derived leads");
  for (guint i = 0; i < N; i++)
    for (guint k = 0; k < i; k++)
      if (rule->electrodes[i] == rule->electrodes[k])
        return ep_fail (error, EP_ERROR_USAGE, "electrodes %u and %u are the same channel", k + 1,
                        i + 1);
  if (!(rule->diagonal_um >= 1 && rule->diagonal_um <= 10000))
    return ep_fail (error, EP_ERROR_USAGE, "the diagonal must be 1 to 10000 um");
  if (!(rule->lowpass_hz == 0 || rule->lowpass_hz >= 200))
    return ep_fail (error, EP_ERROR_USAGE, "the low-pass must be 200 Hz or more, or 0 for none");
  if (!(rule->before_ms <= EP_NEARFIELD_MAX_SIDE_MS && rule->after_ms >= 1
        && rule->after_ms <= EP_NEARFIELD_MAX_SIDE_MS && rule->before_ms + rule->after_ms >= 2))
    return ep_fail (error, EP_ERROR_USAGE,
                    "the window must reach 1 to %d ms after the trigger, no more than that before "
                    "it, and be 2 ms long at least",
                    EP_NEARFIELD_MAX_SIDE_MS);
  return TRUE;
}

gdouble
ep_nearfield_factor (const EpStream *stream, gint channel)
{
  const gdouble to_mv = ep_unit_to_mv (stream->channels[channel].unit);
  return to_mv > 0 ? to_mv : 1;
}

/* A Hamming-windowed sinc: symmetric, so it delays nothing. Zeros pad it to whole lanes. */
typedef struct {
  gsize half;
  gsize n_taps;
  gfloat taps[];
} Fir;

static Fir *
fir_new (gdouble corner_hz, gdouble rate_hz)
{
  const gsize half = corner_hz > 0 && corner_hz < rate_hz / 2
                         ? (gsize) ceil (params.fir_periods * rate_hz / corner_hz)
                         : 0;
  const gsize n_taps = (2 * half / LANES + 1) * LANES;
  Fir *fir = g_malloc0 (sizeof *fir + n_taps * sizeof (gfloat));
  *fir = (Fir){ half, n_taps };
  gdouble sum = 1;
  fir->taps[half] = 1;
  for (gsize i = 1; i <= half; i++) {
    const gdouble angle = 2 * G_PI * corner_hz / rate_hz * (gdouble) i;
    const gdouble tap
        = sin (angle) / angle * (0.54 + 0.46 * cos (G_PI * (gdouble) i / (gdouble) half));
    fir->taps[half - i] = fir->taps[half + i] = (gfloat) tap;
    sum += 2 * tap;
  }
  for (gsize i = 0; i < n_taps; i++)
    fir->taps[i] /= (gfloat) sum;
  return fir;
}

EP_VECTORISED static void
fir_run (const Fir *fir, const gfloat *padded, gsize step, gfloat *out, gsize n_points)
{
  for (gsize point = 0; point < n_points; point++, padded += step) {
    gfloat sums[LANES] = { 0 };
    for (gsize i = 0; i < fir->n_taps; i += LANES)
      for (gsize lane = 0; lane < LANES; lane++)
        sums[lane] += fir->taps[i + lane] * padded[i + lane];
    out[point] = 0;
    for (gsize lane = 0; lane < LANES; lane++)
      out[point] += sums[lane];
  }
}

/* Copies @channel of @block into @padded, less its first value, and holds its ends for @fir.
 * Returns that value. */
static gdouble
extract (const EpStream *stream, const EpBlock *block, gint channel, const Fir *fir, gfloat *padded,
         EpNearfieldStatus *status)
{
  const EpChannel *own = &stream->channels[channel];
  const gdouble factor = ep_nearfield_factor (stream, channel);
  const gdouble first_mv = factor * ep_stream_value (stream, (guint) channel, block->rows[channel]);
  for (gsize i = 0; i < block->n_samples + fir->n_taps; i++) {
    const gsize row = MIN (MAX (i, fir->half) - fir->half, block->n_samples - 1);
    const EpSample sample = block->rows[row * stream->n_channels + (gsize) channel];
    padded[i] = (gfloat) (factor * ep_stream_value (stream, (guint) channel, sample) - first_mv);
    if (!isfinite (padded[i])) {
      *status = EP_NEARFIELD_CUT;
      padded[i] = 0;
    } else if (stream->sample_type == EP_SAMPLE_COUNTS
               && (sample.count <= own->rail_low || sample.count >= own->rail_high)) {
      *status = EP_NEARFIELD_CLIPPED;
    }
  }
  return first_mv;
}

static EpNearfieldWave *
filter_block (const EpStream *stream, const EpNearfieldRule *rule, const EpBlock *block)
{
  g_autofree Fir *fir = fir_new (rule->lowpass_hz, stream->rate_hz);
  g_autofree gfloat *padded = g_new (gfloat, block->n_samples + fir->n_taps);
  const gsize step
      = fir->half > 0
            ? (gsize) MAX (stream->rate_hz / MAX (params.points_hz, 20 * rule->lowpass_hz), 1)
            : 1;
  const gsize n = (block->n_samples - 1) / step + 1;
  EpNearfieldWave *wave = g_malloc0 (sizeof *wave + (2 * N + 2) * n * sizeof (gfloat));
  wave->start_s = (gdouble) block->start / stream->rate_hz;
  wave->step_s = (gdouble) step / stream->rate_hz;
  wave->n_points = (guint) n;
  for (gsize e = 0; e < N; e++) {
    gfloat *potential = wave->potentials_mv[e] = wave->values + e * n;
    gfloat *slope = wave->slopes_mv_ms[e] = wave->values + (N + e) * n;
    const gdouble first_mv
        = extract (stream, block, rule->electrodes[e], fir, padded, &wave->beat.status);
    fir_run (fir, padded, step, potential, n);
    for (gsize i = 1; i + 1 < n; i++)
      slope[i] = (potential[i + 1] - potential[i - 1]) / (gfloat) (2000 * wave->step_s);
    for (gsize i = 0; i < n; i++)
      potential[i] += (gfloat) first_mv;
  }
  return wave;
}

/* Each electrode has an offset of its own, so the field counts from the window's start. */
static void
find_field (EpNearfieldWave *wave, gdouble diagonal_um)
{
  const gsize n_resting = wave->n_points / 20 + 1;
  for (gsize axis = 0; axis < 2; axis++) {
    gfloat *field = wave->field_mv_mm[axis] = wave->values + (2 * N + axis) * wave->n_points;
    gfloat resting = 0;
    for (gsize i = 0; i < wave->n_points; i++) {
      field[i] = (wave->potentials_mv[2 * axis][i] - wave->potentials_mv[2 * axis + 1][i])
                 * (gfloat) (1000 / diagonal_um);
      resting += i < n_resting ? field[i] / (gfloat) n_resting : 0;
    }
    for (gsize i = 0; i < wave->n_points; i++)
      field[i] -= resting;
  }
}

static gint64
steepest_together (const EpNearfieldWave *wave)
{
  gint64 best = 0;
  gfloat lowest = 0;
  for (guint i = 0; i < wave->n_points; i++) {
    gfloat sum = 0;
    for (guint e = 0; e < N; e++)
      sum += wave->slopes_mv_ms[e][i];
    best = sum < lowest ? i : best;
    lowest = MIN (lowest, sum);
  }
  return best;
}

/* Where @slope is steepest within @near, in points, or NaN where the window cuts that peak. It is
 * the centre of the peak's upper half, which noise moves far less than it does the very top. */
static gdouble
find_downslope (const gfloat *slope, gint64 n_points, EpSpan near, gdouble *depth_mv_ms)
{
  gint64 top = near.start;
  for (gint64 i = near.start; i < near.end; i++)
    top = slope[i] < slope[top] ? i : top;
  *depth_mv_ms = (gdouble) -slope[top];
  const gfloat half = slope[top] / 2;
  gint64 i = top;
  while (i > 0 && slope[i] < half)
    i--;
  if (i == 0)
    return NAN;
  gdouble area = 0;
  gdouble moment = 0;
  for (i++; i < n_points - 1 && slope[i] < half; i++) {
    area += (gdouble) (half - slope[i]);
    moment += (gdouble) (half - slope[i]) * (gdouble) i;
  }
  return i < n_points - 1 && area > 0 ? moment / area : (gdouble) NAN;
}

static gdouble
degrees_of (gdouble x, gdouble y)
{
  return fmod (atan2 (y, x) * 180 / G_PI + 360, 360);
}

static void
measure_field (EpNearfieldWave *wave, EpSpan near)
{
  wave->beat.field_mv_mm = 0;
  for (gint64 i = near.start; i < near.end; i++) {
    const gdouble x = wave->field_mv_mm[0][i];
    const gdouble y = wave->field_mv_mm[1][i];
    if (hypot (x, y) > wave->beat.field_mv_mm) {
      wave->beat.field_mv_mm = hypot (x, y);
      wave->beat.field_direction_deg = degrees_of (-x, -y);
    }
  }
}

static EpNearfieldStatus
measure_wave (EpNearfieldWave *wave, const EpStream *stream, const EpNearfieldRule *rule)
{
  const gdouble diagonal_m = rule->diagonal_um * 1e-6;
  const gint64 middle = steepest_together (wave);
  const gint64 reach = (gint64) (MAX (diagonal_m / params.slowest_m_s, 1e-3) / wave->step_s) + 1;
  const EpSpan near = ep_span_intersect ((EpSpan){ middle - reach, middle + reach },
                                         (EpSpan){ 0, wave->n_points });
  gdouble times_s[N];
  gdouble least = INFINITY;
  gdouble most = 0;
  gdouble mean_s = 0;
  wave->beat.time_s = wave->start_s + (gdouble) middle * wave->step_s;
  for (guint e = 0; e < N; e++) {
    gdouble depth = 0;
    times_s[e] = find_downslope (wave->slopes_mv_ms[e], wave->n_points, near, &depth) * wave->step_s
                 + stream->channels[rule->electrodes[e]].delay_s;
    mean_s += times_s[e] / N;
    least = MIN (least, depth);
    most = MAX (most, depth);
  }
  const gdouble slowness_x = (times_s[1] - times_s[0]) / diagonal_m;
  const gdouble slowness_y = (times_s[3] - times_s[2]) / diagonal_m;
  if (wave->beat.status != EP_NEARFIELD_OK)
    return wave->beat.status;
  if (least < MAX (params.least_slope_mv_ms, params.least_share * most))
    return EP_NEARFIELD_LOW;
  if (isnan (mean_s))
    return EP_NEARFIELD_CUT;
  if (hypot (slowness_x, slowness_y) < 1 / params.fastest_m_s)
    return EP_NEARFIELD_SIMULTANEOUS;
  wave->beat.time_s = wave->start_s + mean_s;
  wave->beat.speed_m_s = 1 / hypot (slowness_x, slowness_y);
  wave->beat.direction_deg = degrees_of (slowness_x, slowness_y);
  measure_field (wave, near);
  return EP_NEARFIELD_OK;
}

EpNearfieldWave *
ep_nearfield_measure (EpRecording *recording, const EpStream *stream, const EpNearfieldRule *rule,
                      EpSpan window, GError **error)
{
  g_autofree EpSample *rows
      = g_new (EpSample, (gsize) ep_span_length (window) * stream->n_channels);
  if (!ep_recording_read (recording, window, rows, error))
    return NULL;
  EpNearfieldWave *wave = filter_block (
      stream, rule, &(EpBlock){ window.start, (guint) ep_span_length (window), rows });
  wave->beat = (EpNearfieldBeat){ window, wave->beat.status, NAN, NAN, NAN, NAN, NAN };
  find_field (wave, rule->diagonal_um);
  wave->beat.status = measure_wave (wave, stream, rule);
  return wave;
}
