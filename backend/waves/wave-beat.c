#include "waves/wave-beat.h"

#include "activation/marking.h"
#include "dsp/order.h"

/* Times are for a human. Where no origin is given, a number was found by trial on the sheets that
 * docs/accuracy.md calls tuned. */
static const struct {
  gdouble repeat_share, filled_share, before_ms, after_ms, fast_ms, cycles_each, same_cycle, steady,
      clockwork, whole_share, weak_confidence;
  guint least_electrodes;
} params = {
  .repeat_share = 0.1,    /* of an array's leads fire twice in a window that may hold waves, */
  .filled_share = 0.5,    /* or their marks spread over this share of it */
  .least_electrodes = 16, /* fewer show no waves */
  .before_ms = 1200,      /* the cycles from this long before a moment */
  .after_ms = 600,        /* to this long after it tell its rhythm, */
  .cycles_each = 1.5,     /* if there are so many for each electrode */
  .fast_ms = 350,         /* three in four are shorter than this in flutter and fibrillation */
  .same_cycle = 0.06,     /* share within which they are the beats' own, */
  .steady = 0.15,         /* and within which their middle half then lies */
  .clockwork = 0.04,      /* the same for a rhythm whose every wave has one origin, */
  .whole_share = 0.9,     /* and the share of the electrodes that its waves reach */
  .weak_confidence = 0.3,
};

gboolean
ep_beat_may_hold_waves (const EpBeat *beat)
{
  const gdouble window_ms = (beat->window_end_sample - beat->window_start_sample) * 1000
                            / (beat->signals->rate_hz * beat->signals->stride);
  gboolean may = beat->repeat_share >= params.repeat_share;
  for (guint a = 0; a < beat->n_origins; a++)
    may = may || beat->period_ms > 0 || beat->origins[a].disordered
          || beat->origins[a].total_ms > params.filled_share * window_ms;
  return may && beat->n_origins > 0;
}

typedef struct {
  gdouble usual_ms; /* NaN where too few are known */
  gdouble long_ms;  /* the upper quartile */
  gdouble spread;   /* of the middle half, as a share of the usual one */
} Cycles;

static Cycles
cycles_round (const EpWaveSet *self, const EpElectrodes *array, gdouble sample)
{
  const gdouble per_ms = self->time_scale * self->per_ms;
  /* At either end of the data, it looks further the other way. */
  sample = MIN (MAX (sample, params.after_ms * per_ms), (gdouble) self->span.end);
  g_autoptr (GArray) all
      = ep_wave_set_cycles_ms (self, array->leads, array->n, sample - params.before_ms * per_ms,
                               sample + params.after_ms * per_ms);
  gfloat *values = (gfloat *) all->data;
  if (all->len < params.cycles_each * array->n)
    return (Cycles){ NAN, NAN, NAN };
  Cycles cycles = { .usual_ms = ep_median (values, all->len) };
  cycles.long_ms = ep_quantile (values, all->len, 0.75);
  cycles.spread
      = (cycles.long_ms - (gdouble) ep_quantile (values, all->len, 0.25)) / cycles.usual_ms;
  return cycles;
}

gdouble
ep_wave_set_fast_cycle_ms (const EpWaveSet *self, const EpElectrodes *array, const EpBeatTime *time)
{
  if (array->n < params.least_electrodes || array->shape == EP_SHAPE_RING)
    return NAN;
  const Cycles cycles = cycles_round (self, array, time->sample);
  const gboolean one_to_one = fabs (time->cycle_ms / cycles.usual_ms - 1) <= params.same_cycle
                              && cycles.spread <= params.steady;
  return cycles.long_ms <= params.fast_ms * self->time_scale && !one_to_one ? cycles.usual_ms
                                                                            : (gdouble) NAN;
}

gint
ep_wave_set_largest (const EpWaveSet *self, guint array, gdouble from_sample, gdouble to_sample)
{
  g_autofree guint *counts = g_new0 (guint, self->waves->len + 1);
  gint largest = -1;
  const guint end = ep_wave_set_first_from (self, to_sample);
  for (guint i = ep_wave_set_first_from (self, from_sample); i < end; i++) {
    const gint wave = ep_wave_set_activation (self, i)->wave;
    if (wave < 0 || ep_wave_set_wave (self, (guint) wave)->array != array)
      continue;
    counts[wave]++;
    largest = largest < 0 || counts[wave] > counts[largest] ? wave : largest;
  }
  return largest;
}

/* Gives the marks their times, and returns their median cycle. */
static gdouble
fill_marks (EpBeat *beat, const EpWaveSet *waves, guint index)
{
  const EpWave *wave = ep_wave_set_wave (waves, index);
  g_autofree gfloat *cycles_ms = g_new (gfloat, wave->n_electrodes + 1);
  guint n_cycles = 0;
  const guint end = ep_wave_set_first_from (waves, wave->end_sample + 1);
  for (guint i = ep_wave_set_first_from (waves, wave->start_sample); i < end; i++) {
    const EpActivation *one = ep_wave_set_activation (waves, i);
    if (one->wave != (gint) index)
      continue;
    EpMark *mark = &beat->marks[one->lead];
    *mark = ep_mark_blank (one->by_hand ? EP_STATUS_MANUAL : EP_STATUS_OK, NULL);
    mark->sample = one->sample;
    mark->lat_ms = (one->sample - wave->start_sample) / waves->per_ms;
    mark->amplitude_mv = one->amplitude_mv;
    mark->cycle_ms = one->cycle_ms;
    mark->confidence = 1;
    if (one->weak)
      ep_mark_doubt (mark, params.weak_confidence, _ ("weak"));
    if (!isnan (one->cycle_ms))
      cycles_ms[n_cycles++] = one->cycle_ms;
  }
  return ep_median (cycles_ms, n_cycles);
}

/* Whether the waves round @wave all start as it does, and where it does. */
static gboolean
has_one_source (const EpWaveSet *waves, const EpElectrodes *array, const EpWave *wave)
{
  const gdouble reach = params.before_ms * waves->time_scale * waves->per_ms;
  for (guint i = 0; i < waves->waves->len; i++) {
    const EpWave *other = ep_wave_set_wave (waves, i);
    if (other->array == wave->array && fabs (other->start_sample - wave->start_sample) < reach
        && other->start_sample > (gdouble) waves->span.start + reach / 8
        && (other->origin != wave->origin
            || ep_vector_distance (other->at_mm, wave->at_mm) > 2 * array->pitch_mm))
      return FALSE;
  }
  return TRUE;
}

EpBeat *
ep_wave_mark (EpMarker *marker, const EpWaveSet *waves, guint index, GError **error)
{
  const EpWave *wave = ep_wave_set_wave (waves, index);
  const EpElectrodes *array = &marker->arrays[wave->array];
  const EpBeatTime time = { wave->start_sample, NAN, NAN, -1 };
  /* Marking it as a beat gives the signals, and says which leads are faulty. */
  g_autoptr (EpBeat) plain = ep_marker_mark (marker, &time, NULL, EP_MARK_ACTIVATION, error);
  if (plain == NULL)
    return NULL;
  EpBeat *beat = ep_beat_new (&time, plain->signals);
  beat->is_wave = TRUE;
  beat->window_start_sample = wave->start_sample - waves->per_ms;
  beat->window_end_sample = wave->end_sample + waves->per_ms;
  for (guint lead = 0; lead < beat->n_marks; lead++) {
    const EpMark *mark = &plain->marks[lead];
    beat->marks[lead] = mark->status == EP_STATUS_BAD || mark->status == EP_STATUS_EXCLUDED
                            ? ep_mark_blank (mark->status, mark->reason)
                            : ep_mark_blank (EP_STATUS_LOW, _ ("not reached by this wave"));
  }
  const Cycles cycles = cycles_round (waves, array, wave->start_sample);
  const gdouble own_ms = fill_marks (beat, waves, index);
  beat->time.cycle_ms = isnan (own_ms) ? cycles.usual_ms : own_ms;
  beat->period_ms = wave->origin == EP_WAVE_REENTRY ? fmax (beat->time.cycle_ms, 0) : 0;
  ep_beat_conclude (beat, marker->setup, marker->arrays);
  /* In fibrillation, where one wave starts says nothing of where the rhythm comes from. */
  EpOrigin *origin = &beat->origins[wave->array];
  if (beat->period_ms > 0)
    *origin = (EpOrigin){ EP_PATTERN_REENTRY, origin->n_mapped, .total_ms = beat->period_ms };
  else if (!(cycles.spread <= params.clockwork) || !has_one_source (waves, array, wave)
           || wave->n_electrodes < params.whole_share * array->n)
    ep_origin_withhold (origin);
  return beat;
}
