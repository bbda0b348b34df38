#include "rhythm/reading.h"

const char *const ep_rhythm_state_names[]
    = { "",         "regular", "irregular", "paced", "tachycardia", "fibrillation",
        "asystole", "noise",   NULL };

const char *
ep_rhythm_state_title (EpRhythmState state)
{
  static const char *const titles[]
      = { N_ ("Learning"),    N_ ("Regular"),      N_ ("Irregular"), N_ ("Paced"),
          N_ ("Tachycardia"), N_ ("Fibrillation"), N_ ("Asystole"),  N_ ("Unreadable") };
  return _ (titles[state]);
}

EpRhythm
ep_rhythm_unknown (gint64 sample, EpRhythmState state)
{
  return (EpRhythm){ sample,
                     state,
                     .rate_bpm = NAN,
                     .wave_ms = NAN,
                     .atrial_cycle_ms = NAN,
                     .from_sample = NAN,
                     .until_sample = NAN,
                     .systolic = NAN,
                     .diastolic = NAN,
                     .mean_pressure = NAN };
}
