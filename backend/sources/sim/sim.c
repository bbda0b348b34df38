/* The simulator's driver: the table of scenarios, their clock and their file of true times. */
#include "sources/sim/sim.h"

#include "core/event.h"
#include "sources/sim/scenario.h"

#include <errno.h>
#include <stdio.h>

#define SCENARIOS                                                                                  \
  ROW (plaque) ROW (wpw) ROW (ep) ROW (torso) ROW (rings) ROW (nearfield) ROW (grid) ROW (ramp)

#define ROW(name) extern const EpScenario ep_scenario_##name;
SCENARIOS
#undef ROW

/* The first is the default. */
#define ROW(name) &ep_scenario_##name,
static const EpScenario *const scenarios[] = { SCENARIOS NULL };
#undef ROW

static gboolean
poll_sim (EpSource *source, EpSink *sink, GError **error)
{
  EpSim *sim = (EpSim *) source;
  const EpBlock block
      = { sim->next, ep_pacer_wait (&sim->pacer, sim->next, sim->block_samples), sim->rows };
  if (block.n_samples == 0)
    return TRUE;
  sim->scenario->render (sim, block.start, block.n_samples, sim->rows);
  sim->next += block.n_samples;
  sink->write (sink, &block);
  if (sim->truth_file != NULL && fflush (sim->truth_file) != 0)
    return ep_fail_errno (error, errno, sim->truth_path);
  return TRUE;
}

static void
set_control (EpSource *source, guint index, gdouble value, EpSink *sink)
{
  EpSim *sim = (EpSim *) source;
  if (index >= source->controls->len || !isfinite (value))
    return;
  char text[EP_SINK_TEXT_BYTES];
  value = ep_control_settle (&g_array_index (source->controls, EpControl, index), value, text);
  sim->values[index] = value;
  sink->event (sink, sim->next, EP_EVENT_SETTING, text);
  if (sim->scenario->changed != NULL)
    sim->scenario->changed (sim, index);
}

static void
set_gains (EpSource *source, const gdouble *gains, EpSink *sink)
{
  EpSim *sim = (EpSim *) source;
  char text[EP_SINK_TEXT_BYTES];
  if (ep_source_settle_gains (source, gains, sim->gains, text))
    sink->event (sink, sim->next, EP_EVENT_SETTING, text);
}

static void
clear_sim (EpSource *source)
{
  EpSim *sim = (EpSim *) source;
  if (sim->scenario->clear != NULL)
    sim->scenario->clear (sim);
  g_clear_pointer (&sim->truth_file, fclose);
  g_free (sim->truth_path);
  g_free (sim->rows);
  g_free (sim->gains);
}

static const EpScenario *
find_scenario (const char *name, GError **error)
{
  g_autoptr (GString) all = g_string_new ("");
  for (gsize i = 0; scenarios[i] != NULL; i++) {
    if (name[0] == '\0' || g_str_equal (scenarios[i]->name, name))
      return scenarios[i];
    g_string_append_printf (all, i > 0 ? ", %s" : "%s", scenarios[i]->name);
  }
  ep_fail (error, EP_ERROR_USAGE, "the simulator has no scenario \"%s\" (it has: %s)", name,
           all->str);
  return NULL;
}

/* An earlier file of true times is replaced, so that a run can be repeated; no other file is. */
static gboolean
open_truth (EpSim *sim, const char *path, GError **error)
{
  static const char header[] = "beat,channel,time_s\n";
  char first[sizeof header] = "";
  FILE *file = g_file_test (path, G_FILE_TEST_IS_REGULAR) ? fopen (path, "re") : NULL;
  if (file != NULL) {
    const gboolean foreign = fgets (first, sizeof first, file) && !g_str_equal (first, header);
    fclose (file);
    if (foreign)
      return ep_fail (error, EP_ERROR_EXISTS, "%s exists, and holds no true times: choose another",
                      path);
  }
  file = fopen (path, "we");
  if (file == NULL)
    return ep_fail_errno (error, errno, path);
  fputs (header, file);
  sim->truth_file = file;
  sim->truth_path = g_strdup (path);
  return TRUE;
}

static EpSource *
open_sim (EpSpec *spec, GError **error)
{
  static const EpSourceOps fixed_ops = { poll_sim, set_control, NULL, clear_sim };
  static const EpSourceOps stepped_ops = { poll_sim, set_control, set_gains, clear_sim };
  const EpScenario *scenario = find_scenario (ep_spec_argument (spec), error);
  if (scenario == NULL)
    return NULL;
  g_autoptr (EpSource) source = ep_source_new (scenario->size, &fixed_ops);
  EpSim *sim = (EpSim *) source;
  sim->scenario = scenario;
  gint64 seed = 1;
  gint64 block_samples = 0;
  const char *truth = ep_spec_text (spec, "truth");
  if (!ep_spec_integer (spec, "seed", 0, G_MAXINT64, &seed, error)
      || !ep_spec_integer (spec, "block", 1, 4096, &block_samples, error))
    return NULL;
  sim->seed = (guint64) seed;
  if (!scenario->open (sim, spec, error)
      || !ep_pacer_init (&sim->pacer, spec, source->stream->rate_hz, error)
      || !ep_spec_check_known (spec, error) || (truth != NULL && !open_truth (sim, truth, error)))
    return NULL;

  const guint n_channels = source->stream->n_channels;
  const guint usual = MIN (65536 / n_channels, (guint) (source->stream->rate_hz / 20));
  sim->block_samples = block_samples > 0 ? (guint) block_samples : MAX (usual, 1);
  sim->rows = g_new (EpSample, (gsize) sim->block_samples * n_channels);
  source->unpaced = sim->pacer.speed == 0;
  if (source->gains->len > 0) {
    sim->gains = g_memdup2 (source->gains->data, n_channels * sizeof (gdouble));
    source->ops = &stepped_ops;
  }
  return g_steal_pointer (&source);
}

static void
offer_scenarios (GArray *offers)
{
  for (gsize i = 0; scenarios[i] != NULL; i++) {
    const EpOffer offer = { .spec = ep_text_printf ("sim:%s", scenarios[i]->name),
                            .title = ep_text (_ (scenarios[i]->title)),
                            .detail = ep_text (_ (scenarios[i]->detail)),
                            .simulated = TRUE,
                            .present = TRUE };
    g_array_append_val (offers, offer);
  }
}

const EpDriver ep_sim_driver = { "sim", offer_scenarios, open_sim };
