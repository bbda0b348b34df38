#include "beats/saturation.h"
#include "dsp/auto-gain.h"
#include "dsp/twelve-lead.h"
#include "support/simulated.h"
#include "support/support.h"

static void
test_a_shock_is_found_and_not_marked (gconstpointer raised)
{
  g_autoptr (Simulated) run = simulated_start ("plaque,rhythm=paced", 0.1);
  gdouble gains[320];
  for (guint c = 0; c < G_N_ELEMENTS (gains); c++)
    gains[c] = GPOINTER_TO_UINT (raised);
  run->source->ops->set_gains (run->source, gains, &run->sink);
  simulated_run (run, 3);
  simulated_set (run, "shock", 1);
  simulated_run (run, 7);
  simulated_finish (run);
  g_autoptr (EpSaturation) watch = ep_saturation_new (run->source->stream);
  g_autoptr (GArray) edges = g_array_new (FALSE, FALSE, sizeof (EpSaturationEdge));
  for (guint start = 0; start < 7000; start += 7)
    ep_saturation_push (watch, &(EpBlock){ start, 7, (EpSample *) run->rows->data + start * 320 },
                        edges);
  g_assert_cmpuint (edges->len, ==, 2);
  for (guint i = 0; i < 2; i++) {
    g_assert_cmpfloat_with_epsilon (g_array_index (edges, EpSaturationEdge, i).sample,
                                    3000 + 600 * i, 1.5);
    g_assert_cmpint (g_array_index (edges, EpSaturationEdge, i).starts, ==, i == 0);
  }
  g_autoptr (EpMarker) marker = ep_marker_new (run->recording, run->setup);
  for (guint start = 2950; start < 3700; start += 130) {
    g_autoptr (EpBeat) during
        = ep_marker_mark (marker, &(EpBeatTime){ start, 500, NAN }, NULL, 0, NULL);
    g_assert_cmpint (during->earliest, ==, -1);
  }
  for (guint sample = 4340; sample < 6800; sample += 500)
    g_assert_cmpfloat_with_epsilon (
        g_array_index (run->beats, EpBeatTime, ep_beats_nearest (run->beats, sample)).sample,
        sample, 20);
}

static void
test_auto_gain_fills_half_the_range (void)
{
  g_autoptr (Simulated) run = simulated_finish (simulated_start ("plaque,faults=1", 2));
  gdouble *gains = (gdouble *) run->source->gains->data;
  g_assert_true (ep_auto_gain (run->recording, run->source->gain_steps, gains, NULL));
  for (guint c = 0; c < 320; c++) {
    gdouble share = 0;
    for (guint n = 0; n < run->rows->len; n++)
      share = MAX (share, gains[c] * abs (((EpSample *) run->rows->data)[n * 320 + c].count)
                              / (32767.0 * 128));
    g_assert_true (share <= 0.5 || gains[c] == 1);
    g_assert_true (share > 0.25 || gains[c] == 128);
  }
}

static gdouble
electrode_mv (guint channel, gdouble time_s, gpointer data)
{
  return (gdouble[]){ 1, 3, 8, 20, 30 }[channel];
}

static void
test_twelve_leads_follow_their_definitions (void)
{
  g_autoptr (EpRecording) recording = test_recording_new (5, 500, 0.1, electrode_mv, NULL);
  g_autoptr (EpSetup) setup = ep_setup_new (recording->stream);
  g_autoptr (GError) error = NULL;
  g_assert_false (ep_setup_add_twelve_leads (setup, &error));
  g_assert_error (error, EP_ERROR, EP_ERROR_NOT_FOUND);
  for (guint i = 0; i < 5; i++)
    ep_setup_lead (setup, i)->name = ep_text ((const char *[]){ "RA", "LA", "LL", "C1", "V2" }[i]);
  g_assert_true (ep_setup_add_twelve_leads (setup, NULL));
  g_assert_true (ep_setup_add_twelve_leads (setup, NULL));
  g_autoptr (EpSignals) signals = ep_signals_read (
      recording, setup, &(EpLeadChoice){ .unfiltered = TRUE }, (EpSpan){ 0, 9 }, 0, NULL);
  const gdouble expected_mv[] = { 2, 7, 5, -4.5, -1.5, 6, 16, 26 };
  g_assert_cmpuint (setup->lanes->len, ==, G_N_ELEMENTS (expected_mv));
  for (guint i = 0; i < setup->lanes->len; i++)
    g_assert_cmpfloat_with_epsilon (
        ep_signals_lead (signals, g_array_index (setup->lanes, EpPageLane, i).lead)[4],
        expected_mv[i], 1e-4);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/set-up/a-shock-is-found-and-not-marked/gain-1", GUINT_TO_POINTER (1),
                        test_a_shock_is_found_and_not_marked);
  g_test_add_data_func ("/set-up/a-shock-is-found-and-not-marked/gain-8", GUINT_TO_POINTER (8),
                        test_a_shock_is_found_and_not_marked);
  g_test_add_func ("/set-up/auto-gain-fills-half-the-range", test_auto_gain_fills_half_the_range);
  g_test_add_func ("/set-up/twelve-leads-follow-their-definitions",
                   test_twelve_leads_follow_their_definitions);
  return g_test_run ();
}
