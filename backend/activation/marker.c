#include "activation/marker.h"

#include "activation/marks.h"
#include "beats/detector.h"
#include "beats/integrity.h"
#include "beats/spikes.h"
#include "dsp/order.h"

/* Where no origin is given, a number was found by trial on the recordings of docs/accuracy.md. */
static const struct {
  gdouble before_ms, after_ms, repolarisation_ms, window_before, qrs_clear_ms, qrs_clear_share,
      paced_ms, slow_cycle_ms, notch_warm_up_s, high_warm_up_s, low_warm_up_s, blunting_hz, clip_ms;
} params = {
  .before_ms = 25,          /* read before the window, for the kernels and for a spike */
  .after_ms = 8,            /* and after it */
  .repolarisation_ms = 520, /* by then the longest T wave has ended */
  .window_before = 0.42,    /* share of the window that lies before the reference */
  .qrs_clear_ms = 55,       /* half a QRS, which an atrial window keeps clear of, */
  .qrs_clear_share = 0.2,   /* or this share of the cycle */
  .paced_ms = 130,          /* a spike this near before the reference paced the ventricle */
  .slow_cycle_ms = 520,     /* in longer cycles the atria fire before the QRS */
  .notch_warm_up_s = 0.4,   /* a notch rings for this long, */
  .high_warm_up_s = 0.02,   /* a high-pass over 20 Hz for this, */
  .low_warm_up_s = 0.2,     /* and one over 2 Hz for this */
  .blunting_hz = 450,       /* a lower low-pass makes a spike look like tissue */
  .clip_ms = 250,           /* a shorter recording holds one beat, however many humps it has */
};

static void
sort_leads (EpMarker *self)
{
  const EpSetup *setup = self->setup;
  gboolean any_electrogram = FALSE;
  for (guint i = 0; i < setup->leads->len; i++) {
    const EpLead *lead = ep_setup_lead (setup, i);
    self->kinds[i] = ep_lead_kind (lead);
    self->wanted[i] = ep_kind_is_electrogram (lead->kind) || lead->use == EP_USE_FORCED;
    any_electrogram = any_electrogram || ep_kind_is_electrogram (lead->kind);
    /* A notch rings for long; a low corner starts from the first value, and needs no time. */
    self->warm_up_s = MAX (self->warm_up_s, lead->filter.notch_hz > 0       ? params.notch_warm_up_s
                                            : lead->filter.highpass_hz > 20 ? params.high_warm_up_s
                                            : lead->filter.highpass_hz > 2  ? params.low_warm_up_s
                                                                            : 0);
  }
  for (guint i = 0; !any_electrogram && i < setup->leads->len; i++)
    self->wanted[i] = self->kinds[i] != EP_KIND_PRESSURE && self->kinds[i] != EP_KIND_STIMULUS;
}

EpMarker *
ep_marker_new (EpRecording *recording, const EpSetup *setup)
{
  const gint reference = ep_detector_reference_lead (setup);
  EpMarker *self = g_new (EpMarker, 1);
  *self
      = (EpMarker){ .recording = ep_recording_ref (recording),
                    .setup = ep_setup_ref (setup),
                    .per_ms = recording->stream->rate_hz / 1000,
                    .time_scale = ep_species_info (setup->rules.species)->conduction_scale,
                    .stride = ep_marking_stride (recording->stream->rate_hz),
                    .follows_ecg = reference >= 0
                                   && ep_setup_lead (setup, (guint) reference)->kind == EP_KIND_ECG,
                    .kinds = g_new (EpKind, setup->leads->len),
                    .wanted = g_new (gboolean, setup->leads->len),
                    .peers = ep_setup_peers (setup),
                    .arrays = ep_electrodes_new (setup) };
  sort_leads (self);
  for (guint a = 0; a < setup->arrays->len; a++)
    for (guint i = 0; i < self->arrays[a].n; i++)
      self->wanted[self->arrays[a].leads[i]] = TRUE;
  return self;
}

void
ep_marker_free (EpMarker *self)
{
  ep_electrodes_free (self->arrays, self->setup->arrays->len);
  ep_recording_unref (self->recording);
  ep_setup_unref (self->setup);
  g_free (self->kinds);
  g_free (self->wanted);
  g_free (self->peers);
  g_free (self);
}

/* The length of a recording that is cut to one beat, and is that beat's search window; else 0. */
static gdouble
clip_ms (const EpMarker *self, const EpBeatTime *time)
{
  const EpRules *rules = &self->setup->rules;
  const gdouble length_ms = (gdouble) self->recording->n_samples / self->per_ms;
  const gboolean clip
      = self->recording->ops->extent == NULL && isnan (rules->window_start_ms)
        && !(rules->chamber == EP_CHAMBER_ATRIUM && self->follows_ecg)
        && length_ms <= MIN (rules->window_ms, ep_species_info (rules->species)->window_ms)
        && (!(time->cycle_ms > 0) || length_ms < params.clip_ms * self->time_scale);
  return clip ? length_ms : 0;
}

GArray *
ep_beats_or_clip (GArray *beats, const EpRecording *recording)
{
  if (beats->len > 0 || recording->ops->extent != NULL
      || (gdouble) recording->n_samples >= params.clip_ms * recording->stream->rate_hz / 1000)
    return g_array_ref (beats);
  return g_array_append_vals (g_array_new (FALSE, FALSE, sizeof (EpBeatTime)),
                              &(EpBeatTime){ 0, NAN, NAN, -1 }, 1);
}

/* Against a surface QRS the atria fire outside it: before it in a slow rhythm that is conducted,
 * after it in a tachycardia or when the ventricle is paced. */
static void
place_window (const EpMarker *self, const EpBeatTime *time, gdouble *start_ms, gdouble *length_ms)
{
  const EpRules *rules = &self->setup->rules;
  const gdouble cycle_ms = time->cycle_ms > 0 ? time->cycle_ms : HUGE_VAL;
  const gboolean automatic = isnan (rules->window_start_ms);
  if (clip_ms (self, time) > 0) {
    /* It starts a little early, since filters shift the first sample back. */
    *start_ms = -time->sample / self->per_ms - params.after_ms;
    *length_ms = clip_ms (self, time) + params.after_ms;
    return;
  }
  *length_ms = MIN (rules->window_ms, cycle_ms);
  if (automatic)
    *length_ms = MIN (*length_ms, ep_species_info (rules->species)->window_ms);
  *start_ms = automatic ? -params.window_before * *length_ms : rules->window_start_ms;
  if (!automatic || rules->chamber != EP_CHAMBER_ATRIUM || !self->follows_ecg)
    return;
  const gdouble clear_ms = MIN (params.qrs_clear_ms, params.qrs_clear_share * cycle_ms);
  const gboolean paced = time->sample - time->stimulus_sample < params.paced_ms * self->per_ms;
  *length_ms = MIN (*length_ms, cycle_ms - 2 * clear_ms);
  *start_ms
      = paced || !(time->cycle_ms > params.slow_cycle_ms) ? clear_ms : -clear_ms - 10 - *length_ms;
}

EpSpan
ep_marker_span (const EpMarker *self, const EpBeatTime *time, EpMarkFlags flags)
{
  gdouble start_ms;
  gdouble length_ms;
  place_window (self, time, &start_ms, &length_ms);
  gdouble end_ms = start_ms + length_ms + params.after_ms;
  if (flags & EP_MARK_REPOLARISATION)
    end_ms = MAX (end_ms, time->cycle_ms > 0 ? MIN (params.repolarisation_ms, time->cycle_ms)
                                             : params.repolarisation_ms);
  const gint64 stride = self->stride;
  return (EpSpan){
    ep_floor_divide (llround (time->sample + (start_ms - params.before_ms) * self->per_ms), stride)
        * stride,
    (ep_floor_divide (llround (time->sample + end_ms * self->per_ms), stride) + 1) * stride
  };
}

/* A low-pass filter blunts a spike until it looks like tissue: then they are sought unfiltered. */
static GArray *
find_spikes (const EpMarker *self, const EpSignals *signals, EpSpan span, GError **error)
{
  gboolean blunt = FALSE;
  for (guint i = 0; i < signals->n_leads; i++) {
    const gdouble lowpass_hz = ep_setup_lead (self->setup, i)->filter.lowpass_hz;
    blunt = blunt || (self->wanted[i] && lowpass_hz > 0 && lowpass_hz < params.blunting_hz);
  }
  if (!blunt)
    return ep_spikes_find (signals, self->kinds);
  g_autoptr (EpSignals) raw = ep_signals_read (
      self->recording, self->setup, &(EpLeadChoice){ .stride = self->stride, .unfiltered = TRUE },
      span, 0, error);
  return raw != NULL ? ep_spikes_find (raw, self->kinds) : NULL;
}

EpSignals *
ep_marker_read (const EpMarker *self, EpSpan span, GArray **spikes, GError **error)
{
  g_autoptr (EpSignals) signals
      = ep_signals_read (self->recording, self->setup, &(EpLeadChoice){ .stride = self->stride },
                         span, self->warm_up_s, error);
  *spikes = signals != NULL ? find_spikes (self, signals, span, error) : NULL;
  if (*spikes == NULL
      || !ep_spikes_remove (signals, span.start / self->stride, *spikes, self->recording,
                            self->setup, error))
    return NULL;
  return g_steal_pointer (&signals);
}

static EpBeat *
mark_signals (const EpMarker *self, const EpBeatTime *time, const EpSignals *signals,
              GArray *blanks, const EpEdits *edits, EpMarkFlags flags)
{
  gdouble start_ms;
  gdouble length_ms;
  place_window (self, time, &start_ms, &length_ms);
  EpBeat *beat = ep_beat_new (time, signals);
  if (clip_ms (self, time) > 0)
    beat->time.cycle_ms = NAN;
  beat->window_start_sample = time->sample + start_ms * self->per_ms;
  beat->window_end_sample = beat->window_start_sample + length_ms * self->per_ms;
  const gint64 start = ep_marker_span (self, time, flags).start;
  for (guint i = 0; i < blanks->len; i++) {
    const gdouble sample
        = (gdouble) (start + (g_array_index (blanks, EpSpan, i).start + 1) * self->stride);
    if (sample < beat->window_end_sample)
      g_array_append_val (beat->spikes, sample);
  }
  const EpSpan held
      = { ep_floor_divide (-start + self->stride - 1, self->stride),
          ep_floor_divide (ep_recording_extent (self->recording).end - start, self->stride) };
  EpMarking marking
      = { self, beat, ep_span_intersect (held, (EpSpan){ 0, signals->n_samples }), blanks };
  ep_marking_run (&marking, edits, flags);
  return beat;
}

EpBeat *
ep_marker_mark (EpMarker *self, const EpBeatTime *time, const EpEdits *edits, EpMarkFlags flags,
                GError **error)
{
  g_autoptr (GArray) spikes = NULL;
  g_autoptr (EpSignals) signals
      = ep_marker_read (self, ep_marker_span (self, time, flags), &spikes, error);
  return signals != NULL ? mark_signals (self, time, signals, spikes, edits, flags) : NULL;
}

void
ep_marker_find_origins (const EpMarker *self, EpBeat *beat)
{
  ep_beat_find_origins (beat, self->setup, self->arrays);
}

/* Adds to @sum the leads of @other that are whole, @shift samples later, and counts them. */
static void
accumulate (EpSignals *sum, guint *counts, const EpSignals *other, gdouble shift)
{
  for (guint lead = 0; lead < sum->n_leads; lead++) {
    const gfloat *from = ep_signals_lead (other, lead);
    const gdouble first = ep_signals_position (other, lead, sum->first_samples[lead] + shift);
    const gfloat share = (gfloat) (first - floor (first));
    if (other->n_clipped[lead] > 0 || !ep_all_finite (from, other->n_samples))
      continue;
    from += (gsize) first;
    for (guint i = 0; i < sum->n_samples; i++)
      ep_signals_lead (sum, lead)[i] += (1 - share) * from[i] + share * from[i + 1];
    counts[lead]++;
  }
}

EpBeat *
ep_marker_average (EpMarker *self, const GArray *beats, guint index, guint most,
                   const EpEdits *edits, EpMarkFlags flags, guint *n_averaged, GError **error)
{
  const EpBeatTime time = ep_beats_time (beats, index);
  const EpSpan span = ep_marker_span (self, &time, flags);
  g_autoptr (GArray) spikes = NULL;
  g_autoptr (EpSignals) sum = ep_marker_read (self, span, &spikes, error);
  if (sum == NULL)
    return NULL;
  g_autofree guint *counts = g_new0 (guint, sum->n_leads);
  const EpSpan extent = ep_recording_extent (self->recording);
  const gint64 stride = self->stride;
  guint n = 1;
  for (guint step = 2; step < 2 * beats->len && n < most; step++) {
    const guint k = step % 2 == 0 ? index - step / 2 : index + step / 2;
    if (k >= beats->len || g_array_index (beats, EpBeatTime, k).shape != time.shape
        || ep_beat_is_excluded (beats, k, edits, 1000 * self->per_ms))
      continue;
    const gdouble shift = g_array_index (beats, EpBeatTime, k).sample - time.sample;
    const gint64 whole = ep_floor_divide ((gint64) floor (shift), stride) * stride;
    const EpSpan there = { span.start + whole - stride, span.end + whole + 2 * stride };
    if (there.start < extent.start || there.end > extent.end)
      continue;
    g_autoptr (GArray) its_spikes = NULL;
    g_autoptr (EpSignals) other = ep_marker_read (self, there, &its_spikes, error);
    if (other == NULL)
      return NULL;
    accumulate (sum, counts, other, shift);
    n++;
  }
  for (guint lead = 0; lead < sum->n_leads; lead++)
    for (guint i = 0; i < sum->n_samples; i++)
      ep_signals_lead (sum, lead)[i] /= (gfloat) (counts[lead] + 1);
  if (n_averaged != NULL)
    *n_averaged = n;
  return mark_signals (self, &time, sum, spikes, edits, flags);
}
