#include "ep-study/intervals.h"
#include "app/options/values.h"
#include "ep-study/protocols.h"
#include "rhythm/monitor.h"

#include <stdio.h>

/* The columns of the intervals from this one on, and of the landmarks, come after all others. */
#define FIRST_LATE_INTERVAL EP_INTERVAL_PR

static const struct {
  const char *key;
  EpLandmarkKind kind;
} times[] = { { "p_onset_s", EP_LANDMARK_P },
              { "qrs_onset_s", EP_LANDMARK_QRS_ON },
              { "qrs_end_s", EP_LANDMARK_QRS_OFF },
              { "t_end_s", EP_LANDMARK_T_END } };

static void
print_beat (const EpInput *input, guint index, const EpIntervals *beat, gboolean details)
{
  ep_print_number (TRUE, index + 1, 0);
  ep_print_number (FALSE, beat->beat_sample / input->recording->stream->rate_hz, 6);
  g_autoptr (GString) unusual = g_string_new ("");
  for (guint i = 0; i < EP_N_INTERVALS; i++) {
    if (i < FIRST_LATE_INTERVAL)
      ep_print_number (FALSE, beat->ms[i], 1);
    if (ep_interval_is_unusual (&input->setup->rules, i, beat->ms[i]))
      g_string_append_printf (unusual, unusual->len > 0 ? " %s" : "%s", ep_interval_info (i)->name);
  }
  ep_print_number (FALSE, beat->paced, 0);
  if (details) {
    ep_print_number (FALSE, beat->systolic, 1);
    ep_print_number (FALSE, beat->diastolic, 1);
    ep_print_number (FALSE, beat->mean, 1);
    ep_print_text (FALSE, unusual->str);
  }
  for (guint i = FIRST_LATE_INTERVAL; i < EP_N_INTERVALS; i++)
    ep_print_number (FALSE, beat->ms[i], 1);
  for (gsize i = 0; i < G_N_ELEMENTS (times); i++)
    ep_print_number (FALSE,
                     beat->landmarks[times[i].kind].sample / input->recording->stream->rate_hz, 6);
  g_autofree char *reasons = ep_intervals_explain (beat);
  ep_print_text (FALSE, ep_conduction_name (beat->conduction));
  if (details)
    ep_print_text (FALSE, reasons);
  putchar ('\n');
}

static gboolean
print_beats (const EpInput *input, const GArray *beats, const GArray *episodes, gboolean details,
             GError **error)
{
  printf ("beat,time_s");
  for (guint i = 0; i < FIRST_LATE_INTERVAL; i++)
    printf (",%s", ep_interval_info (i)->key);
  printf (details ? ",paced,systolic,diastolic,mean_pressure,unusual" : ",paced");
  for (guint i = FIRST_LATE_INTERVAL; i < EP_N_INTERVALS; i++)
    printf (",%s", ep_interval_info (i)->key);
  for (gsize i = 0; i < G_N_ELEMENTS (times); i++)
    printf (",%s", times[i].key);
  puts (details ? ",conduction,reasons" : ",conduction");
  for (guint i = 0; i < beats->len; i++) {
    EpIntervals beat;
    if (!ep_intervals_measure (input->recording, input->setup, beats, i, input->edits, &beat,
                               error))
      return FALSE;
    ep_intervals_heed_rhythm (&beat, episodes);
    print_beat (input, i, &beat, details);
  }
  return TRUE;
}

static gboolean
print_protocols (const EpInput *input, const GArray *beats, const GArray *episodes, GError **error)
{
  g_autoptr (GArray) events = g_array_new (FALSE, FALSE, sizeof (EpEvent));
  EpProtocolSummary summary;
  if (!ep_protocols_run (input->recording, input->setup, beats, events, &summary,
                         ep_command_progress (), error))
    return FALSE;
  ep_episodes_log (episodes, input->recording->stream->rate_hz, events);
  puts ("time_s,kind,text");
  for (guint i = 0; i < events->len; i++) {
    const EpEvent *event = &g_array_index (events, EpEvent, i);
    ep_print_number (TRUE, event->sample / input->recording->stream->rate_hz, 6);
    ep_print_text (FALSE, event->kind);
    ep_print_text (FALSE, event->text);
    putchar ('\n');
  }
  return TRUE;
}

static gboolean
run_intervals (const EpCommand *command, char **arguments, GError **error)
{
  g_auto (EpInput) input = { 0 };
  g_autofree char *reference = NULL;
  gboolean details = FALSE;
  gboolean protocols = FALSE;
  const GOptionEntry entries[] = {
    { "reference", 0, 0, G_OPTION_ARG_STRING, &reference, N_ ("Find the beats on this lead"),
      "NAME" },
    { "details", 0, 0, G_OPTION_ARG_NONE, &details,
      N_ ("Add the blood pressure, which intervals are out of range, and why any is empty") },
    { "protocols", 0, 0, G_OPTION_ARG_NONE, &protocols,
      N_ ("List pacing trains, what they measure and episodes of arrhythmia instead") },
    { 0 },
  };
  g_auto (GStrv) operands
      = ep_command_parse (command, arguments, entries, ep_input_entries (&input), 1, error);
  if (operands == NULL || !ep_input_open (&input, operands[0], error)
      || !ep_input_set_reference (&input, reference, error))
    return FALSE;
  g_autoptr (GArray) beats = ep_input_beats (&input, G_MAXINT64, error);
  if (beats == NULL)
    return FALSE;
  if (beats->len == 0)
    ep_command_warn ("%s: no beat was found", operands[0]);
  else if (!ep_intervals_possible (input.setup))
    ep_command_warn ("%s has no surface ECG and no His lead: only cycles are measured",
                     operands[0]);
  g_autoptr (GArray) episodes
      = ep_rhythm_find_episodes (input.recording, input.setup, ep_command_progress (), error);
  if (episodes == NULL)
    return FALSE;
  return protocols ? print_protocols (&input, beats, episodes, error)
                   : print_beats (&input, beats, episodes, details, error);
}

const EpCommand ep_command_intervals
    = { "intervals", "FILE [--protocols]",
        N_ ("List each beat's cycle, PA, AH, HV, VA, QRS, PR and QT"), run_intervals };
