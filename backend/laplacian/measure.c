/* From a recording to the waves and the moment of activation of its sites. */
#include "beats/detector.h"
#include "dsp/order.h"
#include "dsp/series.h"
#include "laplacian/ensemble.h"
#include "laplacian/survey.h"

/* Found by trial on the simulator's rings. */
static const struct {
  gdouble working_rate_hz, least_rate_hz, least_clarity, most_clipped;
} params = {
  .working_rate_hz = 2000, /* faster recordings are averaged down to about this */
  .least_rate_hz = 100,    /* a slower one does not show the QRS */
  .least_clarity = 4.5,    /* times its noise that a site's QRS needs */
  .most_clipped = 0.002,   /* share of the samples that may be at a rail */
};

/* What the sites of one recording share. */
typedef struct {
  EpRecording *recording;
  EpSetup *setup;
  EpSpan span;
  GArray *peaks;     /* gdouble: the R peaks of the like beats */
  gfloat *reference; /* their average */
} Take;

static void
clear_take (Take *take)
{
  ep_setup_unref (take->setup);
  g_array_unref (take->peaks);
  g_free (take->reference);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Take, clear_take)

static EpSignals *
read_leads (const Take *take, const guint *leads, guint n_leads, GError **error)
{
  const guint stride = (guint) (take->recording->stream->rate_hz / params.working_rate_hz);
  return ep_signals_read (take->recording, take->setup,
                          &(EpLeadChoice){ leads, n_leads, stride, TRUE }, take->span, 0, error);
}

gint
ep_survey_reference (const EpSetup *setup, const char *name, GError **error)
{
  static const char *const spellings[]
      = { "II", "lead II", "lead_II", "leadII", "ECG II", "ECG_II", "MLII", NULL };
  if (name != NULL)
    return ep_setup_require (setup, name, error);
  for (const char *const *spelling = spellings; *spelling != NULL; spelling++)
    if (ep_setup_find (setup, *spelling) >= 0)
      return ep_setup_find (setup, *spelling);
  if (setup->rules.reference >= 0)
    return setup->rules.reference;
  ep_fail (error, EP_ERROR_NOT_FOUND,
           "there is no lead II to time the beats by; name another with --reference");
  return -1;
}

static gboolean
has_enough (const EpEnsemble *beats, GError **error)
{
  return beats->n_beats >= EP_LEAST_SURVEY_BEATS
         || ep_fail (error, EP_ERROR_LIMIT, "too few beats: %u whole and alike, of the %d needed",
                     beats->n_beats, EP_LEAST_SURVEY_BEATS);
}

static gboolean
time_beats (Take *take, const char *reference, GError **error)
{
  if (take->recording->stream->rate_hz < params.least_rate_hz)
    return ep_fail (error, EP_ERROR_UNSUPPORTED, "%g Hz is too slow: at least %g Hz are needed",
                    take->recording->stream->rate_hz, params.least_rate_hz);
  const gint found = ep_survey_reference (take->setup, reference, error);
  if (found < 0)
    return FALSE;
  const guint lead = (guint) found;
  take->setup->rules.reference = found;
  ep_setup_lead (take->setup, lead)->kind = EP_KIND_ECG;
  g_autoptr (GArray) beats
      = ep_beats_detect (take->recording, take->setup, take->span, NULL, error);
  g_autoptr (EpSignals) signals = beats != NULL ? read_leads (take, &lead, 1, error) : NULL;
  if (signals == NULL)
    return FALSE;
  for (guint i = 0; i < beats->len; i++)
    g_array_append_val (take->peaks, g_array_index (beats, EpBeatTime, i).sample);
  ep_signals_remove_baseline (signals);
  ep_align_beats (signals, 0, take->peaks);
  g_autoptr (EpEnsemble) ensemble = ep_ensemble_cut (signals, 0, take->peaks);
  if (!has_enough (ensemble, error))
    return FALSE;
  take->reference = ep_ensemble_average (ensemble);
  return TRUE;
}

static gboolean
check_channel (const EpSignals *signals, guint index, const EpLead *lead, GError **error)
{
  const EpRange range = ep_range_of_finite (ep_signals_lead (signals, index), signals->n_samples);
  if (ep_unit_to_mv (lead->unit) == 0)
    return ep_fail (error, EP_ERROR_DEVICE, "channel \"%s\" is in %s, which is no voltage",
                    lead->name, lead->unit);
  if (signals->n_clipped[index] > params.most_clipped * signals->n_samples)
    return ep_fail (error, EP_ERROR_DEVICE, "channel \"%s\" is clipped", lead->name);
  return range.low < range.high
         || ep_fail (error, EP_ERROR_DEVICE, "channel \"%s\" is flat", lead->name);
}

/* The tripolar and the bipolar Laplacian, on the clock of the outer ring. */
static EpSignals *
read_laplacians (const Take *take, const EpRingSensor *sensor, GError **error)
{
  const gint middle = ep_setup_require (take->setup, sensor->middle, error);
  const gint outer = middle >= 0 ? ep_setup_require (take->setup, sensor->outer, error) : -1;
  const guint leads[] = { (guint) middle, (guint) outer };
  g_autoptr (EpSignals) signals = outer >= 0 ? read_leads (take, leads, 2, error) : NULL;
  if (signals == NULL || !check_channel (signals, 0, ep_setup_lead (take->setup, leads[0]), error)
      || !check_channel (signals, 1, ep_setup_lead (take->setup, leads[1]), error))
    return NULL;
  const EpRingWeights weights[]
      = { ep_tripolar_weights (sensor->radius_mm), ep_bipolar_weights (sensor->radius_mm) };
  EpSignals *both = ep_signals_new (2, signals->n_samples, signals->stride, signals->rate_hz);
  both->first_samples[0] = both->first_samples[1] = signals->first_samples[1];
  for (guint i = 0; i < signals->n_samples; i++) {
    const gdouble middle_mv = ep_signals_at (signals, 0, ep_signals_sample (signals, 1, i));
    for (guint wave = 0; wave < 2; wave++)
      ep_signals_lead (both, wave)[i]
          = (gfloat) (weights[wave].middle * middle_mv
                      + weights[wave].outer * (gdouble) ep_signals_lead (signals, 1)[i]);
  }
  ep_signals_remove_baseline (both);
  return both;
}

static void
judge (EpSurveySite *site, EpLag lag)
{
  site->status = EP_SURVEY_OK;
  site->problem = NULL;
  site->lag_ms = lag.lag_ms;
  if (!(lag.clarity >= params.least_clarity)) {
    site->status = EP_SURVEY_LOW;
    site->lag_ms = NAN;
    site->problem = ep_text (_ ("no wave stands out of the noise"));
  } else if (fabs (lag.lag_ms) > EP_MOA_RANGE_MS) {
    site->status = EP_SURVEY_OUT_OF_RANGE;
    site->problem = ep_text_printf (_ ("its wave at %+.1f ms is outside \u00b1%g ms"), lag.lag_ms,
                                    EP_MOA_RANGE_MS);
  }
}

static gboolean
measure_site (const Take *take, EpSurveySite *site, GError **error)
{
  g_autoptr (EpSignals) signals = read_laplacians (take, &site->sensor, error);
  if (signals == NULL)
    return FALSE;
  g_autoptr (EpEnsemble) tripolar = ep_ensemble_cut (signals, EP_WAVE_TRIPOLAR, take->peaks);
  g_autoptr (EpEnsemble) bipolar = ep_ensemble_cut (signals, EP_WAVE_BIPOLAR, take->peaks);
  ep_ensemble_reject (tripolar);
  ep_ensemble_reject (bipolar);
  if (!has_enough (tripolar, error) || !has_enough (bipolar, error))
    return FALSE;
  site->waves = ep_signals_new (2, tripolar->length, 1, signals->rate_hz);
  gfloat *waves[] = { ep_signals_lead (site->waves, 0), ep_signals_lead (site->waves, 1) };
  for (guint wave = 0; wave < 2; wave++) {
    g_autofree gfloat *average
        = ep_ensemble_average (wave == EP_WAVE_TRIPOLAR ? tripolar : bipolar);
    memcpy (waves[wave], average, tripolar->length * sizeof *average);
  }
  site->n_beats = tripolar->n_beats;
  site->correlation = ep_correlation (waves[0], waves[1], tripolar->length);
  judge (site, ep_ensemble_lag (tripolar, waves[EP_WAVE_TRIPOLAR], take->reference));
  return TRUE;
}

void
ep_survey_measure (EpRecording *recording, const EpSetup *setup, const char *reference,
                   EpSurveySite *const *sites, guint n_sites)
{
  const gint64 most = (gint64) (EP_MOST_SURVEY_S * recording->stream->rate_hz);
  g_auto (Take) take = { recording,
                         ep_setup_copy (setup),
                         { 0, MIN (recording->n_samples, most) },
                         g_array_new (FALSE, FALSE, sizeof (gdouble)) };
  g_autoptr (GError) shared = NULL;
  const gboolean timed = time_beats (&take, reference, &shared);
  for (guint i = 0; i < n_sites; i++) {
    g_autoptr (GError) own = NULL;
    sites[i]->simulated = recording->stream->simulated;
    if (timed && measure_site (&take, sites[i], &own))
      continue;
    const GError *cause = timed ? own : shared;
    sites[i]->status = g_error_matches (cause, EP_ERROR, EP_ERROR_NOT_FOUND) ? EP_SURVEY_MISSING
                       : g_error_matches (cause, EP_ERROR, EP_ERROR_LIMIT)   ? EP_SURVEY_FEW_BEATS
                                                                             : EP_SURVEY_BAD;
    sites[i]->problem = ep_text_printf ("%s: %s", sites[i]->file, cause->message);
  }
}
