#include "ep-study/programme.h"

#define MOST_EXTRAS 4
#define SAME_MS 4.0

/* Stimulators are set in steps of 5 ms or more, which the sampling blurs by a sample. */
static gdouble
as_set (const EpProtocolContext *context, gdouble ms)
{
  const gdouble nearest = 5 * round (ms / 5);
  return fabs (nearest - ms) <= MIN (1.2 * ep_context_ms (context, 1) + 0.3, 2) ? nearest
                                                                                : round (ms);
}

static gdouble
mean_cycle_ms (const EpProtocolContext *context, const EpPulse *pulses, guint first, guint last)
{
  return ep_context_ms (context, pulses[last].stimulus.sample - pulses[first].stimulus.sample)
         / (last - first);
}

gdouble
ep_pulse_cycle_ms (const EpProtocolContext *context, const EpPulse *pulses, guint index)
{
  return as_set (context, mean_cycle_ms (context, pulses, index - 1, index));
}

EpProgramme
ep_programme_read (const EpProtocolContext *context, const EpPulse *pulses, guint n_pulses)
{
  if (n_pulses == 1)
    return (EpProgramme){ 1, 0, NAN, TRUE, ep_text (_ ("Single stimulus")) };
  const gdouble same_ms = MAX (SAME_MS, 1.5 * ep_context_ms (context, 1));
  guint n_drive = 2;
  while (n_drive < n_pulses
         && fabs (mean_cycle_ms (context, pulses, n_drive - 1, n_drive)
                  - mean_cycle_ms (context, pulses, 0, n_drive - 1))
                <= same_ms)
    n_drive++;
  const gdouble drive_ms = as_set (context, mean_cycle_ms (context, pulses, 0, n_drive - 1));
  const guint n_extras = n_pulses - n_drive;
  if (n_extras == 0)
    return (EpProgramme){ n_drive, 0, drive_ms, TRUE,
                          ep_text_printf (_ ("S1 %.0f, %u stimuli"), drive_ms, n_pulses) };
  if (n_extras > MOST_EXTRAS || ep_pulse_cycle_ms (context, pulses, n_drive) > drive_ms)
    return (EpProgramme){ n_pulses, 0, drive_ms, FALSE,
                          ep_text_printf (_ ("Pacing from %.0f to %.0f, %u stimuli"), drive_ms,
                                          ep_pulse_cycle_ms (context, pulses, n_pulses - 1),
                                          n_pulses) };
  g_autoptr (GString) words = g_string_new ("");
  g_string_printf (words, "S1 %.0f", drive_ms);
  for (guint i = 0; i < n_extras; i++)
    g_string_append_printf (words, ", S%u %.0f", i + 2,
                            ep_pulse_cycle_ms (context, pulses, n_drive + i));
  return (EpProgramme){ n_drive, n_extras, drive_ms, TRUE, ep_text (words->str) };
}
