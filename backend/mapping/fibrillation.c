#include "mapping/fibrillation.h"

#include "dsp/deflection.h"
#include "dsp/fourier.h"
#include "dsp/order.h"

#define N_FFT 2048

/* Found by trial on the simulator's rotor. */
static const struct {
  gdouble length_s, train_hz, lowest_hz, phase_cycles;
  gfloat fundamental;
} params = {
  .length_s = 4,        /* resolves a quarter of a hertz */
  .train_hz = 125,      /* over twice the highest frequency */
  .lowest_hz = 1,       /* 60 a minute */
  .fundamental = 0.65F, /* share of the top peak that a lower harmonic needs */
  .phase_cycles = 2.5,  /* the phase is taken from this many to each side */
};

typedef struct {
  guint fold;
  guint n;
  gdouble rate_hz;
  gdouble *train;
  fftw_complex *spectrum;
  fftw_plan plan;
} Work;

/* Returns FALSE where the lead is silent or mostly missing. */
static gboolean
make_train (Work *work, const gfloat *values, gboolean unipolar)
{
  gdouble mean = 0;
  guint n_known = 0;
  memset (work->train, 0, N_FFT * sizeof (gdouble));
  for (guint k = 0; k < work->n; k++) {
    for (guint i = k * work->fold; i < (k + 1) * work->fold; i++) {
      const gdouble fall = values[i] - values[i + 1];
      work->train[k] += unipolar && fall < 0 ? 0 : fabs (fall);
    }
    mean += isfinite (work->train[k]) ? work->train[k] : 0;
    n_known += isfinite (work->train[k]) ? 1 : 0;
  }
  for (guint k = 0; k < work->n; k++)
    work->train[k] = isfinite (work->train[k]) ? work->train[k] - mean / n_known : 0;
  return mean > 0 && n_known > work->rate_hz / 2;
}

static guint
strongest (const gfloat *sizes, guint first, guint last)
{
  guint best = first;
  for (guint k = first; k <= last; k++)
    best = sizes[k] > sizes[best] ? k : best;
  return best;
}

static gdouble
dominant_hz (Work *work, gdouble highest_hz)
{
  for (guint k = 0; k < work->n; k++)
    work->train[k] *= sin (G_PI * (k + 0.5) / work->n);
  fftw_execute (work->plan);
  gfloat sizes[N_FFT / 2];
  for (guint k = 0; k < N_FFT / 2; k++) {
    const fftw_complex bin = work->spectrum[k];
    sizes[k] = (gfloat) sqrt (creal (bin * conj (bin)));
  }
  const gdouble bin_hz = work->rate_hz / N_FFT;
  const guint last = (guint) CLAMP (highest_hz / bin_hz, 4, N_FFT / 2.0 - 4);
  const guint first = (guint) CLAMP (params.lowest_hz / bin_hz, 3, last);
  const guint top = strongest (sizes, first, last);
  /* Sharp pulses have harmonics as strong as their rate: take the lowest that the top is one of. */
  for (guint divisor = top / first; divisor >= 1; divisor--) {
    const guint peak = strongest (sizes, top / divisor - 1, top / divisor + 2);
    if (sizes[peak] >= params.fundamental * sizes[top]
        && sizes[peak] >= MAX (sizes[peak - 1], sizes[peak + 1]))
      return ep_refine_peak (sizes, peak) * bin_hz;
  }
  return top * bin_hz;
}

/* The angle of the train's component at @hz, in a Gaussian window about @position. */
static gdouble
phase_deg (const Work *work, gdouble position, gdouble hz)
{
  gdouble real = 0;
  gdouble imaginary = 0;
  for (guint k = 0; k < work->n; k++) {
    const gdouble cycles = (position - k) * hz / work->rate_hz;
    if (fabs (cycles) > params.phase_cycles)
      continue;
    const gdouble weight = work->train[k] * exp (-cycles * cycles);
    real += weight * cos (2 * G_PI * cycles);
    imaginary += weight * sin (2 * G_PI * cycles);
  }
  return fmod (atan2 (imaginary, real) * 180 / G_PI + 360, 360);
}

static void
measure_leads (const EpSetup *setup, const EpElectrodes *array, const EpSignals *signals,
               Work *work, gdouble phase_sample, gdouble *values)
{
  const gdouble highest_hz = ep_species_info (setup->rules.species)->fibrillation_hz;
  g_autofree gfloat *known = g_new (gfloat, array->n);
  guint n_known = 0;
  for (guint i = 0; i < array->n; i++) {
    values[i] = NAN;
    if (make_train (work, ep_signals_lead (signals, i),
                    ep_lead_kind (ep_setup_lead (setup, array->leads[i])) != EP_KIND_BIPOLAR))
      known[n_known++] = (gfloat) (values[i] = dominant_hz (work, highest_hz));
  }
  const gdouble usual_hz = ep_median (known, n_known);
  for (guint i = 0; !isnan (phase_sample) && i < array->n; i++)
    if (make_train (work, ep_signals_lead (signals, i),
                    ep_lead_kind (ep_setup_lead (setup, array->leads[i])) != EP_KIND_BIPOLAR))
      values[i] = phase_deg (
          work, ep_signals_position (signals, i, phase_sample) / work->fold - 0.5, usual_hz);
}

gdouble *
ep_fibrillation_measure (EpRecording *recording, const EpSetup *setup, const EpElectrodes *array,
                         gdouble sample, gboolean phase, GError **error)
{
  const gdouble rate_hz = recording->stream->rate_hz;
  const EpSpan extent = ep_recording_extent (recording);
  const gint64 length = (gint64) (params.length_s * rate_hz);
  const gint64 start = MAX ((gint64) sample - (phase ? length * 7 / 8 : length), extent.start);
  const EpLeadChoice choice = { array->leads, array->n, (guint) MAX (rate_hz / 1000, 1) };
  g_autoptr (EpSignals) signals
      = ep_signals_read (recording, setup, &choice,
                         ep_span_intersect ((EpSpan){ start, start + length }, extent), 0, error);
  if (signals == NULL)
    return NULL;
  Work work = { .fold = (guint) MAX (signals->rate_hz / params.train_hz, 1),
                .train = fftw_alloc_real (N_FFT),
                .spectrum = fftw_alloc_complex (N_FFT / 2 + 1) };
  work.n = MIN ((MAX (signals->n_samples, 1) - 1) / work.fold, N_FFT);
  work.rate_hz = signals->rate_hz / work.fold;
  work.plan = ep_fourier_forward (N_FFT, work.train, work.spectrum);
  gdouble *values = g_new (gdouble, array->n);
  measure_leads (setup, array, signals, &work, phase ? sample : (gdouble) NAN, values);
  ep_fourier_free (work.plan);
  fftw_free (work.train);
  fftw_free (work.spectrum);
  return values;
}
