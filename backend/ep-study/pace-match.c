#include "ep-study/pace-match.h"

#include "dsp/series.h"
#include "ep-study/delineation.h"

/* Chosen to hold the broadest paced QRS of a human. */
static const struct {
  gdouble half_ms, margin_ms, slide_ms;
} params = {
  .half_ms = 110,  /* the most that is compared, on each side of the reference */
  .margin_ms = 10, /* round the template's QRS */
  .slide_ms = 60,  /* how far a beat is moved to fit */
};

struct EpTemplate {
  EpSetup *setup;
  EpCatheters catheters;
  gdouble sample;
  gdouble start_sample;
  guint n_leads;
  guint n_samples;
  gfloat *values_mv;
};

static void
clear_match (gpointer data)
{
  EpPaceMatch *match = data;
  g_free (match->template_mv);
  g_free (match->beat_mv);
}

EpPaceMatch *
ep_pace_match_ref (const EpPaceMatch *match)
{
  return g_atomic_rc_box_acquire ((EpPaceMatch *) match);
}

void
ep_pace_match_unref (EpPaceMatch *match)
{
  g_atomic_rc_box_release_full (match, clear_match);
}

EpSpan
ep_pace_match_span (const EpStream *stream, const EpSetup *setup, gdouble beat_sample)
{
  const gdouble reach = (params.half_ms + params.slide_ms + 3 * params.margin_ms) * stream->rate_hz
                        / 1000 * ep_species_info (setup->rules.species)->conduction_scale;
  return (EpSpan){ (gint64) (beat_sample - reach) - 2, (gint64) (beat_sample + reach) + 2 };
}

/* Copies the leads from @start_sample on, each less its mean. FALSE where some of it is missing. */
static gboolean
cut (const EpTemplate *self, const EpTracing *tracing, gdouble start_sample, gfloat *values_mv)
{
  const EpSignals *signals = tracing->signals;
  if (start_sample < (gdouble) tracing->known.start
      || start_sample + (gdouble) self->n_samples * signals->stride >= (gdouble) tracing->known.end)
    return FALSE;
  for (guint lead = 0; lead < self->n_leads; lead++, values_mv += self->n_samples) {
    gdouble sum = 0;
    for (guint i = 0; i < self->n_samples; i++) {
      values_mv[i] = (gfloat) ep_signals_at (signals, lead, start_sample + i * signals->stride);
      sum += (gdouble) values_mv[i];
    }
    for (guint i = 0; i < self->n_samples; i++)
      values_mv[i] -= (gfloat) (sum / self->n_samples);
  }
  return TRUE;
}

static EpTracing *
read_beat (const EpTemplate *self, EpRecording *recording, gdouble sample, GError **error)
{
  return ep_tracing_read (recording, self->setup, &self->catheters,
                          ep_pace_match_span (recording->stream, self->setup, sample), sample,
                          error);
}

EpTemplate *
ep_template_new (EpRecording *recording, const EpSetup *setup, gdouble beat_sample, GError **error)
{
  g_autoptr (EpTemplate) self = g_new0 (EpTemplate, 1);
  *self = (EpTemplate){ ep_setup_ref (setup), ep_catheters_find (setup), beat_sample };
  self->n_leads = MIN (ep_catheters_count (&self->catheters, EP_ROLE_SURFACE), EP_MATCH_MAX_LEADS);
  if (self->n_leads == 0) {
    ep_fail (error, EP_ERROR_NOT_FOUND, "a pace match needs surface ECG leads, and there are none");
    return NULL;
  }
  g_autoptr (EpTracing) tracing = read_beat (self, recording, beat_sample, error);
  if (tracing == NULL)
    return NULL;
  const gdouble ms = tracing->per_ms;
  g_autoptr (EpEcg) ecg = ep_ecg_new (tracing);
  const EpQrs qrs = ecg != NULL ? ep_find_qrs (ecg, beat_sample, -INFINITY) : (EpQrs){ NAN, NAN };
  self->start_sample = fmax (qrs.onset - params.margin_ms * ms, beat_sample - params.half_ms * ms);
  const gdouble end = fmin (qrs.end + params.margin_ms * ms, beat_sample + params.half_ms * ms);
  self->n_samples = (guint) MAX ((end - self->start_sample) / tracing->signals->stride, 3);
  self->values_mv = g_new (gfloat, (gsize) self->n_leads * self->n_samples);
  if (cut (self, tracing, self->start_sample, self->values_mv))
    return g_steal_pointer (&self);
  ep_fail (error, EP_ERROR_NOT_FOUND, "there is no whole beat at %.3f s to keep as a template",
           beat_sample / recording->stream->rate_hz);
  return NULL;
}

void
ep_template_free (EpTemplate *self)
{
  ep_setup_unref (self->setup);
  g_free (self->values_mv);
  g_free (self);
}

/* Returns the mean of @scores. */
static gdouble
score (const EpTemplate *self, const gfloat *beat_mv, gdouble *scores)
{
  gdouble sum = 0;
  guint n_scored = 0;
  for (guint lead = 0; lead < self->n_leads; lead++) {
    const gsize first = (gsize) lead * self->n_samples;
    scores[lead] = ep_correlation (self->values_mv + first, beat_mv + first, self->n_samples);
    sum += isnan (scores[lead]) ? 0 : scores[lead];
    n_scored += isnan (scores[lead]) ? 0 : 1;
  }
  return n_scored > 0 ? sum / n_scored : (gdouble) NAN;
}

EpPaceMatch *
ep_template_match (const EpTemplate *self, EpRecording *recording, gdouble beat_sample,
                   GError **error)
{
  g_autoptr (EpTracing) tracing = read_beat (self, recording, beat_sample, error);
  if (tracing == NULL)
    return NULL;
  const gsize n_values = (gsize) self->n_leads * self->n_samples;
  EpPaceMatch *match = g_atomic_rc_box_new0 (EpPaceMatch);
  *match = (EpPaceMatch){ .n_leads = self->n_leads,
                          .mean_score = NAN,
                          .template_sample = self->sample,
                          .beat_sample = beat_sample,
                          .n_samples = self->n_samples,
                          .rate_hz = tracing->signals->rate_hz,
                          .template_mv = g_memdup2 (self->values_mv, n_values * sizeof (gfloat)),
                          .beat_mv = g_new0 (gfloat, n_values) };
  for (guint lead = 0; lead < self->n_leads; lead++) {
    match->names[lead] = ep_setup_lead (self->setup, self->catheters.leads[lead])->name;
    match->scores[lead] = NAN;
  }
  g_autofree gfloat *tried = g_new (gfloat, n_values);
  for (gint shift_ms = -(gint) params.slide_ms; shift_ms <= (gint) params.slide_ms; shift_ms++) {
    const gdouble shift = shift_ms * tracing->per_ms;
    gdouble scores[EP_MATCH_MAX_LEADS];
    if (!cut (self, tracing, beat_sample + self->start_sample - self->sample + shift, tried))
      continue;
    const gdouble mean = score (self, tried, scores);
    if (isnan (mean) || mean <= match->mean_score)
      continue;
    match->mean_score = mean;
    match->shift_ms = shift * 1000 / recording->stream->rate_hz;
    memcpy (match->scores, scores, self->n_leads * sizeof *scores);
    memcpy (match->beat_mv, tried, n_values * sizeof *tried);
  }
  return match;
}
