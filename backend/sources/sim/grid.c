/* A beating unipolar grid for load. Every electrode sees one waveform, as late as an elliptic
 * wavefront reaches it, so that a sample costs two look-ups. */
#include "geometry/builtin-layouts.h"
#include "sources/sim/scenario.h"

#define CYCLE_MS 500.0
#define FOCUS_MS 150.0 /* when in the cycle the wave starts */
#define WAVE_RATE_HZ 30000.0
#define NOISE_LENGTH 16384

typedef struct {
  EpSim sim;
  gint cycle_samples;
  gint steps;     /* of the wave, in a sample: delays are finer than samples */
  gint32 *wave;   /* two cycles, so that no index wraps */
  gint32 *delays; /* in steps */
  gint32 *noise;
} Grid;

static gdouble
wave_mv (gdouble ms)
{
  const gdouble near = ms / 1.5;
  const gdouble far = ms / 14;
  const gdouble t_wave = (ms - 190) / 25;
  return -6 * near / (1 + near * near) * exp (-far * far / 8) - 9 * far * exp (-far * far)
         + 3 * t_wave * exp (-t_wave * t_wave);
}

static gboolean
open_grid (EpSim *sim, EpSpec *spec, GError **error)
{
  Grid *self = (Grid *) sim;
  if (!ep_sim_make_sized_stream (sim, spec, 100, error))
    return FALSE;
  EpStream *stream = sim->source.stream;
  self->cycle_samples = (gint) round (stream->rate_hz * CYCLE_MS / 1000);
  self->steps = (gint) ceil (WAVE_RATE_HZ / stream->rate_hz);
  const gint length = self->cycle_samples * self->steps;
  const gdouble step_ms = 1000 / stream->rate_hz / self->steps;
  self->wave = g_new (gint32, 2 * (gsize) length);
  for (gint i = 0; i < 2 * length; i++)
    self->wave[i] = (gint32) round (1000 * wave_mv ((i % length) * step_ms - FOCUS_MS));
  self->noise = g_new (gint32, NOISE_LENGTH + stream->n_channels);
  for (guint i = 0; i < NOISE_LENGTH + stream->n_channels; i++)
    self->noise[i] = (gint32) round (20 * ep_sim_normal (sim->seed, i));

  const guint side = (guint) ceil (sqrt (stream->n_channels));
  const gdouble pitch_mm = MIN (2, 64.0 / side);
  g_autoptr (EpLayout) layout = ep_layout_grid (stream->n_channels, side, pitch_mm);
  const guint focus = side / 4;
  self->delays = g_new (gint32, stream->n_channels);
  for (guint i = 0; i < stream->n_channels; i++) {
    const EpNode *node = ep_layout_node (layout, i);
    const gdouble ms
        = hypot ((node->x_mm - focus * pitch_mm) / 0.9, (node->y_mm - focus * pitch_mm) / 0.6);
    self->delays[i] = (gint32) round (ms / step_ms);
    stream->channels[i].group = ep_text ("Grid");
  }
  sim->source.setup = ep_setup_new (stream);
  return ep_setup_add_array (sim->source.setup, "Grid", layout, error);
}

EP_VECTORISED static void
fill_row (gint32 *restrict row, guint n_channels, const gint32 *restrict wave,
          const gint32 *restrict delays, const gint32 *restrict noise, gint32 common)
{
  for (guint c = 0; c < n_channels; c++)
    row[c] = wave[-delays[c]] + noise[c] + common;
}

static void
tell_beat (const Grid *self, EpSim *sim, gint64 start)
{
  const EpStream *stream = sim->source.stream;
  for (guint c = 0; c < stream->n_channels; c++)
    ep_sim_tell_truth (sim, start / self->cycle_samples + 1, stream->channels[c].name,
                       ((gdouble) start + (gdouble) self->delays[c] / self->steps) / stream->rate_hz
                           + FOCUS_MS / 1000);
}

static void
render_grid (EpSim *sim, gint64 start, guint n_samples, EpSample *rows)
{
  const Grid *self = (Grid *) sim;
  const EpStream *stream = sim->source.stream;
  for (gint64 n = start; n < start + n_samples; n++, rows += stream->n_channels) {
    const gint64 phase = n % self->cycle_samples;
    const gdouble turn = 2 * G_PI * (gdouble) n / stream->rate_hz;
    if (phase == 0)
      tell_beat (self, sim, n);
    fill_row (&rows->count, stream->n_channels,
              self->wave + (phase + self->cycle_samples) * self->steps, self->delays,
              self->noise + ep_sim_hash (sim->seed, (guint64) n) % NOISE_LENGTH,
              (gint32) (25 * sin (50 * turn) + 200 * sin (0.23 * turn)));
  }
}

static void
clear_grid (EpSim *sim)
{
  Grid *self = (Grid *) sim;
  g_free (self->wave);
  g_free (self->delays);
  g_free (self->noise);
}

const EpScenario ep_scenario_grid = {
  .name = "grid",
  .title = N_ ("Unipolar grid"),
  .detail = N_ ("A beating grid of any size, for load; channels=N, rate=HZ"),
  .size = sizeof (Grid),
  .open = open_grid,
  .render = render_grid,
  .clear = clear_grid,
};
