#include "mapping/probe-points.h"

#include "beats/detector.h"

/* An atrial reference lies up to a long PR interval from a ventricular one. */
#define REACH_MS 350.0

EpText
ep_probe_reference (const EpSetup *setup)
{
  static const char *const words[] = { "auto", "all", "by hand" };
  const gint reference = setup->rules.reference;
  return reference >= 0 ? ep_text_printf ("lead %d", reference)
                        : ep_text (words[MIN (EP_REFERENCE_AUTO - reference, 2)]);
}

static gdouble
activation_sample (const EpProbePoint *point, gdouble rate_hz)
{
  return point->beat_sample + point->lat_ms * rate_hz / 1000;
}

/* Makes @point count from the nearest of @beats. Returns whether one is near enough. */
static gboolean
count_from (EpProbePoint *point, const GArray *beats, gdouble rate_hz)
{
  const gint nearest = ep_beats_nearest (beats, point->beat_sample);
  const gdouble sample
      = nearest >= 0 ? g_array_index (beats, EpBeatTime, nearest).sample : (gdouble) NAN;
  const gdouble later_ms = (sample - point->beat_sample) * 1000 / rate_hz;
  if (!(fabs (later_ms) <= REACH_MS))
    return FALSE;
  point->lat_ms -= later_ms;
  point->beat_sample = sample;
  return TRUE;
}

/* The beats round @point, as the detector finds them with @setup. */
static GArray *
detect_round (EpRecording *recording, const EpSetup *setup, const EpProbePoint *point,
              GArray *known)
{
  const gdouble rate_hz = recording->stream->rate_hz;
  GArray *beats = g_array_new (FALSE, TRUE, sizeof (EpBeatTime));
  EpProbePoint found = *point;
  found.reference = ep_probe_reference (setup);
  for (guint i = 0; known != NULL && i < known->len; i++) {
    const EpProbePoint *own = &g_array_index (known, EpProbePoint, i);
    if (own->reference == found.reference
        && fabs (activation_sample (own, rate_hz) - activation_sample (point, rate_hz)) < 1)
      return g_array_append_vals (beats, &(EpBeatTime){ own->beat_sample, NAN, NAN, -1 }, 1);
  }
  const gint64 reach = (gint64) (EP_DETECTOR_WARM_UP_S * rate_hz);
  const gint64 sample = (gint64) point->beat_sample;
  g_autoptr (GArray) detected = ep_beats_detect (
      recording, setup, (EpSpan){ sample - reach, sample + reach / 2 }, NULL, NULL);
  if (detected == NULL || !count_from (&found, detected, rate_hz))
    return beats;
  if (known != NULL)
    g_array_append_val (known, found);
  return g_array_append_vals (beats, &(EpBeatTime){ found.beat_sample, NAN, NAN, -1 }, 1);
}

EpEdits *
ep_probe_points_retime (EpRecording *recording, const EpSetup *setup, const EpEdits *edits,
                        GArray *known)
{
  const gdouble rate_hz = recording->stream->rate_hz;
  const EpText reference = ep_probe_reference (setup);
  EpEdits *timed = ep_edits_copy (edits);
  for (guint i = timed->points->len; i-- > 0;) {
    EpProbePoint *point = &g_array_index (timed->points, EpProbePoint, i);
    g_autoptr (GArray) detected
        = point->reference == reference
              ? g_array_append_vals (g_array_new (FALSE, TRUE, sizeof (EpBeatTime)),
                                     &(EpBeatTime){ point->beat_sample, NAN, NAN, -1 }, 1)
              : detect_round (recording, setup, point, known);
    g_autoptr (GArray) beats = ep_beats_with_edits (detected, edits, rate_hz);
    if (count_from (point, beats, rate_hz))
      point->reference = reference;
    else if (ep_text_or_empty (point->reference)[0] != '\0')
      g_array_remove_index (timed->points, i);
  }
  return timed;
}
