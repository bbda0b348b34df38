#include "app/options/values.h"
#include "rhythm/monitor.h"

#include <stdio.h>

static gboolean
run_rhythm (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (EpInput) input = { 0 };
  g_autofree char *channel = NULL;
  const GOptionEntry entries[] = {
    { "channel", 0, 0, G_OPTION_ARG_STRING, &channel,
      N_ ("Listen to this lead alone, or to \"all\" electrograms"), "NAME" },
    { 0 },
  };
  g_auto (GStrv) operands
      = ep_command_parse (command, arguments, entries, ep_input_entries (&input), 1, error);
  if (operands == NULL || !ep_input_open (&input, operands[0], error)
      || !ep_input_set_reference (&input, channel, error))
    return FALSE;
  g_autoptr (GArray) readings
      = ep_rhythm_read_all (input.recording, input.setup,
                            channel != NULL ? input.setup->rules.reference : EP_REFERENCE_AUTO,
                            ep_command_progress (), error);
  if (readings == NULL)
    return FALSE;
  puts ("time_s,rate_bpm,state,atrial_cycle_ms");
  for (guint second = 1; second * EP_READINGS_PER_S <= readings->len; second++) {
    const EpRhythm *rhythm = &g_array_index (readings, EpRhythm, second * EP_READINGS_PER_S - 1);
    ep_print_number (TRUE, second, 0);
    ep_print_number (FALSE, rhythm->rate_bpm, 1);
    ep_print_text (FALSE, ep_rhythm_state_names[rhythm->state]);
    ep_print_number (FALSE, rhythm->atrial_cycle_ms, 1);
    putchar ('\n');
  }
  return TRUE;
}

const EpCommand ep_command_rhythm
    = { "rhythm", "FILE [--channel NAME]", N_ ("List the rate and the rhythm at each second"),
        run_rhythm };
