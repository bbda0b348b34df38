#include "waves/stretch.h"

#include "dsp/order.h"

/* Neighbours within this many times the distance to the nearest count for block. */
#define NEAREST_REACH 1.25F

/* Puts the times of the neighbours of @electrode, from @sample, in @times_ms. Returns whether block
 * parts it from one of the nearest. A lead that never fires is broken, and says nothing. */
static gboolean
look_round (const EpWaveSet *waves, const EpElectrodes *array, guint electrode, gdouble sample,
            gdouble *times_ms)
{
  const EpNeighbours *own = &array->neighbours[electrode];
  gboolean blocked = FALSE;
  times_ms[electrode] = 0;
  for (guint k = 0; k < own->n; k++) {
    const EpActivation *other = ep_wave_set_nearest (waves, array->leads[own->points[k]], sample);
    const gdouble delay_ms
        = other != NULL ? (other->sample - sample) / waves->per_ms : (gdouble) NAN;
    const gdouble reach = (gdouble) own->distances_mm[k] / EP_SLOWEST_M_S * waves->per_ms;
    const gboolean seen_whole = sample - reach > (gdouble) waves->span.start
                                && sample + reach < (gdouble) waves->span.end;
    times_ms[own->points[k]] = delay_ms;
    blocked = blocked
              || (seen_whole && own->distances_mm[k] <= NEAREST_REACH * own->distances_mm[0]
                  && !ep_can_conduct (delay_ms, own->distances_mm[k]));
  }
  return blocked;
}

static EpLocalFigures
measure_electrode (const EpWaveSet *waves, const EpElectrodes *array, guint electrode,
                   EpSpan stretch, gdouble *times_ms)
{
  const guint lead = array->leads[electrode];
  guint n = 0;
  guint n_blocked = 0;
  guint n_fitted = 0;
  EpVector sum = { 0 };
  for (const EpActivation *one = ep_wave_set_after (waves, lead, (gdouble) stretch.start);
       one != NULL && one->sample <= (gdouble) stretch.end;
       one = ep_wave_set_after (waves, lead, one->sample), n++) {
    EpVector velocity;
    n_blocked += look_round (waves, array, electrode, one->sample, times_ms) ? 1 : 0;
    if (ep_velocity_fit (array->points_mm, array->neighbours, times_ms, electrode, 0, &velocity)) {
      sum = ep_vector_add (sum, 1, ep_vector_unit (velocity));
      n_fitted++;
    }
  }
  g_autoptr (GArray) cycles_ms
      = ep_wave_set_cycles_ms (waves, &lead, 1, (gdouble) stretch.start, (gdouble) stretch.end);
  return (EpLocalFigures){ ep_median ((gfloat *) cycles_ms->data, cycles_ms->len),
                           n > 0 ? 100.0 * n_blocked / n : (gdouble) NAN, n > 0 ? 0 : (gdouble) NAN,
                           ep_vector_times (n_fitted > 0 ? 1.0 / n_fitted : (gdouble) NAN, sum) };
}

EpLocalFigures *
ep_stretch_measure (const EpWaveSet *waves, const EpElectrodes *array, guint index, EpSpan stretch)
{
  EpLocalFigures *all = g_new (EpLocalFigures, array->n + 1);
  g_autofree gdouble *times_ms = g_new (gdouble, array->n + 1);
  for (guint i = 0; i < array->n; i++)
    all[i] = measure_electrode (waves, array, i, stretch, times_ms);
  for (guint w = 0; w < waves->waves->len; w++) {
    const EpWave *wave = ep_wave_set_wave (waves, w);
    const gboolean counts = wave->array == index && wave->origin == EP_WAVE_BREAKTHROUGH
                            && wave->start_sample >= (gdouble) stretch.start
                            && wave->start_sample < (gdouble) stretch.end;
    for (guint i = 0; counts && i < array->n; i++)
      all[i].n_breakthroughs += ep_vector_distance (array->points_mm[i], wave->at_mm) == 0;
  }
  return all;
}
