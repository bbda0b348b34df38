#include "engine/check/noise.h"

#include "dsp/order.h"

/* Whole cycles of both 50 and 60 Hz, and short enough that the mains do not drift within it. */
#define WINDOW_S 0.2
#define LEAST_WINDOW_SAMPLES 16
/* Below this rate 60 Hz cannot be told from its alias. */
#define LEAST_HUM_RATE_HZ 150

enum { LEVEL, SLOPE, COS_50, SIN_50, COS_60, SIN_60, N_SHAPES };
enum { NOISE, HUM_50, HUM_60, N_FIGURES };

const char *const ep_noise_status_names[] = { "", "ok", "flat", "clipped", NULL };

struct EpNoiseMeter {
  EpStream *stream;
  guint window_samples;
  guint n_shapes;
  gdouble *shapes; /* [shape][sample], orthonormal */

  gint64 next_sample;
  guint n_taken;    /* of the present window */
  gdouble *values;  /* [channel]: the present row, less `origins` */
  gdouble *origins; /* [channel]: the window's first row, so that an offset costs no precision */
  gdouble *sums;    /* [shape][channel], and then the squares */
  gboolean *clipped;
  GArray *figures; /* gfloat [window][channel][figure], in the channel's unit */
};

static gdouble
shape_at (guint shape, gdouble time_s)
{
  const gdouble phase = 2 * G_PI * (shape < COS_60 ? 50 : 60) * time_s;
  return shape == LEVEL                       ? 1
         : shape == SLOPE                     ? time_s
         : shape == COS_50 || shape == COS_60 ? cos (phase)
                                              : sin (phase);
}

static gdouble
dot (const gdouble *first, const gdouble *second, gsize length)
{
  gdouble sum = 0;
  for (gsize n = 0; n < length; n++)
    sum += first[n] * second[n];
  return sum;
}

/* Gram and Schmidt's method, after which each shape's share of a window is one sum. */
static void
make_shapes (EpNoiseMeter *self)
{
  const gsize length = self->window_samples;
  for (guint k = 0; k < self->n_shapes; k++) {
    gdouble *shape = self->shapes + k * length;
    for (gsize n = 0; n < length; n++)
      shape[n] = shape_at (k, (gdouble) n / self->stream->rate_hz);
    for (const gdouble *earlier = self->shapes; earlier < shape; earlier += length) {
      const gdouble share = dot (shape, earlier, length);
      for (gsize n = 0; n < length; n++)
        shape[n] -= share * earlier[n];
    }
    const gdouble size = sqrt (dot (shape, shape, length));
    for (gsize n = 0; n < length; n++)
      shape[n] /= size;
  }
}

EpNoiseMeter *
ep_noise_meter_new (const EpStream *stream)
{
  EpNoiseMeter *self = g_new0 (EpNoiseMeter, 1);
  const gsize width = stream->n_channels;
  self->stream = ep_stream_ref (stream);
  self->window_samples = (guint) MAX (round (WINDOW_S * stream->rate_hz), LEAST_WINDOW_SAMPLES);
  self->n_shapes = stream->rate_hz >= LEAST_HUM_RATE_HZ ? N_SHAPES : COS_50;
  self->shapes = g_new0 (gdouble, (gsize) N_SHAPES * self->window_samples);
  self->values = g_new (gdouble, width);
  self->origins = g_new (gdouble, width);
  self->sums = g_new (gdouble, (N_SHAPES + 1) * width);
  self->clipped = g_new0 (gboolean, width);
  self->figures = g_array_new (FALSE, FALSE, sizeof (gfloat));
  make_shapes (self);
  return self;
}

void
ep_noise_meter_free (EpNoiseMeter *self)
{
  ep_stream_unref (self->stream);
  g_free (self->shapes);
  g_free (self->values);
  g_free (self->origins);
  g_free (self->sums);
  g_free (self->clipped);
  g_array_unref (self->figures);
  g_free (self);
}

EP_VECTORISED static void
add_scaled (gdouble *sums, const gdouble *values, gdouble weight, gsize width)
{
  for (gsize c = 0; c < width; c++)
    sums[c] += weight * values[c];
}

static void
take_row (EpNoiseMeter *self, const EpSample *row)
{
  const EpStream *stream = self->stream;
  const gsize width = stream->n_channels;
  if (self->n_taken == 0)
    memset (self->sums, 0, (N_SHAPES + 1) * width * sizeof *self->sums);
  for (guint c = 0; c < width; c++) {
    const gdouble value = ep_stream_value (stream, c, row[c]);
    self->origins[c] = self->n_taken == 0 ? value : self->origins[c];
    self->values[c] = value - self->origins[c];
    self->sums[N_SHAPES * width + c] += self->values[c] * self->values[c];
    self->clipped[c] |= stream->sample_type == EP_SAMPLE_COUNTS && !isnan (value)
                        && (row[c].count <= stream->channels[c].rail_low
                            || row[c].count >= stream->channels[c].rail_high);
  }
  for (gsize k = 0; k < self->n_shapes; k++)
    add_scaled (self->sums + k * width, self->values,
                self->shapes[k * self->window_samples + self->n_taken], width);
  self->n_taken++;
}

static void
end_window (EpNoiseMeter *self)
{
  const gsize width = self->stream->n_channels;
  const gdouble length = self->window_samples;
  for (gsize c = 0; c < width; c++) {
    gdouble energies[N_SHAPES];
    gdouble left = self->sums[N_SHAPES * width + c];
    for (gsize k = 0; k < N_SHAPES; k++) {
      energies[k] = pow (self->sums[k * width + c], 2);
      left -= energies[k];
    }
    const gfloat figures[N_FIGURES]
        = { (gfloat) sqrt (fabs (left) / (length - self->n_shapes)),
            (gfloat) sqrt ((energies[COS_50] + energies[SIN_50]) / length),
            (gfloat) sqrt ((energies[COS_60] + energies[SIN_60]) / length) };
    g_array_append_vals (self->figures, figures, N_FIGURES);
  }
  self->n_taken = 0;
}

void
ep_noise_meter_push (EpNoiseMeter *self, const EpBlock *block)
{
  if (block->start != self->next_sample)
    self->n_taken = 0;
  self->next_sample = block->start + block->n_samples;
  for (gsize n = 0; n < block->n_samples; n++) {
    take_row (self, block->rows + n * self->stream->n_channels);
    if (self->n_taken == self->window_samples)
      end_window (self);
  }
}

/* The value of @figure that @share of the windows of @channel lie below, in µV. */
static gdouble
quantile_uv (const EpNoiseMeter *self, guint channel, guint figure, gdouble share)
{
  const guint step = self->stream->n_channels * N_FIGURES;
  g_autofree gfloat *values = g_new (gfloat, self->figures->len / step + 1);
  guint n_values = 0;
  for (guint i = channel * N_FIGURES + figure; i < self->figures->len; i += step)
    if (isfinite (g_array_index (self->figures, gfloat, i)))
      values[n_values++] = g_array_index (self->figures, gfloat, i);
  return 1e3 * ep_unit_to_mv (self->stream->channels[channel].unit)
         * (gdouble) ep_quantile (values, n_values, share);
}

EpChannelNoise
ep_noise_meter_result (const EpNoiseMeter *self, guint channel)
{
  EpChannelNoise result = { NULL, NAN, NAN, NAN, EP_NOISE_UNMEASURED };
  if (ep_unit_to_mv (self->stream->channels[channel].unit) == 0)
    return result;
  result.noise_uv = quantile_uv (self, channel, NOISE, 0.5);
  if (self->n_shapes == N_SHAPES) {
    result.hum_50_uv = quantile_uv (self, channel, HUM_50, 0.5);
    result.hum_60_uv = quantile_uv (self, channel, HUM_60, 0.5);
  }
  if (!isnan (result.noise_uv))
    result.status = self->clipped[channel]                       ? EP_NOISE_CLIPPED
                    : quantile_uv (self, channel, NOISE, 1) == 0 ? EP_NOISE_FLAT
                                                                 : EP_NOISE_MEASURED;
  return result;
}
