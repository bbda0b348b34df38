#include "activation/beat.h"

#include "dsp/order.h"

/* An array whose signals are this many times smaller than another's is not on the heart. */
#define FAR_ARRAY 5
/* Where this share of the leads fire twice, one mark on each shows no origin. */
#define MOST_REPEATS 0.4

const char *const ep_status_names[]
    = { "ok", "manual", "low", "bad", "outlier", "excluded", "gap", NULL };

EpMark
ep_mark_blank (EpStatus status, const char *reason)
{
  return (EpMark){ status, reason, NAN, NAN, NAN, NAN, FALSE, FALSE, NAN, NAN, NAN, NAN, NAN };
}

void
ep_mark_doubt (EpMark *mark, gdouble confidence, const char *reason)
{
  mark->doubtful = TRUE;
  mark->confidence = MIN (mark->confidence, confidence);
  mark->reason = reason;
}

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
    beat->marks[i] = ep_mark_blank (EP_STATUS_LOW, NULL);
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
  g_free (beat->origins);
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

/* The leads in arrays come before the others, such as references; and those on the heart before
 * those on the torso, which are far smaller. */
static gint
find_earliest (const EpBeat *beat, const EpElectrodes *arrays)
{
  g_autofree gfloat *sizes = g_new0 (gfloat, 2 * (gsize) beat->n_marks);
  gfloat *amplitudes = sizes + beat->n_marks;
  gfloat largest = 0;
  for (guint a = 0; a < beat->n_origins; a++) {
    const EpElectrodes *array = &arrays[a];
    guint n = 0;
    for (guint i = 0; i < array->n && n < beat->n_marks; i++)
      if (ep_status_is_mapped (beat->marks[array->leads[i]].status))
        amplitudes[n++] = (gfloat) fmax (beat->marks[array->leads[i]].amplitude_mv, 1e-9);
    const gfloat size = n > 0 ? ep_median (amplitudes, n) : 0;
    largest = MAX (largest, size);
    for (guint i = 0; i < array->n; i++)
      sizes[array->leads[i]] = size;
  }
  gint earliest = -1;
  for (guint i = 0; i < beat->n_marks; i++)
    if (ep_status_is_mapped (beat->marks[i].status) && sizes[i] >= largest / FAR_ARRAY
        && (earliest < 0 || beat->marks[i].lat_ms < beat->marks[earliest].lat_ms))
      earliest = (gint) i;
  return earliest;
}

/* Leads that were already falling when the recording began share its first instant. The one nearest
 * to the origin stands for them. */
static void
break_tie (EpBeat *beat, const EpElectrodes *array, const EpOrigin *origin)
{
  const gdouble first_sample = beat->marks[beat->earliest].sample;
  gdouble least_mm = INFINITY;
  for (guint i = 0; i < array->n; i++) {
    const EpMark *mark = &beat->marks[array->leads[i]];
    const gdouble distance_mm = ep_vector_distance (array->points_mm[i], origin->at_mm);
    if (ep_status_is_mapped (mark->status) && mark->sample == first_sample
        && distance_mm < least_mm) {
      least_mm = distance_mm;
      beat->earliest = (gint) array->leads[i];
    }
  }
}

static void
fit_velocities (EpBeat *beat, const EpElectrodes *array, const gdouble *times_ms)
{
  for (guint i = 0; i < array->n; i++) {
    EpVector velocity;
    if (!ep_velocity_fit (array->points_mm, array->neighbours, times_ms, i, beat->period_ms,
                          &velocity))
      continue;
    EpMark *mark = &beat->marks[array->leads[i]];
    mark->speed_m_s = ep_vector_length (velocity);
    mark->direction_deg = fmod (atan2 (velocity.y, velocity.x) * 180 / G_PI + 360, 360);
  }
}

void
ep_beat_find_origins (EpBeat *beat, const EpSetup *setup, const EpElectrodes *arrays)
{
  for (guint a = 0; a < beat->n_origins; a++) {
    g_autofree gdouble *times_ms = ep_electrodes_times_ms (&arrays[a], beat);
    beat->origins[a] = ep_origin_find (&arrays[a], times_ms, beat->period_ms,
                                       ep_species_info (setup->rules.species)->conduction_scale);
    if (beat->repeat_share >= MOST_REPEATS)
      ep_origin_withhold (&beat->origins[a]);
  }
}

void
ep_beat_conclude (EpBeat *beat, const EpSetup *setup, const EpElectrodes *arrays)
{
  beat->n_origins = setup->arrays->len;
  beat->origins = g_new (EpOrigin, beat->n_origins);
  ep_beat_find_origins (beat, setup, arrays);
  beat->earliest = find_earliest (beat, arrays);
  for (guint a = 0; a < beat->n_origins; a++) {
    g_autofree gdouble *times_ms = ep_electrodes_times_ms (&arrays[a], beat);
    fit_velocities (beat, &arrays[a], times_ms);
    if (beat->earliest >= 0)
      break_tie (beat, &arrays[a], &beat->origins[a]);
  }
}
