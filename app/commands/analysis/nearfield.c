#include "app/options/input.h"
#include "app/options/nearfield-options.h"
#include "nearfield/trigger.h"

#include <stdio.h>

static GArray *
find_windows (EpRecording *recording, const EpStream *stream, const EpNearfieldRule *rule,
              GError **error)
{
  g_autoptr (EpNearfieldTrigger) trigger = ep_nearfield_trigger_new (stream, rule);
  g_autoptr (GArray) windows = g_array_new (FALSE, FALSE, sizeof (EpSpan));
  const EpSpan extent = ep_recording_extent (recording);
  if (!ep_nearfield_trigger_prime (trigger, recording,
                                   ep_recording_next_run (recording, extent).start, error)
      || !ep_nearfield_trigger_scan (trigger, recording, extent, windows, ep_command_progress (),
                                     error))
    return NULL;
  ep_nearfield_trigger_finish (trigger, windows);
  return g_steal_pointer (&windows);
}

static void
print_beat (guint number, const EpNearfieldBeat *beat)
{
  ep_print_number (TRUE, number, 0);
  ep_print_number (FALSE, beat->time_s, 6);
  ep_print_number (FALSE, beat->speed_m_s, 4);
  ep_print_number (FALSE, fmod (round (100 * beat->direction_deg), 36000) / 100, 2);
  ep_print_number (FALSE, beat->field_mv_mm, 3);
  ep_print_number (FALSE, fmod (round (100 * beat->field_direction_deg), 36000) / 100, 2);
  ep_print_text (FALSE, ep_nearfield_status_names[beat->status]);
  putchar ('\n');
}

static gboolean
run (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (EpInput) input = { 0 };
  g_auto (EpTriggerOptions) options = { 0 };
  g_autofree char *diagonal = NULL;
  g_autofree char *lowpass = NULL;
  const GOptionEntry own[] = {
    { "diagonal-um", 0, 0, G_OPTION_ARG_STRING, &diagonal,
      N_ ("From electrode 1 to 2, and 3 to 4; 70 by default"), "UM" },
    { "lowpass-hz", 0, 0, G_OPTION_ARG_STRING, &lowpass,
      N_ ("The FIR filter's corner; 2000 by default, 0 for none"), "HZ" },
    { NULL },
  };
  g_autofree GOptionEntry *entries = ep_trigger_options_join (&options, own);
  g_auto (GStrv) operands
      = ep_command_parse (command, arguments, entries, ep_input_entries (&input), 1, error);
  if (operands == NULL || !ep_input_open (&input, operands[0], error))
    return FALSE;
  g_autoptr (EpStream) stream = ep_setup_describe (input.setup, input.recording->stream);
  EpNearfieldRule rule = ep_nearfield_rule_of (input.setup);
  if (!ep_option_number ("--diagonal-um", diagonal, 1, 10000, &rule.diagonal_um, error)
      || !ep_option_number ("--lowpass-hz", lowpass, 0, EP_MAX_RATE_HZ, &rule.lowpass_hz, error)
      || !ep_trigger_options_apply (&options, input.setup, stream, &rule, error))
    return FALSE;
  g_autoptr (GArray) windows = find_windows (input.recording, stream, &rule, error);
  if (windows == NULL)
    return FALSE;
  puts ("beat,time_s,speed_m_s,direction_deg,field_mv_mm,field_direction_deg,status");
  for (guint i = 0; i < windows->len; i++) {
    g_autofree EpNearfieldWave *wave = ep_nearfield_measure (
        input.recording, stream, &rule, g_array_index (windows, EpSpan, i), error);
    if (wave == NULL)
      return FALSE;
    print_beat (i + 1, &wave->beat);
  }
  if (windows->len == 0)
    ep_command_warn ("%s: no beat was found", operands[0]);
  return TRUE;
}

const EpCommand ep_command_nearfield
    = { "nearfield", "FILE [--diagonal-um 70]",
        N_ ("Measure each beat's speed and direction under four close electrodes"), run };
