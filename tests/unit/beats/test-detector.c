#include "support/simulated.h"

static const EpBeatTime *
beat_of (const GArray *beats, guint index)
{
  return &g_array_index (beats, EpBeatTime, index);
}

static void
test_blocks_do_not_matter (gconstpointer scenario)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start (scenario, 6));
  g_autoptr (EpDetector) detector = ep_detector_new (run->recording->stream, run->setup);
  g_autoptr (GArray) beats = g_array_new (FALSE, FALSE, sizeof (EpBeatTime));
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  const EpSample *rows = (const EpSample *) run->rows->data;
  for (guint start = 0, n = 0; start < run->rows->len; start += n) {
    n = (guint) g_rand_int_range (random, 1, 90);
    n = MIN (n, run->rows->len - start);
    ep_detector_push (detector, &(EpBlock){ start, n, rows + start * run->setup->n_channels },
                      beats);
  }
  ep_detector_finish (detector, beats);
  g_assert_cmpuint (beats->len, >=, 7);
  g_assert_cmpuint (beats->len, ==, run->beats->len);
  for (guint i = 0; i < beats->len; i++) {
    g_assert_cmpfloat (beat_of (beats, i)->sample, ==, beat_of (run->beats, i)->sample);
    g_assert_cmpint (beat_of (beats, i)->shape, ==, beat_of (run->beats, i)->shape);
  }
}

static void
test_a_late_start_agrees (gconstpointer scenario)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start (scenario, 13));
  const gdouble rate_hz = run->recording->stream->rate_hz;
  const gint64 start = (gint64) (4.3217 * rate_hz);
  g_autoptr (GArray) late
      = ep_beats_detect (run->recording, run->setup, (EpSpan){ start, G_MAXINT64 }, NULL, NULL);
  guint n_compared = 0;
  for (guint i = 0; i < run->beats->len; i++) {
    const gdouble sample = beat_of (run->beats, i)->sample;
    if (sample < (gdouble) start + EP_DETECTOR_WARM_UP_S * rate_hz)
      continue;
    g_assert_cmpfloat_with_epsilon (beat_of (late, late->len - (run->beats->len - i))->sample,
                                    sample, 1e-4 * rate_hz);
    n_compared++;
  }
  g_assert_cmpuint (n_compared, >=, 4);
}

static void
test_no_cycle_spans_a_gap (void)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start ("grid,channels=9", 6));
  g_array_append_vals (run->recording->gaps, &(EpSpan){ 5900, 7100 }, 1);
  g_autoptr (GArray) beats
      = ep_beats_detect (run->recording, run->setup, (EpSpan){ 0, 12000 }, NULL, NULL);
  g_assert_cmpuint (beats->len, ==, 11);
  for (guint i = 0; i < beats->len; i++)
    g_assert_true (i == 0 || i == 6 ? isnan (beat_of (beats, i)->cycle_ms)
                                    : fabs (beat_of (beats, i)->cycle_ms - 500) < 1);
}

static void
test_edits_move_add_and_exclude (void)
{
  g_autoptr (GArray) detected = g_array_new (FALSE, FALSE, sizeof (EpBeatTime));
  for (gint i = 0; i < 4; i++)
    g_array_append_vals (detected,
                         &(EpBeatTime){ 1000.0 * (i + 1), i > 0 ? 1000 : NAN, NAN, i % 2 }, 1);
  g_autoptr (EpEdits) edits = ep_edits_new ();
  g_array_append_vals (edits->references, (EpBeatEdit[]){ { 2040 }, { 3500 }, { 200 } }, 3);
  g_array_append_vals (edits->excluded_shapes, &(EpBeatEdit){ 4000 }, 1);
  g_autoptr (GArray) beats = ep_beats_with_edits (detected, edits, 1000);
  const gdouble cycles_ms[] = { 0, 800, 1040, 960, 500, 500 };
  g_assert_cmpuint (beats->len, ==, 6);
  for (guint i = 1; i < 6; i++) {
    g_assert_cmpfloat (beat_of (beats, i)->cycle_ms, ==, cycles_ms[i]);
    g_assert_cmpint (ep_beat_is_excluded (beats, i, edits, 1000), ==, i == 2 || i == 5);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/detector/blocks-do-not-matter/ecg", "wpw,noise=4",
                        test_blocks_do_not_matter);
  g_test_add_data_func ("/detector/blocks-do-not-matter/array", "grid,channels=9,rate=30000",
                        test_blocks_do_not_matter);
  g_test_add_data_func ("/detector/a-late-start-agrees/ecg", "wpw,noise=4",
                        test_a_late_start_agrees);
  g_test_add_data_func ("/detector/a-late-start-agrees/array", "grid,channels=16,rate=5000",
                        test_a_late_start_agrees);
  g_test_add_func ("/detector/no-cycle-spans-a-gap", test_no_cycle_spans_a_gap);
  g_test_add_func ("/detector/edits-move-add-and-exclude", test_edits_move_add_and_exclude);
  return g_test_run ();
}
