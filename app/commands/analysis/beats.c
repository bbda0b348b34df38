#include "app/options/values.h"
#include "beats/detector.h"

#include <stdio.h>

static void
print_beat (const EpInput *input, const GArray *beats, guint index, gboolean details)
{
  const EpBeatTime *beat = &g_array_index (beats, EpBeatTime, index);
  const gdouble rate_hz = input->recording->stream->rate_hz;
  ep_print_number (TRUE, index + 1, 0);
  ep_print_number (FALSE, beat->sample / rate_hz, 6);
  ep_print_number (FALSE, beat->cycle_ms, 3);
  if (details) {
    ep_print_number (FALSE, beat->shape >= 0 ? beat->shape + 1.0 : (gdouble) NAN, 0);
    ep_print_number (FALSE, beat->stimulus_sample / rate_hz, 6);
    ep_print_number (FALSE, ep_beat_is_excluded (beats, index, input->edits, rate_hz), 0);
  }
  putchar ('\n');
}

static gboolean
run_beats (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (EpInput) input = { 0 };
  g_autofree char *channel = NULL;
  gboolean details = FALSE;
  const GOptionEntry entries[] = {
    { "channel", 0, 0, G_OPTION_ARG_STRING, &channel,
      N_ ("Listen to this lead alone, or to \"all\" electrograms"), "NAME" },
    { "details", 0, 0, G_OPTION_ARG_NONE, &details,
      N_ ("Add each beat's shape, its pacing spike and whether it is left out") },
    { 0 },
  };
  g_auto (GStrv) operands
      = ep_command_parse (command, arguments, entries, ep_input_entries (&input), 1, error);
  if (operands == NULL || !ep_input_open (&input, operands[0], error)
      || !ep_input_set_reference (&input, channel, error))
    return FALSE;
  g_autoptr (GArray) beats = ep_input_beats (&input, G_MAXINT64, error);
  if (beats == NULL)
    return FALSE;
  puts (details ? "beat,time_s,cycle_ms,shape,stimulus_s,excluded" : "beat,time_s,cycle_ms");
  for (guint i = 0; i < beats->len; i++)
    print_beat (&input, beats, i, details);
  if (beats->len == 0)
    ep_command_warn ("%s: no beat was found", operands[0]);
  return TRUE;
}

const EpCommand ep_command_beats
    = { "beats", "FILE [--channel NAME]", N_ ("List the beats of a recording"), run_beats };
