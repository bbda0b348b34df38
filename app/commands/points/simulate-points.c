#include "app/options/input.h"
#include "sources/sim/chamber.h"

static gboolean
run_simulate_points (const EpCommand *command, char **arguments, GError **error)
{
  static const char *const rhythms[] = { "reentry", "focal", NULL };
  static const char *const versions[] = { "4.0", "4.1", NULL };
  g_autofree char *points = NULL;
  g_autofree char *vertices = NULL;
  g_autofree char *rhythm = NULL;
  g_autofree char *signals = NULL;
  g_autofree char *seed = NULL;
  gboolean compact = FALSE;
  const GOptionEntry entries[] = {
    { "points", 0, 0, G_OPTION_ARG_STRING, &points, N_ ("How many points to take (1000)"), "N" },
    { "vertices", 0, 0, G_OPTION_ARG_STRING, &vertices, N_ ("About how many the shell has (10000)"),
      "N" },
    { "rhythm", 0, 0, G_OPTION_ARG_STRING, &rhythm, N_ ("reentry (the default) or focal"), "NAME" },
    { "signals", 0, 0, G_OPTION_ARG_STRING, &signals,
      N_ ("The version of the signal files: 4.1 (the default) or 4.0"), "VERSION" },
    { "seed", 0, 0, G_OPTION_ARG_STRING, &seed, N_ ("For other places and other noise"), "N" },
    { "compact", 0, 0, G_OPTION_ARG_NONE, &compact,
      N_ ("Do not pad the files as CARTO does: a fifth of the size") },
    { 0 },
  };
  gdouble n_points = 1000;
  gdouble n_nodes = 10000;
  gdouble seed_number = 1;
  guint focal = 0;
  guint version = 1;
  g_auto (GStrv) operands = ep_command_parse (command, arguments, entries, NULL, 1, error);
  if (operands == NULL || !ep_option_number ("--points", points, 0, 100000, &n_points, error)
      || !ep_option_number ("--vertices", vertices, 2000, 500000, &n_nodes, error)
      || !ep_option_number ("--seed", seed, 0, G_MAXINT, &seed_number, error)
      || !ep_option_choice ("--rhythm", rhythm, rhythms, &focal, error)
      || !ep_option_choice ("--signals", signals, versions, &version, error))
    return FALSE;
  g_autoptr (EpSimChamber) chamber = ep_sim_chamber_new ((guint) n_nodes, focal == 0);
  const EpSimExport export = { (guint) n_points, version == 1, compact, (guint) seed_number };
  return ep_sim_chamber_export (chamber, operands[0], &export, ep_command_progress (), error);
}

const EpCommand ep_command_simulate_points
    = { "simulate-points", "FOLDER [--points N] [--rhythm reentry|focal]",
        N_ ("Write a CARTO export of a simulated ventricle with a scar"), run_simulate_points };
