#include "engine/check/check.h"
#include "app/options/command.h"
#include "app/options/input.h"
#include "sources/sources.h"
#include "store/file.h"

#include <stdio.h>

#define RING_BYTES (32 << 20)

static void
print_channels (const EpFrontEndCheck *check)
{
  puts ("channel,noise_uv,hum_50_uv,hum_60_uv,status");
  for (guint c = 0; c < check->channels->len; c++) {
    const EpChannelNoise *channel = &g_array_index (check->channels, EpChannelNoise, c);
    ep_print_text (TRUE, channel->name);
    ep_print_number (FALSE, channel->noise_uv, 2);
    ep_print_number (FALSE, channel->hum_50_uv, 2);
    ep_print_number (FALSE, channel->hum_60_uv, 2);
    ep_print_text (FALSE, ep_noise_status_names[channel->status]);
    putchar ('\n');
  }
}

static gboolean
run (const EpCommand *command, char **arguments, GError **error)
{
  g_autofree char *spec = NULL;
  g_autofree char *seconds = NULL;
  g_autofree char *path = NULL;
  gboolean force = FALSE;
  gdouble length_s = EP_CHECK_S;
  const GOptionEntry entries[] = {
    { "source", 0, 0, G_OPTION_ARG_FILENAME, &spec, N_ ("The front end to check"), "SPEC" },
    { "seconds", 0, 0, G_OPTION_ARG_STRING, &seconds, N_ ("Listen so long, instead of 30 s"), "N" },
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &path,
      N_ ("Save the result, with versions and the log, for a bug report"), "OUT.json" },
    { "force", 0, 0, G_OPTION_ARG_NONE, &force, N_ ("Replace an existing file"), NULL },
    { NULL },
  };
  g_auto (GStrv) operands = ep_command_parse (command, arguments, entries, NULL, 0, error);
  if (operands == NULL || !ep_option_number ("--seconds", seconds, 1, 600, &length_s, error))
    return FALSE;
  if (spec == NULL)
    return ep_fail (error, EP_ERROR_USAGE, "--source is missing\nusage: epicard check %s",
                    command->arguments);
  /* A name that will not do is refused before the front end is started. */
  g_autoptr (EpOutput) trial = path != NULL ? ep_output_new (path, force, error) : NULL;
  ep_command_catch_signals ();
  EpSource *source = path == NULL || trial != NULL ? ep_sources_open (spec, error) : NULL;
  if (source == NULL)
    return FALSE;
  g_autoptr (EpAcquisition) acquisition = ep_acquisition_new (source, 0, RING_BYTES);
  ep_acquisition_start (acquisition);
  g_autoptr (EpFrontEndCheck) check
      = ep_check_run (acquisition, spec, length_s, ep_command_progress (), error);
  if (check == NULL)
    return FALSE;
  g_autofree char *summary = ep_check_summarise (check);
  const EpAcquisitionState state = ep_acquisition_state (acquisition);
  print_channels (check);
  fprintf (stderr, "%s\n", summary);
  if (state.warning[0] != '\0')
    ep_command_warn ("%s", state.warning);
  return path == NULL || ep_check_save (check, path, force, error);
}

const EpCommand ep_command_check
    = { "check", "--source SPEC [--seconds N] [-o OUT.json]",
        N_ ("Check a front end's rate, losses, latency, noise and hum"), run };
