/* Times the filters, the way from a beat's samples to its map, or live waves, and prints JSON. */
#include "activation/marker.h"
#include "beats/detector.h"
#include "dsp/filter.h"
#include "formats/formats.h"
#include "mapping/mapper.h"
#include "waves/follower.h"

#include <stdio.h>
#include <time.h>

#define N_LEADS 1024
#define BLOCK_SAMPLES 32
#define N_BLOCKS 4000
#define N_MAPS 1000

/* A high-pass, a low-pass and a notch on every lead; each block is copied in first. */
static void
time_filters (void)
{
  g_autofree EpFilter *filters = g_new (EpFilter, N_LEADS);
  for (guint i = 0; i < N_LEADS; i++)
    filters[i] = (EpFilter){ 0.05, 500, 50 };
  g_autoptr (EpFilterBank) bank = ep_filter_bank_new (filters, N_LEADS, 30000);
  const gsize n_values = (gsize) N_LEADS * BLOCK_SAMPLES;
  g_autofree gfloat *values = g_new (gfloat, 2 * n_values);
  for (gsize i = 0; i < n_values; i++)
    values[n_values + i] = (gfloat) g_random_double_range (-1, 1);
  const gint64 start_us = g_get_monotonic_time ();
  for (guint i = 0; i < N_BLOCKS; i++) {
    memcpy (values, values + n_values, n_values * sizeof *values);
    ep_filter_bank_run (bank, values, BLOCK_SAMPLES);
  }
  printf ("{\"million_per_s\": %.1f}\n",
          (gdouble) n_values * N_BLOCKS / (gdouble) (g_get_monotonic_time () - start_us));
}

/* The samples are in memory, as they are in the ring of a live source. */
static gboolean
time_maps (const char *path, GError **error)
{
  g_autoptr (EpRecording) file = ep_formats_open (path, NULL, error);
  if (file == NULL)
    return FALSE;
  const EpSpan whole = { 0, file->n_samples };
  EpSample *rows = g_new (EpSample, (gsize) file->n_samples * file->stream->n_channels);
  g_autoptr (EpRecording) recording
      = ep_recording_new_from_rows (file->stream, rows, file->n_samples);
  g_autoptr (GArray) beats = ep_recording_read (file, whole, rows, error)
                                 ? ep_beats_detect (recording, file->setup, whole, NULL, error)
                                 : NULL;
  if (beats == NULL || beats->len < 4)
    return FALSE;
  g_autoptr (EpMarker) marker = ep_marker_new (recording, file->setup);
  g_autoptr (EpMapper) mapper = ep_mapper_new (recording, file->setup);
  const EpMapRequest request = { EP_MAP_ACTIVATION, 0, FALSE, NAN, NAN, NAN, NAN };
  g_autoptr (GString) times = g_string_new (NULL);
  for (guint i = 0; i < N_MAPS; i++) {
    const EpBeatTime time = ep_beats_time (beats, 2 + i % (beats->len - 3));
    const gint64 start_us = g_get_monotonic_time ();
    g_autoptr (EpBeat) beat = ep_marker_mark (marker, &time, NULL, EP_MARK_ACTIVATION, error);
    g_autoptr (EpMap) map
        = beat != NULL ? ep_mapper_map (mapper, beat, NULL, &request, error) : NULL;
    if (map == NULL)
      return FALSE;
    g_string_append_printf (times, "%s%.3f", i > 0 ? ", " : "",
                            (gdouble) (g_get_monotonic_time () - start_us) / 1000);
  }
  printf ("{\"ms\": [%s]}\n", times->str);
  return TRUE;
}

/* What the map worker does for a live view of 5 s: every activation, the waves, the rotors and a
 * map, asked for ten times a second. */
static gboolean
time_waves (const char *path, GError **error)
{
  g_autoptr (EpRecording) recording = ep_formats_open (path, NULL, error);
  if (recording == NULL)
    return FALSE;
  const gint64 second = llround (recording->stream->rate_hz);
  g_autoptr (EpMarker) marker = ep_marker_new (recording, recording->setup);
  g_autoptr (EpMapper) mapper = ep_mapper_new (recording, recording->setup);
  g_autoptr (EpEdits) edits = ep_edits_new ();
  EpWaveFollower follower = { 0 };
  guint n_turning = 0;
  ep_wave_follower_reset (&follower, marker);
  const clock_t start = clock ();
  for (gint64 now = 0; now < recording->n_samples && *error == NULL; now += second / 10) {
    const EpWaveGoal goal
        = { EP_WAVES_AUTO, 0,    FALSE, TRUE, (gdouble) now, NAN, { now - 5 * second, now },
            NULL,          edits };
    if (!ep_wave_follower_update (&follower, &goal, error) || follower.wave == NULL)
      continue;
    const EpMapRequest request
        = { EP_MAP_ACTIVATION, 0, FALSE, NAN, NAN, NAN, NAN, .waves = follower.waves };
    g_autoptr (EpMap) map = ep_mapper_map (mapper, follower.wave, NULL, &request, NULL);
    n_turning += follower.waves->rotors->len > 0;
  }
  printf ("{\"cores\": %.4f, \"rotor_maps\": %u}\n",
          (gdouble) (clock () - start) / CLOCKS_PER_SEC * (gdouble) second
              / (gdouble) recording->n_samples,
          n_turning);
  ep_wave_follower_reset (&follower, NULL);
  return *error == NULL;
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  if (argc == 1)
    time_filters ();
  else if (!(argc > 2 ? time_waves : time_maps) (argv[1], &error))
    g_error ("%s", error != NULL ? error->message : "too few beats");
  return 0;
}
