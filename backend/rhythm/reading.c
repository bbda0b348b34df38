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

gint64
ep_reading_sample (gint64 number, gdouble rate_hz)
{
  return (gint64) ceil ((gdouble) number * rate_hz / EP_READINGS_PER_S - 1e-6);
}

gint64
ep_reading_after (gint64 sample, gdouble rate_hz)
{
  gint64 number = (gint64) ((gdouble) sample * EP_READINGS_PER_S / rate_hz);
  while (ep_reading_sample (number, rate_hz) <= sample)
    number++;
  return number;
}

const EpRhythm *
ep_reading_at (const GArray *readings, gdouble sample)
{
  guint n_before = 0;
  for (guint high = readings->len; n_before < high;) {
    const guint middle = (n_before + high) / 2;
    if ((gdouble) g_array_index (readings, EpRhythm, middle).sample <= sample)
      n_before = middle + 1;
    else
      high = middle;
  }
  return n_before > 0 ? &g_array_index (readings, EpRhythm, n_before - 1) : NULL;
}
