/* Chooses the leads to listen to, runs the two stages over them, and describes each beat. */
#include "beats/detector.h"

#include "beats/picker.h"
#include "beats/qrs-judge.h"
#include "beats/qrs-look.h"
#include "beats/shapes.h"
#include "beats/spikes.h"
#include "dsp/deflection.h"
#include "dsp/filter.h"
#include "dsp/order.h"

#define MOST_LEADS 32
#define CHUNK_SAMPLES 4096

/* Where no origin is given, a number was found by trial on the recordings of docs/accuracy.md. */
static const struct {
  gdouble history_s, envelope_hz, stimulus_ms, atrial_stimulus_ms, paced_qrs_ms, least_latency_ms,
      run_out_ms, shape_reach, saturated_ms;
  gfloat saturated_mv, narrow;
} params = {
  .history_s = 3,            /* covers the envelope's learning and the picker's wait */
  .envelope_hz = 950,        /* the envelope works at this rate, or up to twice it */
  .stimulus_ms = 260,        /* the longest that a spike may come before its beat */
  .atrial_stimulus_ms = 460, /* and before a surface QRS, through a tired AV node */
  .paced_qrs_ms = 170,       /* the same, where it paces the ventricles */
  .least_latency_ms = 25,    /* and the shortest, to a surface QRS */
  .run_out_ms = 110,         /* the envelope's delay */
  .shape_reach = 1.2,        /* in half beats, to each side, over which shapes are compared */
  .saturated_ms = 50,        /* a lead that holds one value for this long, */
  .saturated_mv = 3,         /* after a jump of this size, is at its rail */
  .narrow = 0.4F,            /* of its slope that smoothing takes from a QRS under 40 ms */
};

struct EpDetector {
  gdouble stream_rate_hz;
  guint n_raw;
  guint n_heard; /* the leads that it listens to come first; a stimulus channel may follow */
  guint n_leads;
  EpKind kinds[MOST_LEADS + 1];
  EpMethod method; /* that marks a lone electrogram; otherwise EP_METHOD_AUTO */
  EpFilter filter;
  guint stride;
  guint fold; /* rows of the leads in a row of the envelope */
  gdouble rate_hz;
  gdouble scale; /* of the heart's times, against a human's */
  EpLeadStream *leads;
  gfloat *out;
  gfloat *history; /* a ring of [row][lead] */
  gint64 n_history;
  EpSpan run; /* the rows since the last gap */
  gfloat held[MOST_LEADS + 1];
  gfloat folded[MOST_LEADS];
  guint n_folded;
  gint64 n_still_rows;
  gboolean saturated;
  EpEnvelope *envelope;
  EpPicker picker;
  EpWaveform *waveform; /* these two only for the surface ECG */
  EpQrsJudge *judge;
  gdouble last_row; /* of the last beat, which a change of time scale must not find again */
  EpShapes *shapes;
  gdouble last_sample;
};

static gboolean
is_heard (const EpSetup *setup, guint index, guint choice)
{
  const EpLead *lead = ep_setup_lead (setup, index);
  if (lead->use == EP_USE_EXCLUDED)
    return FALSE;
  if (choice == 0)
    return lead->kind == EP_KIND_ECG;
  return choice == 1 ? ep_kind_is_electrogram (lead->kind) : lead->kind != EP_KIND_STIMULUS;
}

/* The surface ECG, or else the electrograms, or else anything; evenly spread where there are many.
 */
guint
ep_detector_choose_leads (const EpSetup *setup, guint *leads, guint most)
{
  const gint reference = setup->rules.reference;
  leads[0] = (guint) MAX (reference, 0);
  if (reference >= 0 || reference == EP_REFERENCE_BY_HAND)
    return reference >= 0 ? 1 : 0;
  g_autofree guint *fit = g_new (guint, setup->leads->len);
  guint n_fit = 0;
  for (guint choice = reference == EP_REFERENCE_ALL ? 1 : 0; choice < 3 && n_fit == 0; choice++)
    for (guint i = 0; i < setup->leads->len; i++)
      if (is_heard (setup, i, choice))
        fit[n_fit++] = i;
  const guint n = MIN (n_fit, most);
  /* Each is from its own part of the list, at a place that differs: a fixed step could take one
   * column of a grid. */
  for (guint i = 0; i < n; i++)
    leads[i] = fit[i * n_fit / n + i * 7 % (n_fit / n)];
  return n;
}

gint
ep_detector_reference_lead (const EpSetup *setup)
{
  guint leads[MOST_LEADS];
  const guint n = ep_detector_choose_leads (setup, leads, MOST_LEADS);
  if (n == 0 || (n > 1 && ep_setup_lead (setup, leads[0])->kind != EP_KIND_ECG))
    return -1;
  for (guint i = 0; i < n; i++)
    if (ep_names_match (ep_setup_lead (setup, leads[i])->name, "II"))
      return (gint) leads[i];
  return (gint) leads[0];
}

static gint
stimulus_lead (const EpSetup *setup)
{
  for (guint i = 0; i < setup->leads->len; i++)
    if (ep_setup_lead (setup, i)->kind == EP_KIND_STIMULUS)
      return (gint) i;
  return -1;
}

gboolean
ep_detector_same (const EpSetup *first, const EpSetup *second)
{
  guint leads[2][MOST_LEADS];
  const guint n = ep_detector_choose_leads (first, leads[0], MOST_LEADS);
  gboolean same = n == ep_detector_choose_leads (second, leads[1], MOST_LEADS)
                  && first->rules.species == second->rules.species
                  && stimulus_lead (first) == stimulus_lead (second)
                  && first->terms->len == second->terms->len;
  for (guint i = 0; same && i < n; i++) {
    const EpLead *a = ep_setup_lead (first, leads[0][i]);
    const EpLead *b = ep_setup_lead (second, leads[1][i]);
    same = leads[0][i] == leads[1][i] && a->kind == b->kind && a->against == b->against
           && a->partner == b->partner && a->external_gain == b->external_gain;
    if (same && n == 1 && ep_kind_is_electrogram (a->kind))
      same = ep_setup_method (first, leads[0][0]) == ep_setup_method (second, leads[0][0])
             && a->filter.highpass_hz == b->filter.highpass_hz
             && a->filter.lowpass_hz == b->filter.lowpass_hz
             && a->filter.notch_hz == b->filter.notch_hz;
  }
  return same;
}

static gboolean is_paced (gconstpointer data, gdouble envelope_row);

/* Both flanks of a broad tachycardia make a fast train too, but smoothing takes little from them.
 */
static gboolean
is_narrow (gconstpointer data, gdouble envelope_row)
{
  const EpWaveform *waveform = ((const EpDetector *) data)->waveform;
  const gint64 end = llround (ep_waveform_row (waveform, envelope_row));
  const EpSpan rows = ep_span_intersect (
      (EpSpan){ end - ep_waveform_rows_in (waveform, 1000), end }, ep_waveform_rows (waveform));
  gfloat highest[2] = { 0 };
  for (guint i = 0; ep_span_length (rows) > 0 && i < 2 * ep_waveform_n_leads (waveform); i++)
    highest[i % 2] += ep_range (ep_waveform_at (waveform, i / 2,
                                                i % 2 ? EP_BAND_SLOPE : EP_BAND_ROUGH, rows.start),
                                (gsize) ep_span_length (rows))
                          .high;
  return highest[0] > params.narrow * highest[1];
}

EpDetector *
ep_detector_new (const EpStream *stream, const EpSetup *setup)
{
  EpDetector *self = g_new0 (EpDetector, 1);
  guint leads[MOST_LEADS + 1];
  self->n_leads = self->n_heard = ep_detector_choose_leads (setup, leads, MOST_LEADS);
  if (self->n_heard > 0 && stimulus_lead (setup) >= 0)
    leads[self->n_leads++] = (guint) stimulus_lead (setup);
  for (guint i = 0; i < self->n_leads; i++)
    self->kinds[i] = ep_lead_kind (ep_setup_lead (setup, leads[i]));
  if (self->n_heard == 1 && ep_kind_is_electrogram (self->kinds[0])) {
    self->method = ep_setup_method (setup, leads[0]);
    self->filter = ep_setup_lead (setup, leads[0])->filter;
  }
  self->stream_rate_hz = stream->rate_hz;
  self->n_raw = stream->n_channels;
  self->stride = ep_marking_stride (stream->rate_hz);
  self->rate_hz = stream->rate_hz / self->stride;
  const gboolean surface = self->n_heard > 0 && self->kinds[0] == EP_KIND_ECG;
  self->scale = surface ? ep_species_info (setup->rules.species)->beat_scale : 1;
  self->fold = (guint) MAX (self->rate_hz * self->scale / params.envelope_hz, 1);
  const gdouble picker_hz = self->rate_hz * self->scale / self->fold;
  if (self->n_heard == 0)
    return self;
  self->leads = ep_lead_stream_new (stream, setup,
                                    &(EpLeadChoice){ leads, self->n_leads, self->stride, TRUE });
  self->out = g_new (gfloat, (CHUNK_SAMPLES + 1) * self->n_leads);
  self->n_history = (gint64) (params.history_s * self->rate_hz) + 64;
  self->history = g_new0 (gfloat, (gsize) self->n_history * self->n_leads);
  self->envelope = ep_envelope_new (self->kinds, self->n_heard, picker_hz);
  self->picker = (EpPicker){ picker_hz,
                             self->envelope,
                             !surface && setup->rules.species == EP_SPECIES_MOUSE,
                             surface,
                             g_array_new (FALSE, FALSE, sizeof (EpActivity)),
                             surface ? is_narrow : is_paced,
                             self };
  if (surface) {
    self->waveform = ep_waveform_new (MIN (self->n_heard, EP_QRS_LEADS), picker_hz, TRUE);
    self->judge = ep_qrs_judge_new (self->waveform);
  }
  self->shapes = ep_shapes_new ();
  return self;
}

void
ep_detector_free (EpDetector *self)
{
  g_clear_pointer (&self->leads, ep_lead_stream_free);
  g_clear_pointer (&self->envelope, ep_envelope_free);
  g_clear_pointer (&self->picker.activity, g_array_unref);
  g_clear_pointer (&self->judge, ep_qrs_judge_free);
  g_clear_pointer (&self->waveform, ep_waveform_free);
  g_clear_pointer (&self->shapes, ep_shapes_free);
  g_free (self->out);
  g_free (self->history);
  g_free (self);
}

const guint *
ep_detector_channels (const EpDetector *self, guint *n_channels)
{
  static const guint none[1];
  *n_channels = 0;
  return self->leads != NULL ? ep_lead_stream_channels (self->leads, n_channels) : none;
}

static EpSignals *
recall (const EpDetector *self, EpSpan rows)
{
  EpSignals *signals
      = ep_signals_new (self->n_leads, (guint) ep_span_length (rows), self->stride, self->rate_hz);
  for (gint64 row = rows.start; row < rows.end; row++) {
    const gfloat *values = self->history + row % self->n_history * self->n_leads;
    for (guint i = 0; i < self->n_leads; i++)
      ep_signals_lead (signals, i)[row - rows.start] = values[i];
  }
  return signals;
}

static EpSpan
remembered (const EpDetector *self, gdouble from_row, gdouble to_row)
{
  return ep_span_intersect (
      (EpSpan){ (gint64) from_row, (gint64) to_row },
      (EpSpan){ MAX (self->run.start, self->run.end - self->n_history), self->run.end });
}

static gboolean
is_paced (gconstpointer data, gdouble envelope_row)
{
  const EpDetector *self = data;
  const gdouble row = envelope_row * self->fold;
  const EpSpan rows = remembered (self, row - params.paced_qrs_ms * self->rate_hz / 1000, row);
  if (ep_span_length (rows) == 0)
    return FALSE;
  g_autoptr (EpSignals) signals = recall (self, rows);
  g_autoptr (GArray) spikes = ep_spikes_find (signals, self->kinds);
  return spikes->len > 0;
}

/* A lone electrogram's beat is its own activation, as the marker would find it. */
static gdouble
mark_reference (const EpDetector *self, EpSignals *signals, const GArray *spikes, gdouble position,
                gdouble half)
{
  gfloat *values = ep_signals_lead (signals, 0);
  for (guint s = 0; s < spikes->len; s++)
    for (gint64 i = MAX (g_array_index (spikes, EpSpan, s).start, 1);
         i < g_array_index (spikes, EpSpan, s).end; i++)
      values[i] = values[i - 1];
  EpCascade cascade = ep_cascade_design (self->filter, self->rate_hz);
  ep_cascade_prime (&cascade, values[0]);
  for (guint i = 0; i < signals->n_samples; i++)
    values[i] = ep_cascade_step (&cascade, values[i]);
  g_auto (EpScorer) scorer;
  const EpSpan window = { (gint64) (position - half), (gint64) (position + half) };
  ep_scorer_init (&scorer, signals->n_samples, self->rate_hz);
  ep_scorer_score (&scorer, values, self->method, (EpSpan){ 0, signals->n_samples }, window,
                   spikes);
  const gdouble found = ep_scorer_find (&scorer, window).position;
  return isnan (found) ? position
                       : found - ep_filter_delay_s (self->filter, self->rate_hz) * self->rate_hz;
}

static void
describe (EpDetector *self, const EpPick *pick, GArray *beats)
{
  const gdouble per_ms = self->rate_hz * self->scale / 1000;
  const gdouble row = pick->row * self->fold + (self->fold - 1) / 2.0;
  const gdouble half = pick->half_ms * per_ms;
  const EpSpan rows = remembered (
      self, row - (self->judge != NULL ? params.atrial_stimulus_ms : params.stimulus_ms) * per_ms,
      row + 1.5 * half);
  /* What the start or the end of the signal cuts in half is not a beat that can be timed. */
  if (row - (gdouble) rows.start < half / 4 || (gdouble) rows.end - row < half / 4
      || row < self->last_row + half)
    return;
  self->last_row = row;
  g_autoptr (EpSignals) signals = recall (self, rows);
  g_autoptr (GArray) spikes = ep_spikes_find (signals, self->kinds);
  const gdouble origin
      = (gdouble) rows.start * self->stride + ep_lead_stream_shift_samples (self->leads, 0);
  gdouble position = row - (gdouble) rows.start;
  EpBeatTime beat = { .stimulus_sample = NAN };
  beat.shape = ep_shapes_classify (self->shapes, signals, self->n_heard, position,
                                   params.shape_reach * pick->half_ms * self->scale);
  if (self->method != EP_METHOD_AUTO)
    position = mark_reference (self, signals, spikes, position, half);
  beat.sample = origin + position * self->stride;
  for (guint i = 0; i < spikes->len; i++) {
    const gdouble sample
        = origin + (gdouble) (g_array_index (spikes, EpSpan, i).start + 1) * self->stride;
    if (sample + (self->judge != NULL ? params.least_latency_ms * per_ms * self->stride : 0)
            <= beat.sample
        && !(sample <= self->last_sample))
      beat.stimulus_sample = sample;
  }
  beat.cycle_ms = (beat.sample - self->last_sample) * 1000 / self->stream_rate_hz;
  self->last_sample = beat.sample;
  g_array_append_val (beats, beat);
}

static void
judge_peaks (EpDetector *self, gdouble proposed, GArray *beats)
{
  for (EpPick pick; self->judge != NULL && ep_qrs_judge_next (self->judge, proposed, &pick);)
    describe (self, &pick, beats);
}

static void
hear (EpDetector *self, const gfloat *values)
{
  ep_envelope_push (self->envelope, values, self->picker.activity);
  if (self->waveform != NULL)
    ep_waveform_push (self->waveform, values);
}

static void
settle (EpDetector *self, gboolean ended, GArray *beats)
{
  for (EpPick pick; ep_picker_next (&self->picker, ended, &pick);) {
    if (!pick.judged)
      ep_qrs_judge_propose (self->judge, &pick);
    judge_peaks (self, pick.judged ? HUGE_VAL : pick.row, beats);
    if (pick.judged)
      describe (self, &pick, beats);
  }
  judge_peaks (self, ended ? HUGE_VAL : ep_picker_reached (&self->picker), beats);
}

void
ep_detector_finish (EpDetector *self, GArray *beats)
{
  if (ep_span_length (self->run) == 0)
    return;
  /* The last value is held until the filters have given up what they were delaying. */
  for (guint i = 0; i < params.run_out_ms * self->picker.rate_hz / 1000; i++)
    hear (self, self->held);
  ep_envelope_flush (self->envelope, self->picker.activity);
  settle (self, TRUE, beats);
  self->run.start = self->run.end;
}

/* Whether most leads have jumped far and then held one value, as at their rails after a shock. The
 * two edges of that would pass for the tallest of beats. */
static gboolean
is_saturated (EpDetector *self, const gfloat *values)
{
  guint n_still = 0;
  for (guint i = 0; i < self->n_heard; i++)
    n_still += values[i] == self->held[i];
  self->n_still_rows = 2 * n_still > self->n_heard ? self->n_still_rows + 1 : 0;
  const gint64 needed = (gint64) MAX (params.saturated_ms * self->rate_hz / 1000, 4);
  if (self->n_still_rows != needed || ep_span_length (self->run) < 2 * needed)
    return self->saturated && self->n_still_rows > 0;
  const gfloat *before
      = self->history + (self->run.end - 2 * needed) % self->n_history * self->n_leads;
  guint n_jumped = 0;
  for (guint i = 0; i < self->n_heard; i++)
    n_jumped += fabsf (values[i] - before[i]) > params.saturated_mv;
  return 2 * n_jumped > self->n_heard;
}

static void
take_row (EpDetector *self, gint64 row, const gfloat *values, GArray *beats)
{
  self->saturated = is_saturated (self, values);
  if (self->saturated) {
    self->run.start = self->run.end;
    return;
  }
  gboolean any = FALSE;
  for (guint i = 0; i < self->n_heard; i++)
    any = any || isfinite (values[i]);
  if (!any || row != self->run.end)
    ep_detector_finish (self, beats);
  if (ep_span_length (self->run) == 0) {
    if (!any || row < 0 || row % self->fold != 0)
      return;
    self->run = (EpSpan){ row, row };
    self->last_sample = NAN;
    self->last_row = -INFINITY;
    self->n_folded = 0;
    ep_envelope_restart (self->envelope, row / self->fold);
    ep_picker_restart (&self->picker, row / self->fold);
    if (self->judge != NULL) {
      ep_waveform_restart (self->waveform, row / self->fold);
      ep_qrs_judge_restart (self->judge);
    }
  }
  for (guint i = 0; i < self->n_leads; i++)
    self->held[i] = fabsf (values[i]) < 1e12F ? values[i] : self->held[i];
  memcpy (self->history + self->run.end++ % self->n_history * self->n_leads, self->held,
          self->n_leads * sizeof (gfloat));
  for (guint i = 0; i < self->n_heard; i++)
    self->folded[i]
        = (self->n_folded > 0 ? self->folded[i] : 0) + self->held[i] / (gfloat) self->fold;
  if (++self->n_folded < self->fold)
    return;
  self->n_folded = 0;
  hear (self, self->folded);
  settle (self, FALSE, beats);
}

void
ep_detector_push (EpDetector *self, const EpBlock *block, GArray *beats)
{
  for (guint done = 0; self->leads != NULL && done < block->n_samples; done += CHUNK_SAMPLES) {
    const EpBlock part = { block->start + done, MIN (block->n_samples - done, CHUNK_SAMPLES),
                           block->rows + (gsize) done * self->n_raw };
    const EpSpan rows = ep_lead_stream_push (self->leads, &part, self->out);
    for (gint64 row = rows.start; row < rows.end; row++)
      take_row (self, row, self->out + (row - rows.start) * self->n_leads, beats);
  }
}
