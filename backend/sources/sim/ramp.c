/* A test pattern in which any lost, repeated or swapped sample shows. */
#include "sources/sim/scenario.h"

#define PERIOD 20001

static gboolean
open_ramp (EpSim *sim, EpSpec *spec, GError **error)
{
  return ep_sim_make_sized_stream (sim, spec, 1, error);
}

EP_VECTORISED static void
fill_row (EpSample *row, guint n_channels, guint phase)
{
  for (guint c = 0; c < n_channels; c++)
    row[c].count = (gint32) ((phase + 257 * c) % PERIOD) - PERIOD / 2;
}

static void
render_ramp (EpSim *sim, gint64 start, guint n_samples, EpSample *rows)
{
  const guint n_channels = sim->source.stream->n_channels;
  for (guint n = 0; n < n_samples; n++)
    fill_row (rows + (gsize) n * n_channels, n_channels, (guint) ((start + n) % PERIOD));
}

const EpScenario ep_scenario_ramp = {
  .name = "ramp",
  .title = N_ ("Test pattern"),
  .detail = N_ ("A counting ramp on every channel; channels=N, rate=HZ"),
  .size = sizeof (EpSim),
  .open = open_ramp,
  .render = render_ramp,
};
