#include "activation/beat.h"

const char *const ep_status_names[]
    = { "ok", "manual", "low", "bad", "outlier", "excluded", "gap", NULL };

EpBeat *
ep_beat_new (const EpBeatTime *time, const EpSignals *signals)
{
  EpBeat *beat = g_atomic_rc_box_new (EpBeat);
  *beat = (EpBeat){ .time = *time,
                    .n_marks = signals->n_leads,
                    .marks = g_new (EpMark, signals->n_leads),
                    .earliest = -1,
                    .spikes = g_array_new (FALSE, FALSE, sizeof (gdouble)),
                    .signals = ep_signals_ref (signals) };
  for (guint i = 0; i < beat->n_marks; i++)
    beat->marks[i]
        = (EpMark){ EP_STATUS_LOW, NULL, NAN, NAN, NAN, NAN, FALSE, FALSE, NAN, NAN, NAN, NAN };
  return beat;
}

EpBeat *
ep_beat_ref (const EpBeat *beat)
{
  return g_atomic_rc_box_acquire ((EpBeat *) beat);
}

static void
clear_beat (gpointer data)
{
  EpBeat *beat = data;
  g_free (beat->marks);
  g_array_unref (beat->spikes);
  ep_signals_unref (beat->signals);
}

void
ep_beat_unref (EpBeat *beat)
{
  g_atomic_rc_box_release_full (beat, clear_beat);
}

gint
ep_beat_next_doubtful (const EpBeat *beat, gint lead)
{
  for (guint step = 0; step < beat->n_marks; step++) {
    const guint next = ((guint) (lead + 1) + step) % beat->n_marks;
    if (beat->marks[next].doubtful)
      return (gint) next;
  }
  return -1;
}

gdouble *
ep_electrodes_times_ms (const EpElectrodes *array, const EpBeat *beat)
{
  gdouble *times_ms = g_new (gdouble, array->n);
  for (guint i = 0; i < array->n; i++) {
    const EpMark *mark = &beat->marks[array->leads[i]];
    times_ms[i] = ep_status_is_mapped (mark->status) ? mark->lat_ms : (gdouble) NAN;
  }
  return times_ms;
}
