#include "geometry/builtin-layouts.h"
#include "support/simulated.h"
#include "support/support.h"

#define SIDE 8
#define N_LEADS (SIDE * SIDE)

/* A plane wave over a 2 mm grid, at 0.5 m/s and 30 degrees, that starts 200 ms into each 500. */
typedef struct {
  gdouble board_delay_ms; /* each row is sampled this much later than the one before */
  gdouble noise_mv;
  gdouble echoes[2]; /* lead 27 has deflections of these sizes 25 and 50 ms before its own */
  GRand *random;
} Wave;

static gdouble
true_ms (guint lead)
{
  const guint row = lead / SIDE;
  return 200 + 2 * ((lead % SIDE) * cos (G_PI / 6) + row * sin (G_PI / 6)) / 0.5;
}

static gdouble
deflection_mv (gdouble ms)
{
  return -3 * ms * exp (-ms * ms / 18);
}

static gdouble
wave_mv (guint lead, gdouble time_s, gpointer data)
{
  const Wave *wave = data;
  const guint row = lead / SIDE;
  const gdouble ms = fmod (1000 * time_s, 500) + row * wave->board_delay_ms - true_ms (lead);
  gdouble value
      = deflection_mv (ms) + 1.5 * tanh ((ms - 220) / 20) * exp (-pow ((ms - 220) / 50, 2));
  for (guint i = 0; lead == 27 && i < 2; i++)
    value += wave->echoes[i] * deflection_mv (ms + 25 * (i + 1));
  return value + wave->noise_mv * g_rand_double_range (wave->random, -1, 1);
}

/* A grid under @wave, with its set-up. */
static EpRecording *
new_recording (Wave wave, EpSpan gap)
{
  g_autoptr (GRand) random = wave.random = g_rand_new_with_seed (4);
  g_autoptr (EpRecording) recording = test_recording_new (N_LEADS, 1000, 8, wave_mv, &wave);
  g_autofree EpSample *rows = g_new (EpSample, 8000 * N_LEADS);
  g_assert_true (ep_recording_read (recording, (EpSpan){ 0, 8000 }, rows, NULL));
  ep_stream_fill_missing (recording->stream, rows + gap.start * N_LEADS,
                          (gsize) ep_span_length (gap));
  g_autoptr (EpRecording) holed
      = ep_recording_new_from_rows (recording->stream, g_steal_pointer (&rows), 8000);
  for (guint c = 0; c < N_LEADS; c++) {
    const guint row = c / SIDE;
    holed->stream->channels[c].delay_s = row * wave.board_delay_ms / 1000;
  }
  holed->setup = ep_setup_new (holed->stream);
  g_autoptr (EpLayout) layout = ep_layout_grid (N_LEADS, SIDE, 2);
  g_assert_true (ep_setup_add_array (holed->setup, "Grid", layout, NULL));
  return g_steal_pointer (&holed);
}

static EpMarker *
new_marker (Wave wave, EpSpan gap)
{
  g_autoptr (EpRecording) recording = new_recording (wave, gap);
  return ep_marker_new (recording, recording->setup);
}

static const EpBeatTime beat_time = { 200, 500, NAN, 0 };

static EpBeat *
mark_wave (Wave wave, const EpEdits *edits)
{
  g_autoptr (EpMarker) marker = new_marker (wave, (EpSpan){ 0 });
  return ep_marker_mark (marker, &beat_time, edits, EP_MARK_REPOLARISATION, NULL);
}

static void
test_polling_leaves_no_bias (void)
{
  g_autoptr (EpBeat) beat = mark_wave ((Wave){ .board_delay_ms = 0.125, .noise_mv = 0.01 }, NULL);
  gdouble low_ms = INFINITY;
  gdouble high_ms = -INFINITY;
  for (guint row = 0; row < SIDE; row++) {
    gdouble bias_ms = 0;
    for (guint lead = row * SIDE; lead < (row + 1) * SIDE; lead++)
      bias_ms += (beat->marks[lead].sample - true_ms (lead)) / SIDE;
    g_assert_cmpfloat (fabs (bias_ms), <, 0.1);
    low_ms = MIN (low_ms, bias_ms);
    high_ms = MAX (high_ms, bias_ms);
  }
  g_test_message ("boards differ by %.3f ms", high_ms - low_ms);
  g_assert_cmpfloat (high_ms - low_ms, <, 0.1);
}

static void
test_a_plane_wave_has_its_velocity_and_recovery (void)
{
  g_autoptr (EpBeat) beat = mark_wave ((Wave){ .noise_mv = 0.01 }, NULL);
  g_assert_cmpint (beat->earliest, ==, 0);
  g_assert_cmpint (ep_beat_next_doubtful (beat, -1), ==, -1);
  for (guint i = 0; i < N_LEADS; i++) {
    g_assert_cmpfloat_with_epsilon (beat->marks[i].speed_m_s, 0.5, 0.01);
    g_assert_cmpfloat_with_epsilon (beat->marks[i].direction_deg, 30, 1.5);
    g_assert_cmpfloat_with_epsilon (beat->marks[i].repolarisation_sample, true_ms (i) + 220, 1);
  }
}

static void
test_a_contradicted_mark_moves_unless_set_by_hand (void)
{
  const Wave wave = { .noise_mv = 0.01, .echoes = { 0, 2 } };
  g_autoptr (EpBeat) beat = mark_wave (wave, NULL);
  g_assert_cmpfloat_with_epsilon (beat->marks[27].sample, true_ms (27), 0.2);
  g_assert_cmpfloat_with_epsilon (beat->marks[27].second_sample, true_ms (27) - 50, 0.2);
  g_assert_cmpint (ep_beat_next_doubtful (beat, 40), ==, 27);
  g_autoptr (EpEdits) edits = ep_edits_new ();
  ep_edits_set_mark (edits, beat_time.sample, 27, 120, 1000);
  g_autoptr (EpBeat) edited = mark_wave (wave, edits);
  g_assert_cmpint (edited->marks[27].status, ==, EP_STATUS_MANUAL);
  g_assert_cmpfloat (edited->marks[27].lat_ms, ==, -80);
  g_assert_cmpint (edited->earliest, ==, 27);
}

static void
test_double_and_fractionated_potentials_show (void)
{
  g_autoptr (EpBeat) twice = mark_wave ((Wave){ .noise_mv = 0.01, .echoes = { 0.7 } }, NULL);
  g_autoptr (EpBeat) thrice = mark_wave ((Wave){ .noise_mv = 0.01, .echoes = { 0.7, 0.6 } }, NULL);
  g_assert_cmpfloat_with_epsilon (twice->marks[27].second_sample, true_ms (27) - 25, 0.2);
  g_assert_cmpfloat (twice->marks[27].confidence, <, 0.7 * twice->marks[26].confidence);
  g_assert_false (twice->marks[27].fractionated);
  g_assert_true (thrice->marks[27].fractionated);
}

static void
test_nothing_is_measured_across_a_gap (void)
{
  g_autoptr (EpMarker) marker = new_marker ((Wave){ 0 }, (EpSpan){ 215, 218 });
  g_autoptr (EpBeat) beat = ep_marker_mark (marker, &beat_time, NULL, EP_MARK_REPOLARISATION, NULL);
  for (guint i = 0; i < N_LEADS; i++)
    g_assert_cmpint (beat->marks[i].status, ==, EP_STATUS_GAP);
  g_assert_cmpint (beat->earliest, ==, -1);
}

static gdouble
scatter_ms (const EpBeat *beat)
{
  gdouble sum = 0;
  for (guint i = 0; i < N_LEADS; i++)
    sum += pow (beat->marks[i].lat_ms + 200 - true_ms (i), 2);
  return sqrt (sum / N_LEADS);
}

static void
test_averaging_like_beats_steadies_marks (void)
{
  g_autoptr (EpMarker) marker = new_marker ((Wave){ .noise_mv = 0.25 }, (EpSpan){ 0 });
  g_autoptr (GArray) beats = g_array_new (FALSE, FALSE, sizeof (EpBeatTime));
  for (gint i = 0; i < 16; i++)
    g_array_append_vals (beats,
                         &(EpBeatTime){ 200 + 500 * i + (i == 5 ? 60 : 0), 500, NAN, i == 5 }, 1);
  guint n = 0;
  g_autoptr (EpBeat) one = ep_marker_mark (marker, &beat_time, NULL, EP_MARK_ACTIVATION, NULL);
  g_autoptr (EpBeat) mean
      = ep_marker_average (marker, beats, 0, 99, NULL, EP_MARK_ACTIVATION, &n, NULL);
  g_assert_cmpuint (n, ==, 15);
  g_assert_cmpfloat (scatter_ms (mean), <, 0.5 * scatter_ms (one));
}

static void
test_any_time_and_request_is_safe (void)
{
  g_autoptr (EpRecording) recording
      = new_recording ((Wave){ .noise_mv = 0.1 }, (EpSpan){ 3000, 3600 });
  g_autoptr (EpMarker) marker = ep_marker_new (recording, recording->setup);
  g_autoptr (EpMapper) mapper = ep_mapper_new (recording, recording->setup);
  g_autoptr (GRand) random = g_rand_new_with_seed (5);
  for (guint i = 0; i < 8 * EP_N_MAP_KINDS; i++) {
    const gdouble edges[] = { 0, 3000, 3600, 8000 };
    const EpBeatTime time
        = { edges[g_rand_int_range (random, 0, 4)] + g_rand_double_range (random, -400, 400),
            i % 5 == 0 ? (gdouble) NAN : exp (g_rand_double_range (random, 0, 7)), NAN };
    g_autoptr (EpBeat) beat = ep_marker_mark (marker, &time, NULL, EP_MARK_REPOLARISATION, NULL);
    const EpMapRequest request
        = { i % EP_N_MAP_KINDS, i % 11 == 0 ? -1 : 0, FALSE, NAN, NAN, NAN, time.sample, beat };
    g_autoptr (EpMap) map = ep_mapper_map (mapper, i % 7 == 0 ? NULL : beat, NULL, &request, NULL);
    g_assert_cmpfloat (map->scale.low, <, map->scale.high);
    for (guint k = 0; k < map->vertices->len; k++)
      g_assert_true (isfinite (g_array_index (map->vertices, EpVertex, k).value));
    for (guint k = 0; k < N_LEADS; k++)
      g_assert_false (
          fabs (2 * beat->marks[k].sample - beat->window_start_sample - beat->window_end_sample)
          > beat->window_end_sample - beat->window_start_sample + 1);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/marker/polling-leaves-no-bias", test_polling_leaves_no_bias);
  g_test_add_func ("/marker/a-plane-wave-has-its-velocity-and-recovery",
                   test_a_plane_wave_has_its_velocity_and_recovery);
  g_test_add_func ("/marker/a-contradicted-mark-moves-unless-set-by-hand",
                   test_a_contradicted_mark_moves_unless_set_by_hand);
  g_test_add_func ("/marker/double-and-fractionated-potentials-show",
                   test_double_and_fractionated_potentials_show);
  g_test_add_func ("/marker/nothing-is-measured-across-a-gap",
                   test_nothing_is_measured_across_a_gap);
  g_test_add_func ("/marker/averaging-like-beats-steadies-marks",
                   test_averaging_like_beats_steadies_marks);
  g_test_add_func ("/marker/any-time-and-request-is-safe", test_any_time_and_request_is_safe);
  return g_test_run ();
}
