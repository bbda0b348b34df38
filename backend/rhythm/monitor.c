/* Chooses the leads, and feeds the detector, the waveforms and the verdict in step. */
#include "rhythm/monitor.h"

#include "beats/detector.h"
#include "beats/qrs-look.h"
#include "dsp/deflection.h"
#include "dsp/leads.h"
#include "rhythm/atrial-cycle.h"
#include "rhythm/catheters.h"
#include "rhythm/pressure.h"
#include "rhythm/verdict.h"

#define MOST_ATRIAL 8
#define MOST_LEADS (EP_QRS_LEADS + MOST_ATRIAL)
#define CHUNK_SAMPLES 4096
/* Longer than an episode outlasts the loss of its leads. */
#define READ_INTO_GAP_S 60.0

struct EpMonitor {
  gdouble rate_hz;
  guint n_raw;
  guint stride;
  gdouble scale;
  guint n_heard; /* these leads come first, and the atrial ones follow */
  guint n_atrial;
  guint n_high;
  GArray *channels; /* guint: all that it reads, in rising order */
  EpDetector *detector;
  EpLeadStream *leads;
  gfloat *out;
  gfloat previous[MOST_ATRIAL];
  EpWaveform *waveform;
  EpWaveform *atrial;
  EpPressureMeter *pressure; /* or NULL */
  GArray *beats;
  EpVerdict verdict;
  gint64 next_sample;
  gint64 heard_sample; /* the end of the last samples; `next_sample` is further in a gap */
  gint64 next_row;     /* of the leads; another comes after a gap */
  gint64 next_reading;
};

EpSetup *
ep_monitor_listening (const EpSetup *setup, gint lead)
{
  EpSetup *own = ep_setup_copy (setup);
  const EpCatheters catheters = ep_catheters_find (setup);
  const gint ventricle = ep_catheters_lead (&catheters, EP_ROLE_VENTRICLE);
  if (lead != EP_REFERENCE_AUTO || ep_catheters_count (&catheters, EP_ROLE_SURFACE) > 0)
    own->rules.reference = lead;
  else if (ventricle >= 0 || own->rules.reference == EP_REFERENCE_BY_HAND)
    own->rules.reference = ventricle;
  return own;
}

gboolean
ep_monitor_same (const EpSetup *first, const EpSetup *second)
{
  g_autoptr (EpSetup) one = ep_monitor_listening (first, EP_REFERENCE_AUTO);
  g_autoptr (EpSetup) other = ep_monitor_listening (second, EP_REFERENCE_AUTO);
  const EpCatheters catheters[] = { ep_catheters_find (first), ep_catheters_find (second) };
  return ep_detector_same (one, other)
         && memcmp (&catheters[0], &catheters[1], sizeof *catheters) == 0
         && (catheters->pressure < 0
             || ep_setup_lead (first, (guint) catheters->pressure)->external_gain
                    == ep_setup_lead (second, (guint) catheters->pressure)->external_gain)
         && (first->rules.chamber == second->rules.chamber
             || ep_catheters_count (catheters, EP_ROLE_SURFACE) > 0);
}

static gboolean
shows_ventricles (const EpSetup *setup, const EpCatheters *catheters, guint lead)
{
  for (guint i = 0; i < catheters->n_leads; i++)
    if (catheters->leads[i] == lead && catheters->roles[i] != EP_ROLE_ROVING)
      return catheters->roles[i] == EP_ROLE_SURFACE || catheters->roles[i] == EP_ROLE_VENTRICLE;
  return ep_setup_lead (setup, lead)->kind == EP_KIND_ECG
         || (ep_kind_is_electrogram (ep_setup_lead (setup, lead)->kind)
             && setup->rules.chamber == EP_CHAMBER_VENTRICLE);
}

static void
list_channels (EpMonitor *self)
{
  guint n[3] = { 0 };
  const guint *const lists[]
      = { ep_detector_channels (self->detector, &n[0]),
          ep_lead_stream_channels (self->leads, &n[1]),
          self->pressure != NULL ? ep_pressure_meter_channels (self->pressure, &n[2]) : NULL };
  g_array_unref (self->channels);
  self->channels = ep_channels_join (lists, n, G_N_ELEMENTS (lists), self->n_raw);
}

EpMonitor *
ep_monitor_new (const EpStream *stream, const EpSetup *setup, gint lead, gint64 first_sample)
{
  g_autoptr (EpSetup) own = ep_monitor_listening (setup, lead);
  const EpSpeciesInfo *species = ep_species_info (setup->rules.species);
  EpMonitor *self = g_new (EpMonitor, 1);
  *self = (EpMonitor){ .rate_hz = stream->rate_hz,
                       .n_raw = stream->n_channels,
                       .stride = ep_marking_stride (stream->rate_hz),
                       .scale = species->beat_scale,
                       .channels = g_array_new (FALSE, FALSE, sizeof (guint)),
                       .detector = ep_detector_new (stream, own),
                       .beats = g_array_new (FALSE, FALSE, sizeof (EpBeatTime)),
                       .next_sample = first_sample,
                       .heard_sample = first_sample,
                       .next_row = -1,
                       .next_reading = ep_reading_after (first_sample, stream->rate_hz) };
  guint leads[MOST_LEADS];
  self->n_heard = ep_detector_choose_leads (own, leads, EP_QRS_LEADS);
  if (self->n_heard == 0)
    return self;
  const EpCatheters catheters = ep_catheters_find (setup);
  self->n_high = ep_catheters_count (&catheters, EP_ROLE_HIGH_ATRIUM);
  self->n_atrial
      = MIN (self->n_high + ep_catheters_count (&catheters, EP_ROLE_CORONARY_SINUS), MOST_ATRIAL);
  memcpy (leads + self->n_heard, catheters.leads + catheters.first[EP_ROLE_HIGH_ATRIUM],
          self->n_atrial * sizeof *leads);
  const guint n = self->n_heard + self->n_atrial;
  const gboolean surface = ep_setup_lead (setup, leads[0])->kind == EP_KIND_ECG;
  const gdouble rows_hz = stream->rate_hz / self->stride * self->scale;
  self->leads = ep_lead_stream_new (stream, setup, &(EpLeadChoice){ leads, n, self->stride, TRUE });
  self->out = g_new (gfloat, (CHUNK_SAMPLES + 1) * n);
  self->waveform = ep_waveform_new (self->n_heard, rows_hz, surface);
  self->atrial = ep_waveform_new (self->n_atrial, rows_hz, FALSE);
  self->verdict = (EpVerdict){ self->waveform,
                               stream->rate_hz,
                               species,
                               surface ? self->scale : 1,
                               shows_ventricles (setup, &catheters, leads[0]),
                               .flutter_sample = -INFINITY };
  if (catheters.pressure >= 0)
    self->pressure
        = ep_pressure_meter_new (stream, setup, (guint) catheters.pressure, CHUNK_SAMPLES);
  list_channels (self);
  return self;
}

void
ep_monitor_free (EpMonitor *self)
{
  ep_detector_free (self->detector);
  g_clear_pointer (&self->leads, ep_lead_stream_free);
  g_clear_pointer (&self->waveform, ep_waveform_free);
  g_clear_pointer (&self->atrial, ep_waveform_free);
  g_clear_pointer (&self->pressure, ep_pressure_meter_free);
  g_array_unref (self->channels);
  g_array_unref (self->beats);
  g_free (self->out);
  g_free (self);
}

static void
take (EpMonitor *self, const EpBlock *block, gboolean detects)
{
  const EpSpan rows = ep_lead_stream_push (self->leads, block, self->out);
  if (ep_span_length (rows) > 0 && rows.start != self->next_row) {
    ep_waveform_restart (self->waveform, rows.start);
    ep_waveform_restart (self->atrial, rows.start);
    ep_verdict_restart (&self->verdict, block->start);
    for (guint i = 0; i < self->n_atrial; i++)
      self->previous[i] = NAN;
  }
  for (gint64 row = rows.start; row < rows.end; row++) {
    const gfloat *values = self->out + (row - rows.start) * (self->n_heard + self->n_atrial);
    gfloat slopes[MOST_ATRIAL];
    for (guint i = 0; i < self->n_atrial; i++) {
      slopes[i] = fabsf (values[self->n_heard + i] - self->previous[i]);
      self->previous[i] = values[self->n_heard + i];
    }
    ep_waveform_push (self->waveform, values);
    ep_waveform_push (self->atrial, slopes);
    self->next_row = row + 1;
  }
  if (self->pressure != NULL)
    ep_pressure_meter_push (self->pressure, block);
  if (detects)
    ep_detector_push (self->detector, block, self->beats);
  for (guint i = 0; i < self->beats->len; i++)
    ep_verdict_add_beat (&self->verdict, &g_array_index (self->beats, EpBeatTime, i));
  g_array_set_size (self->beats, 0);
}

static EpRhythm
read_now (EpMonitor *self, gint64 sample)
{
  EpRhythm rhythm = ep_verdict_read (&self->verdict, sample);
  gdouble beats[EP_VERDICT_BEATS];
  for (guint i = 0; i < self->verdict.n_beats; i++)
    beats[i] = ep_waveform_row (self->atrial, self->verdict.beats[i].sample / self->stride);
  if (!rhythm.clipped && rhythm.state != EP_RHYTHM_LEARNING)
    rhythm.atrial_cycle_ms
        = self->scale
          * ep_atrial_cycle_ms (self->atrial, self->n_high, beats,
                                self->verdict.ventricles ? self->verdict.n_beats : 0);
  if (self->pressure != NULL)
    ep_pressure_meter_read (self->pressure, &rhythm);
  return rhythm;
}

static void
push (EpMonitor *self, const EpBlock *block, gboolean detects, GArray *readings)
{
  const gint64 end = block->start + block->n_samples;
  for (gint64 at = block->start;;) {
    for (gint64 due; (due = ep_reading_sample (self->next_reading, self->rate_hz)) <= at;) {
      const gboolean heard = due == self->heard_sample && self->next_row >= 0;
      const EpRhythm rhythm
          = heard ? read_now (self, due) : ep_rhythm_unknown (due, EP_RHYTHM_NOISE);
      if (self->n_heard > 0
          && (gdouble) (due - self->heard_sample) > READ_INTO_GAP_S * self->rate_hz) {
        self->next_reading = ep_reading_after (at, self->rate_hz);
        break;
      }
      g_array_append_val (readings, rhythm);
      self->next_reading++;
    }
    self->next_sample = at;
    if (at == end)
      return;
    const gint64 stop = MIN (MIN (end, at + CHUNK_SAMPLES),
                             ep_reading_sample (self->next_reading, self->rate_hz));
    if (self->n_heard > 0) {
      take (self,
            &(EpBlock){ at, (guint) (stop - at), block->rows + (at - block->start) * self->n_raw },
            detects);
      self->heard_sample = stop;
    }
    at = stop;
  }
}

void
ep_monitor_push (EpMonitor *self, const EpBlock *block, GArray *readings)
{
  push (self, block, TRUE, readings);
}

void
ep_monitor_push_with_beats (EpMonitor *self, const EpBlock *block, const GArray *beats,
                            GArray *readings)
{
  g_array_append_vals (self->beats, beats->data, beats->len);
  push (self, block, FALSE, readings);
}

const guint *
ep_monitor_channels (const EpMonitor *self, guint *n_channels)
{
  *n_channels = self->channels->len;
  return (const guint *) self->channels->data;
}

gboolean
ep_monitor_scan (EpMonitor *self, EpRecording *recording, gint64 end, GArray *readings,
                 const EpProgress *progress, GError **error)
{
  const guint most = ep_stream_block_samples (recording->stream);
  g_autofree EpSample *rows = g_new (EpSample, (gsize) most * self->n_raw);
  const EpSpan span
      = ep_span_intersect ((EpSpan){ self->next_sample, end }, ep_recording_extent (recording));
  for (EpSpan run = ep_recording_next_run (recording, span);
       self->n_heard > 0 && run.start < run.end;
       run = ep_recording_next_run (recording, (EpSpan){ run.end, span.end })) {
    run.end = MIN (run.end, run.start + most);
    if (!ep_recording_read_channels (recording, run, (const guint *) self->channels->data,
                                     self->channels->len, rows, error)
        || !ep_progress_step (
            progress, (gdouble) (run.end - span.start) / (gdouble) ep_span_length (span), error))
      return FALSE;
    ep_monitor_push (self, &(EpBlock){ run.start, (guint) ep_span_length (run), rows }, readings);
  }
  ep_monitor_push (self, &(EpBlock){ span.end, 0, rows }, readings);
  return TRUE;
}
