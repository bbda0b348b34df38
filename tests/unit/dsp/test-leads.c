#include "dsp/columns.h"
#include "dsp/filter.h"
#include "dsp/signals.h"
#include "support/support.h"

#define RATE_HZ 2000.0

static gdouble
gain_at (EpFilter filter, gdouble frequency_hz)
{
  EpCascade cascade = ep_cascade_design (filter, RATE_HZ);
  gdouble power = 0;
  for (guint n = 0; n < 16000; n++) {
    const gdouble out
        = ep_cascade_step (&cascade, (gfloat) sin (2 * G_PI * frequency_hz * n / RATE_HZ));
    power += n >= 12000 ? out * out / 2000 : 0;
  }
  return sqrt (power);
}

static void
filters_follow_the_butterworth_formula (void)
{
  static const gdouble frequencies_hz[] = { 5, 30, 100, 250, 500, 800 };
  for (gsize i = 0; i < G_N_ELEMENTS (frequencies_hz); i++) {
    const gdouble warped = tan (G_PI * frequencies_hz[i] / RATE_HZ);
    const gdouble expected = 1
                             / sqrt ((1 + pow (tan (G_PI * 30 / RATE_HZ) / warped, 4))
                                     * (1 + pow (warped / tan (G_PI * 250 / RATE_HZ), 4)));
    g_assert_cmpfloat_with_epsilon (gain_at ((EpFilter){ 30, 250, 0 }, frequencies_hz[i]), expected,
                                    1e-4);
  }
  g_assert_cmpfloat (gain_at ((EpFilter){ 0, 0, 50 }, 50), <, 0.001);
  g_assert_cmpfloat (gain_at ((EpFilter){ 0, 0, 50 }, 100), >, 0.99);
}

static void
the_vector_bank_gives_what_one_cascade_gives (void)
{
  enum { N_LEADS = 37, N_SAMPLES = 500 };
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  EpFilter filters[N_LEADS];
  for (guint i = 0; i < N_LEADS; i++)
    filters[i] = (EpFilter){ i % 3 * 15.05, i % 4 * 150, i % 5 == 0 ? 50 : 0 };
  g_autofree gfloat *input = g_new (gfloat, N_LEADS * N_SAMPLES);
  for (guint i = 0; i < N_LEADS * N_SAMPLES; i++)
    input[i] = (gfloat) g_rand_double_range (random, -5, 5);
  g_autofree gfloat *output = g_memdup2 (input, sizeof *input * N_LEADS * N_SAMPLES);
  g_autoptr (EpFilterBank) bank = ep_filter_bank_new (filters, N_LEADS, RATE_HZ);
  ep_filter_bank_run (bank, output, N_SAMPLES);
  for (guint lead = 0; lead < N_LEADS; lead++) {
    EpCascade cascade = ep_cascade_design (filters[lead], RATE_HZ);
    for (guint n = 0; n < N_SAMPLES; n++)
      g_assert_cmpfloat_with_epsilon (output[n * N_LEADS + lead],
                                      ep_cascade_step (&cascade, input[n * N_LEADS + lead]), 1e-5);
  }
}

static gdouble
tones (guint channel, gdouble time_s, gpointer data)
{
  return channel + sin (2 * G_PI * (7 + 31 * channel) * time_s);
}

static void
references_subtract_what_they_name (void)
{
  static const char *const names[] = { "RA", "LA", "LL", "C1", "E1", "E2" };
  g_autoptr (EpRecording) recording = test_recording_new (6, RATE_HZ, 0.1, tones, NULL);
  g_autoptr (EpSetup) setup = ep_setup_new (recording->stream);
  for (guint i = 0; i < 6; i++) {
    ep_setup_lead (setup, i)->name = ep_text (names[i]);
    ep_setup_lead (setup, i)->group = ep_text (i < 4 ? "Surface" : "Sock");
  }
  ep_setup_lead (setup, 3)->against = EP_AGAINST_WILSON;
  ep_setup_lead (setup, 4)->against = EP_AGAINST_AVERAGE;
  ep_setup_lead (setup, 5)->against = EP_AGAINST_PARTNER;
  ep_setup_lead (setup, 5)->partner = 0;
  g_autoptr (EpSignals) signals = ep_signals_read (
      recording, setup, &(EpLeadChoice){ .unfiltered = TRUE }, (EpSpan){ 0, 200 }, 0, NULL);
  for (guint n = 0; n < 200; n++) {
    gdouble v[6];
    for (guint i = 0; i < 6; i++)
      v[i] = tones (i, n / RATE_HZ, NULL);
    g_assert_cmpfloat_with_epsilon (ep_signals_lead (signals, 3)[n],
                                    v[3] - (v[0] + v[1] + v[2]) / 3, 1e-5);
    g_assert_cmpfloat_with_epsilon (ep_signals_lead (signals, 4)[n], (v[4] - v[5]) / 2, 1e-5);
    g_assert_cmpfloat_with_epsilon (ep_signals_lead (signals, 5)[n], v[5] - v[0], 1e-5);
  }
}

/* The leads of @rows, pushed in blocks of up to @most samples. */
static gfloat *
run_in_blocks (const EpStream *stream, const EpSample *rows, guint n_samples, guint stride,
               guint most)
{
  g_autoptr (EpSetup) setup = ep_setup_new (stream);
  g_autoptr (EpLeadStream) leads
      = ep_lead_stream_new (stream, setup, &(EpLeadChoice){ .stride = stride });
  g_autoptr (GRand) random = g_rand_new_with_seed (most);
  gfloat *out = g_new0 (gfloat, (gsize) (n_samples + 1) * stream->n_channels);
  for (guint start = 0, done = 0; start < n_samples;) {
    const guint length
        = (guint) g_rand_int_range (random, 1, (gint) MIN (most, n_samples - start) + 1);
    done += (guint) ep_span_length (ep_lead_stream_push (
        leads, &(EpBlock){ start, length, rows + (gsize) start * stream->n_channels },
        out + (gsize) done * stream->n_channels));
    start += length;
  }
  return out;
}

static void
leads_do_not_depend_on_the_blocks (void)
{
  enum { N_CHANNELS = 11, N_SAMPLES = 3000 };
  g_autoptr (EpStream) stream = ep_stream_new (N_CHANNELS, RATE_HZ, NULL);
  g_autofree EpSample *rows = g_new (EpSample, N_CHANNELS * N_SAMPLES);
  stream->channels[2].rail_high = 20000;
  for (guint i = 0; i < N_CHANNELS * N_SAMPLES; i++) {
    const guint n = i / N_CHANNELS;
    rows[i].count = n >= 700 && n < 730     ? EP_COUNT_MISSING
                    : n >= 1500 && n < 1800 ? 20000
                                            : test_ramp_count ((gint64) n * n, i % N_CHANNELS);
  }
  for (guint stride = 1; stride <= 3; stride += 2) {
    g_autofree gfloat *single = run_in_blocks (stream, rows, N_SAMPLES, stride, 1);
    for (guint most = 7; most < N_SAMPLES; most *= 7) {
      g_autofree gfloat *cut = run_in_blocks (stream, rows, N_SAMPLES, stride, most);
      for (guint i = 0; i < N_CHANNELS * (N_SAMPLES / stride); i++)
        g_assert_true (isnan (single[i])
                           ? isnan (cut[i])
                           : fabsf (single[i] - cut[i]) <= 1e-5F * fabsf (single[i]) + 1e-3F);
    }
  }
}

static void
a_one_sample_spike_keeps_its_height_at_any_speed (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (3);
  for (guint trial = 0; trial < 200; trial++) {
    gfloat values[600] = { 0 };
    const gint at = g_rand_int_range (random, 100, 200);
    values[at] = trial % 2 == 0 ? 3 : -3;
    const gdouble columns_per_sample = pow (10, g_rand_double_range (random, -2.2, 0.8));
    EpColumn columns[4096];
    EpColumnWriter writer = ep_column_writer (columns, G_N_ELEMENTS (columns), 0);
    ep_column_writer_add (&writer, values, 1, G_N_ELEMENTS (values), 0, columns_per_sample);
    const EpColumn *own = &columns[(gint) (at * columns_per_sample)];
    g_assert_cmpfloat (MAX (fabsf (own->first), fabsf (own->second)), ==, 3);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/dsp/filters-follow-the-butterworth-formula",
                   filters_follow_the_butterworth_formula);
  g_test_add_func ("/dsp/the-vector-bank-gives-what-one-cascade-gives",
                   the_vector_bank_gives_what_one_cascade_gives);
  g_test_add_func ("/dsp/references-subtract-what-they-name", references_subtract_what_they_name);
  g_test_add_func ("/dsp/leads-do-not-depend-on-the-blocks", leads_do_not_depend_on_the_blocks);
  g_test_add_func ("/dsp/a-one-sample-spike-keeps-its-height-at-any-speed",
                   a_one_sample_spike_keeps_its_height_at_any_speed);
  return g_test_run ();
}
