#include "mapping/quantities.h"

#include "activation/repolarisation.h"
#include "dsp/order.h"
#include "mapping/fibrillation.h"

#define BASELINE_MS 10.0
#define ST_MS 80.0
#define POTENTIAL_S 0.6

static gdouble
mean_between (const EpSignals *signals, guint lead, gdouble from_sample, gdouble to_sample)
{
  const guint n = (guint) MAX (ceil ((to_sample - from_sample) / signals->stride), 1);
  gdouble sum = 0;
  for (guint i = 0; i < n; i++)
    sum += ep_signals_at (signals, lead, from_sample + (to_sample - from_sample) * (i + 0.5) / n);
  return sum / n;
}

static gboolean
is_sound (EpRecording *recording, const EpSetup *setup, const EpBeat *beat, guint lead)
{
  const EpStream *stream = recording->stream;
  if (beat != NULL && (beat->marks[lead].status == EP_STATUS_BAD))
    return FALSE;
  const EpUse use = ep_setup_lead (setup, lead)->use;
  return use == EP_USE_FORCED
         || (use == EP_USE_AUTO && (lead >= stream->n_channels || !stream->channels[lead].bad));
}

/* Against the median of the moments before, which is the baseline. */
static gdouble *
measure_potential (EpRecording *recording, const EpSetup *setup, const EpElectrodes *array,
                   gdouble sample, GError **error)
{
  const gdouble per_ms = recording->stream->rate_hz / 1000;
  const guint stride = ep_marking_stride (recording->stream->rate_hz);
  const EpSpan span = { (gint64) (sample - POTENTIAL_S * 1000 * per_ms),
                        (gint64) (sample + 10 * per_ms) + 2 * stride };
  g_autoptr (EpSignals) signals = ep_signals_read (
      recording, setup, &(EpLeadChoice){ array->leads, array->n, stride }, span, 0, error);
  if (signals == NULL)
    return NULL;
  gdouble *values = g_new (gdouble, array->n + 1);
  for (guint i = 0; i < array->n; i++) {
    gfloat some[47];
    guint n = 0;
    for (gsize k = 0; k < G_N_ELEMENTS (some); k++) {
      some[n] = ep_signals_lead (signals, i)[k * signals->n_samples / G_N_ELEMENTS (some)];
      n += isfinite (some[n]) ? 1 : 0;
    }
    values[i] = ep_signals_at (signals, i, sample) - (gdouble) ep_median (some, n);
  }
  return values;
}

static gdouble
measure_mark (gdouble per_ms, const EpBeat *beat, guint lead, const EpMapRequest *request,
              const gdouble qrs[2])
{
  const EpMark *mark = &beat->marks[lead];
  const gdouble time_ms = ep_status_is_mapped (mark->status) ? mark->lat_ms : (gdouble) NAN;
  const EpBeat *other = request->other;
  switch (request->kind) {
  case EP_MAP_VELOCITY:
    return mark->speed_m_s;
  case EP_MAP_VOLTAGE:
    return mark->amplitude_mv;
  case EP_MAP_PROPAGATION:
    return (request->cursor_sample - beat->time.sample) / per_ms - time_ms;
  case EP_MAP_REPOLARISATION:
    return (mark->repolarisation_sample - beat->time.sample) / per_ms;
  case EP_MAP_ARI:
    return (mark->repolarisation_sample - mark->sample) / per_ms;
  case EP_MAP_DIFFERENCE:
    return other != NULL && lead < other->n_marks && ep_status_is_mapped (other->marks[lead].status)
               ? ep_wrap (time_ms - other->marks[lead].lat_ms, beat->period_ms)
               : (gdouble) NAN;
  case EP_MAP_QRS_INTEGRAL:
  case EP_MAP_ST_INTEGRAL: {
    const gboolean st = request->kind == EP_MAP_ST_INTEGRAL;
    const gdouble from = qrs[st];
    const gdouble to = st ? from + fmin (ST_MS, beat->time.cycle_ms / 4) * per_ms : qrs[1];
    return (mean_between (beat->signals, lead, from, to)
            - mean_between (beat->signals, lead, qrs[0] - BASELINE_MS * per_ms, qrs[0]))
           * (to - from) / per_ms;
  }
  default:
    return time_ms;
  }
}

gdouble *
ep_quantity_measure (EpRecording *recording, const EpSetup *setup, const EpElectrodes *array,
                     const EpBeat *beat, const EpMapRequest *request, GError **error)
{
  const EpMapKind kind = request->kind;
  /* A wave has no QRS. */
  if (ep_map_kind_info (kind)->needs_stretch
      || (beat != NULL && beat->is_wave
          && (kind == EP_MAP_QRS_INTEGRAL || kind == EP_MAP_ST_INTEGRAL))) {
    gdouble *none = g_new (gdouble, array->n + 1);
    for (guint i = 0; i < array->n; i++)
      none[i] = NAN;
    return none;
  }
  const gdouble sample
      = isnan (request->cursor_sample) && beat != NULL ? beat->time.sample : request->cursor_sample;
  const gboolean from_signals
      = !ep_map_kind_info (kind)->needs_beat && isfinite (sample) && array->n > 0;
  gdouble *values = !from_signals ? g_new (gdouble, array->n + 1)
                    : kind == EP_MAP_POTENTIAL
                        ? measure_potential (recording, setup, array, sample, error)
                        : ep_fibrillation_measure (recording, setup, array, sample,
                                                   kind == EP_MAP_PHASE, error);
  gdouble qrs[2] = { NAN, NAN };
  if (beat != NULL && (kind == EP_MAP_QRS_INTEGRAL || kind == EP_MAP_ST_INTEGRAL))
    ep_beat_find_qrs (beat, &qrs[0], &qrs[1]);
  for (guint i = 0; values != NULL && i < array->n; i++) {
    if (!is_sound (recording, setup, beat, array->leads[i]) || (!from_signals && beat == NULL))
      values[i] = NAN;
    else if (!from_signals)
      values[i]
          = measure_mark (recording->stream->rate_hz / 1000, beat, array->leads[i], request, qrs);
  }
  return values;
}
